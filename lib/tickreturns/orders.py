"""Executions joined into signed market orders."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tickreturns.errors import TickReturnsError
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.feeds.kinds import Kind


@dataclass(frozen=True)
class MarketOrders:
    """The market orders of one session, each with the quote that it met.

    Attributes:
        info: The session; its ``price_decimals`` and ``size_decimals`` scale the integers.
        time_ns: Nanoseconds since local midnight.
        sign: +1 for a buyer, -1 for a seller, 0 where neither data nor prices tell.
        shares: The size of all the order's executions.
        bid: The best bid just before the first execution.
        ask: The best ask just before the first execution.
        inferred: How many of the signs were inferred from prices.
        dropped: Orders left out for want of a usable quote, by reason.
    """

    info: SessionInfo
    time_ns: NDArray[np.int64]
    sign: NDArray[np.int8]
    shares: NDArray[np.int64]
    bid: NDArray[np.int64]
    ask: NDArray[np.int64]
    inferred: int
    dropped: dict[str, int]

    def __len__(self) -> int:
        return len(self.time_ns)


def market_orders(session: Session, *, hidden: bool = False, merge_ns: int = 1) -> MarketOrders:
    """Join a session's executions into market orders.

    An execution joins the previous order when it has the same time stamp and no other side.
    An order without a side is signed by its first price against the mid-quote, and at the
    mid by the latest price change.

    Args:
        session: A session from :meth:`Store.read`.
        hidden: Whether executions of hidden orders count as well as visible ones.
        merge_ns: Stamps are cut to this many nanoseconds before they are compared.
    """
    if merge_ns < 1:
        raise TickReturnsError(f"merge_ns must be at least 1, not {merge_ns}")
    info = session.info
    counts = session.kind == Kind.VISIBLE
    if hidden:
        counts |= session.kind == Kind.HIDDEN
    counts &= (session.time_ns >= info.open_ns) & (session.time_ns < info.close_ns)
    rows = np.flatnonzero(counts)

    side = session.side[rows]
    first = _first_executions(session.time_ns[rows] // merge_ns, side)
    bid, ask = session.bid[rows[first]], session.ask[rows[first]]
    sign = np.sign(np.add.reduceat(side.astype(np.int64), first))
    unsided = sign == 0
    if unsided.any():
        sign = np.where(unsided, _inferred_signs(session.price[rows], first, bid, ask), sign)

    quoted = (bid > 0) & (ask > 0)
    usable = quoted & (bid <= ask)
    dropped = {
        "missing or one-sided quote": int((~quoted).sum()),
        "crossed quote": int((quoted & ~usable).sum()),
    }
    return MarketOrders(
        info=info,
        time_ns=session.time_ns[rows[first]][usable],
        sign=sign[usable].astype(np.int8),
        shares=np.add.reduceat(session.shares[rows], first)[usable],
        bid=bid[usable],
        ask=ask[usable],
        inferred=int((unsided & usable).sum()),
        dropped={reason: count for reason, count in dropped.items() if count},
    )


def _first_executions(stamp: NDArray[np.int64], side: NDArray[np.int8]) -> NDArray[np.intp]:
    starts = np.ones(len(stamp), dtype=bool)
    starts[1:] = stamp[1:] != stamp[:-1]
    # Compare sided executions alone, so that an unsided one cannot bridge a buy and a sell.
    sided = np.flatnonzero(side)
    earlier, later = sided[:-1], sided[1:]
    starts[later[(stamp[earlier] == stamp[later]) & (side[earlier] != side[later])]] = True
    return np.flatnonzero(starts)


def _inferred_signs(
    price: NDArray[np.int64],
    first: NDArray[np.intp],
    bid: NDArray[np.int64],
    ask: NDArray[np.int64],
) -> NDArray[np.int64]:
    change = np.sign(np.diff(price, prepend=price[0]))
    latest = np.maximum.accumulate(np.where(change != 0, np.arange(len(price)), 0))
    against_mid = np.sign((price[first] - bid) - (ask - price[first]))
    return np.where(against_mid != 0, against_mid, change[latest[first]])
