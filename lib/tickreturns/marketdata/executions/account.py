"""Counting what becomes of executions."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.marketdata.executions.hours import Ranges, within
from tickreturns.marketdata.executions.session import Account
from tickreturns.orderbook.kinds import Kind

OUT_OF_HOURS = "outside trading hours"
NOT_POSITIVE = "no price above zero"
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
    price: NDArray[np.int64],
    kind: NDArray[np.uint8],
    hours: Ranges,
    records: int,
    notices: Mapping[str, int],
) -> Account:
    """A session's account. An execution is dropped for its kind first, then for its time."""
    visible = kind == Kind.VISIBLE.value
    others = np.bincount(kind[~visible]).tolist()
    kept = int(np.count_nonzero(within(time_ns, hours) & visible))
    dropped = {REASONS[Kind(which)]: count for which, count in enumerate(others) if count}
    if irregular := dropped.get(REASONS[Kind.IRREGULAR]):
        unpriced = int(np.count_nonzero(price[kind == Kind.IRREGULAR.value] <= 0))
        dropped[NOT_POSITIVE] = dropped.get(NOT_POSITIVE, 0) + unpriced
        dropped[REASONS[Kind.IRREGULAR]] = irregular - unpriced
    dropped[OUT_OF_HOURS] = len(kind) - sum(others) - kept
    return Account(records, len(kind), kept, _nonzero(dropped), _nonzero(notices))


def total(accounts: Iterable[Account]) -> Account:
    """The sum of several accounts."""
    sums: dict[str, Any] = vars(Account(0, 0, 0, {}, {}))
    for account in accounts:
        for name, value in vars(account).items():
            if isinstance(value, dict):
                for reason, count in value.items():
                    sums[name][reason] = sums[name].get(reason, 0) + count
            else:
                sums[name] += value
    return Account(**sums)


def _nonzero(counts: Mapping[str, int]) -> dict[str, int]:
    return {name: int(count) for name, count in counts.items() if count}
