"""The one check of the evidence: whether a session's rows are what they claim to be."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tickreturns.executions.merging import merge
from tickreturns.executions.session import Flag, Session, SessionInfo


def examined(session: Session) -> Session:
    """The session with its market orders counted."""
    merged = merge(session)
    moved = np.diff((merged.bid + merged.ask)[merged.usable]) != 0
    moved[merged.usable_breaks() - 1] = False
    account = replace(
        session.info.account,
        market_orders=int(merged.usable.sum()),
        moves=int(moved.sum()),
        lost=merged.dropped,
    )
    return replace(session, info=replace(session.info, account=account))


def summarize_flags(infos: Iterable[SessionInfo]) -> list[tuple[Flag, list[SessionInfo]]]:
    """Each kind of flag with the sessions that have it, grave ones first.

    The flag is that of the first session in its list: the busiest, among the grave if any are.
    """
    groups: dict[str, list[tuple[Flag, SessionInfo]]] = {}
    for info in infos:
        for flag in info.flags:
            groups.setdefault(flag.name, []).append((flag, info))
    summary = []
    for group in groups.values():
        group.sort(key=lambda one: (not one[0].grave, -one[1].account.kept, one[1].date))
        summary.append((group[0][0], [info for _, info in group]))
    return sorted(summary, key=lambda one: (not one[0].grave, -len(one[1]), one[0].name))
