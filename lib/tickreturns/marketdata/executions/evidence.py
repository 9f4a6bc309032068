"""Running every check on a session, and summarizing the flags of several sessions."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from tickreturns.common.display import some
from tickreturns.marketdata.executions.checks import NAMES, Checks, Circumstances
from tickreturns.marketdata.executions.examples import MOST_EXAMPLES, pooled_finding
from tickreturns.marketdata.executions.faults import Sort
from tickreturns.marketdata.executions.findings import screened
from tickreturns.marketdata.executions.merging import merge, priced
from tickreturns.marketdata.executions.price_levels import PRICE_LEVEL
from tickreturns.marketdata.executions.session import Flag, Session, SessionInfo, details_of

MIXED_VENUES = "mixed-venues"
NAMING_SESSIONS = (*Sort, PRICE_LEVEL)  # the flags whose findings name the ticker and date
_RAISED_BY_FAULTS = ("jumpy-quotes", "outside-quote", "sides-disagree")


def examined(session: Session, circumstances: Circumstances) -> Session:
    """The session with its market orders counted, and with the flags that its rows raise."""
    merged, info = screened(session, merge(session))
    orders = priced(session, merged)
    moves = int(np.count_nonzero(orders.steps))
    account = replace(info.account, market_orders=len(orders.bid), moves=moves, lost=merged.dropped)
    given = [flag for flag in info.flags if flag.name not in (*NAMES, MIXED_VENUES)]
    flags = [*given, *Checks(session, merged, orders, circumstances).flags()]
    flags.sort(key=lambda flag: not flag.grave)
    info = replace(info, account=account, flags=tuple(flags), gives=details_of(session))
    return replace(session, info=info)


def reconsidered(session: Session) -> Session:
    """The session without the flags that its faults raised, if it was stored unscreened."""
    stored = {flag.name for flag in session.info.flags}
    if stored.isdisjoint(_RAISED_BY_FAULTS) or not stored.isdisjoint(Sort):
        return session
    today = {flag.name: flag for flag in examined(session, Circumstances()).info.flags}
    if today.keys().isdisjoint(Sort):
        return session
    kept = [today.get(x.name) if x.name in _RAISED_BY_FAULTS else x for x in session.info.flags]
    return replace(session, info=replace(session.info, flags=tuple(filter(None, kept))))


def venues_differ(infos: Iterable[SessionInfo]) -> bool:
    """Whether the sessions name more than one exchange."""
    return len({info.venue for info in infos} - {""}) > 1


def among_venues(info: SessionInfo, venues: Collection[str]) -> SessionInfo:
    """The session, flagged if the venues of its ticker's sessions are more than one."""
    if not info.venue or len(named := sorted(filter(None, venues))) < 2:
        return info
    flag = Flag(
        MIXED_VENUES,
        f"The ticker's sessions come from {len(named)} venues: {some(named, MOST_EXAMPLES)}.",
        "One symbol names different markets, such as spot and futures, and they are pooled.",
        "Ingest each into a store of its own, with another TICKRETURNS_DATA and --exchange NAME.",
    )
    return replace(info, flags=(*info.flags, flag))


def summarize_flags(infos: Iterable[SessionInfo]) -> list[tuple[Flag, list[SessionInfo]]]:
    """Each kind of flag with the sessions that have it, grave ones first.

    The flag is that of the first session in its list: the busiest, among the grave if any are.
    One that names times or dates has a few examples from all of them.
    """
    groups: dict[str, list[tuple[Flag, SessionInfo]]] = {}
    for info in infos:
        for flag in info.flags:
            groups.setdefault(flag.name, []).append((flag, info))
    summary = []
    for group in groups.values():
        group.sort(key=lambda pair: (not pair[0].grave, -pair[1].account.kept, pair[1].date))
        flag = group[0][0]
        if flag.name in tuple(Sort):
            flag = replace(flag, finding=pooled_finding([each.finding for each, _ in group]))
        elif flag.name == PRICE_LEVEL and len(group) > 1:
            others = some([f"{x.ticker} on {x.date}" for _, x in group[1:]], MOST_EXAMPLES - 1)
            flag = replace(flag, finding=f"{flag.finding} The level also changes for {others}.")
        summary.append((flag, [info for _, info in group]))
    return sorted(summary, key=lambda pair: (not pair[0].grave, -len(pair[1]), pair[0].name))
