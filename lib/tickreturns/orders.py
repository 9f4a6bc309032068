"""Executions joined into signed market orders."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tickreturns.display import Shown, Table
from tickreturns.errors import TickReturnsError
from tickreturns.executions.hours import ALL_HOURS, trading_ranges
from tickreturns.executions.merging import merge
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.reading.days import midnight_ns

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class MarketOrders(Shown):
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
        breaks: Each i such that no tick return runs from order i - 1 to order i, since a halt,
            an auction, a closure or a long silence lies between them.
    """

    info: SessionInfo
    time_ns: NDArray[np.int64]
    sign: NDArray[np.int8]
    shares: NDArray[np.int64]
    bid: NDArray[np.int64]
    ask: NDArray[np.int64]
    inferred: int
    dropped: dict[str, int]
    breaks: NDArray[np.intp] = field(default_factory=lambda: np.empty(0, np.intp))

    def __len__(self) -> int:
        return len(self.time_ns)

    def _table(self) -> Table:
        rows = [
            ("orders", len(self)),
            ("buys", int((self.sign > 0).sum())),
            ("sells", int((self.sign < 0).sum())),
            ("signs inferred", self.inferred),
            ("breaks", len(self.breaks)),
            *((f"dropped: {reason}", count) for reason, count in self.dropped.items()),
            *(("flagged", flag) for flag in self.info.flags),
        ]
        return Table(f"Market orders of {self.info.ticker} on {self.info.date}", rows)

    def to_frame(self) -> "pd.DataFrame":
        """A row per order: ``time``, ``sign``, ``shares``, ``bid``, ``ask``, ``mid``, ``stretch``.

        Times carry the market's zone, and prices are floats in currency units; equal mids are
        equal floats. ``stretch`` counts the breaks so far: tick returns stay within one.
        """
        import pandas as pd

        info = self.info
        utc = pd.to_datetime(self.time_ns + midnight_ns(info.date, info.timezone), utc=True)
        unit = 10.0**info.price_decimals
        shares = self.shares / 10.0**info.size_decimals if info.size_decimals else self.shares
        return pd.DataFrame(
            {
                "time": utc.tz_convert(info.timezone),
                "sign": self.sign.astype(np.int64),
                "shares": shares,
                "bid": self.bid / unit,
                "ask": self.ask / unit,
                "mid": (self.bid + self.ask) / (2 * unit),
                "stretch": np.searchsorted(self.breaks, np.arange(len(self)), "right"),
            }
        )


def market_orders(
    session: Session, *, hidden: bool = False, merge_ns: int = 1, hours: str | None = None
) -> MarketOrders:
    """Join a session's executions into market orders.

    An execution joins the previous order when it has the same time stamp and no other side.
    An order without a side is signed by its first price against the mid-quote, and at the
    mid by the latest price change.

    Args:
        session: A session from :meth:`Store.read`.
        hidden: Whether executions of hidden orders count as well as visible ones.
        merge_ns: Stamps are cut to this many nanoseconds before they are compared.
        hours: Narrows the session's trading hours, as "10:00-16:00", as several ranges with
            commas between them, or across midnight as "17:00-16:00".
    """
    if merge_ns < 1:
        raise TickReturnsError(f"merge_ns must be at least 1, not {merge_ns}")
    info = session.info
    ranges = None if hours is None else trading_ranges(ALL_HOURS, info.date, hours, info.timezone)
    merged = merge(session, hidden=hidden, merge_ns=merge_ns, hours=ranges)
    rows, first, usable = merged.rows, merged.first, merged.usable
    sign = np.sign(np.add.reduceat(session.side[rows].astype(np.int64), first))
    unsided = sign == 0
    if unsided.any():
        inferred = _inferred_signs(session.price[rows], first, merged.bid, merged.ask)
        sign = np.where(unsided, inferred, sign)
    return MarketOrders(
        info=info,
        time_ns=merged.time_ns[usable],
        sign=sign[usable].astype(np.int8),
        shares=np.add.reduceat(session.shares[rows], first)[usable],
        bid=merged.bid[usable],
        ask=merged.ask[usable],
        inferred=int((unsided & usable).sum()),
        dropped=merged.dropped,
        breaks=merged.usable_breaks(),
    )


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
