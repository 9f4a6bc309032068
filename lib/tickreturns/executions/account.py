"""Counting what becomes of executions."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from tickreturns.executions.session import Account
from tickreturns.feeds.kinds import Kind

OUT_OF_HOURS = "outside trading hours"
REASONS = {
    Kind.HIDDEN: "hidden",
    Kind.AUCTION: "auction",
    Kind.HALTED: "during a halt",
    Kind.OFF_EXCHANGE: "off-exchange",
    Kind.IRREGULAR: "irregular condition",
    Kind.BROKEN: "broken trade",
    Kind.UNKNOWN_ORDER: "against an unknown order",
    Kind.NO_AGGRESSOR: "auction, hidden or off-exchange",
}


def account_of(
    time_ns: NDArray[np.int64],
    kind: NDArray[np.uint8],
    hours: tuple[int, int],
    records: int,
    notices: Mapping[str, int],
) -> Account:
    """A session's account. An execution is dropped for its kind first, then for its time."""
    kinds = np.bincount(kind, minlength=len(Kind)).tolist()
    in_hours = (hours[0] <= time_ns) & (time_ns < hours[1])
    kept = int(np.count_nonzero(in_hours & (kind == Kind.VISIBLE.value)))
    dropped = {reason: kinds[which] for which, reason in REASONS.items()}
    dropped[OUT_OF_HOURS] = kinds[Kind.VISIBLE] - kept
    return Account(records, len(kind), kept, _nonzero(dropped), _nonzero(notices))


def total(accounts: Iterable[Account]) -> Account:
    """The sum of several accounts."""
    records = executions = kept = 0
    dropped: Counter[str] = Counter()
    notices: Counter[str] = Counter()
    for account in accounts:
        records += account.records
        executions += account.executions
        kept += account.kept
        dropped.update(account.dropped)
        notices.update(account.notices)
    return Account(records, executions, kept, dict(dropped), dict(notices))


def _nonzero(counts: Mapping[str, int]) -> dict[str, int]:
    return {name: int(count) for name, count in counts.items() if count}
