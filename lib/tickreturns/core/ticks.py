"""One ticker's tick returns (Eq. 1).

A tick return, or tick for short, is the change in the logarithm of the mid-quote from just before
one market order to just before the next. A tick return that is not zero is called a step.
The *tick size* is something else: the spacing of the prices that an exchange allows.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.core.orders import MarketOrders
from tickreturns.marketdata import SIMULATED, SessionInfo

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Singles = NDArray[np.float32]


@dataclass(frozen=True)
class OrderDetails:
    """Details of the market order that starts each tick. What the data lacks is NaN.

    Attributes:
        mid: The mid-quote before the order, in currency.
        shares: The order's size.
        depth: The shares at the best price on the side that it hits.
        gap: The distance from that price to the next one behind it, in currency.
        early: The order's own price impact, as the log return up to ``MarketOrders.early``.
        late: The same up to ``MarketOrders.late``. If the quote after each order is known
            exactly, this is the same array as ``early``.
    """

    mid: Singles
    shares: Singles
    depth: Singles
    gap: Singles
    early: Singles
    late: Singles

    @property
    def exact(self) -> bool:
        """Whether there is a single measure of each order's impact, and not two bounds."""
        return self.late is self.early

    @classmethod
    def of(cls, orders: MarketOrders) -> "OrderDetails":
        """Convert a session's stored integers to currency, shares and log returns."""
        twice_mid = orders.bid + orders.ask
        price_scale = 10.0**orders.info.price_decimals
        size_scale = 10.0**orders.info.size_decimals

        def impact(twice_mid_after: Ints) -> Floats:
            with np.errstate(all="ignore"):
                return np.log1p((twice_mid_after - twice_mid) / twice_mid)

        early = late = _convert_nonzero(orders.early, impact)
        if not orders.exact and orders.late.any():
            late = _convert_nonzero(orders.late, impact)
        return cls(
            mid=_convert_nonzero(twice_mid, lambda stored: stored / (2 * price_scale)),
            shares=_convert_nonzero(orders.shares, lambda stored: stored / size_scale),
            depth=_convert_nonzero(orders.depth, lambda stored: stored / size_scale),
            gap=_convert_nonzero(orders.gap, lambda stored: stored / price_scale),
            early=early,
            late=late,
        )

    @classmethod
    def concatenate(cls, parts: Sequence[tuple["OrderDetails", Ints | slice]]) -> "OrderDetails":
        """Join several parts, each given as details and the rows to take from them."""

        def column(name: str) -> Singles:
            return np.concatenate([getattr(details, name)[rows] for details, rows in parts])

        mid, shares, depth, gap, early = map(column, ("mid", "shares", "depth", "gap", "early"))
        late = early if all(details.exact for details, _ in parts) else column("late")
        return cls(mid, shares, depth, gap, early, late)


def _convert_nonzero(stored: Ints, convert: Callable[[Ints], Floats]) -> Singles:
    """Convert stored integers to floats. A stored 0 means "not given", and becomes NaN."""
    values = np.full(len(stored), np.nan, np.float32)
    if stored.any():
        np.copyto(values, convert(stored), where=stored != 0)
    return values


@dataclass(frozen=True)
class Ticks:
    """One ticker's tick returns, over all its sessions.

    A tick return runs from a market order to the next one in the same stretch. A stretch is a
    session, or the part of one between two breaks such as halts.

    Attributes:
        sessions: The description of each session.
        bounds: Stretch k holds the ticks ``bounds[k]:bounds[k + 1]``.
        session_of: For each stretch, the index of its session.
        returns: The tick returns as log returns, not yet scaled.
        quote_changes: The change of bid + ask over each tick, as an exact integer of 32 or 64
            bits. It is None if the returns have been rescaled, or come from no quotes.
        signs: The sign of the market order that starts each tick.
        time_ns: That order's time, in nanoseconds since local midnight.
        spreads: The bid-ask spread before that order, divided by the mid-quote.
        order_counts: The number of market orders in each session.
        prices: The mean mid-quote of each session.
        inferred_signs: The number of orders whose sign was inferred from prices.
        one_tick_spreads: The number of orders that faced a spread of at most the tick size.
        spread_in_ticks: The mean spread over all orders, in units of the tick size.
        dropped: The number of orders dropped for an unusable quote, by reason.
        skipped: The number of ticks that each stretch skips before its first interval. It is 0
            unless we are trying whether a result depends on where the intervals begin.
        details: More about each tick's order, or None if the returns come from no orders.
        shuffled: Whether the returns have been reordered, so that they follow no path of quotes.
    """

    sessions: tuple[SessionInfo, ...]
    bounds: Ints
    session_of: Ints
    returns: Floats
    quote_changes: Ints | None
    signs: NDArray[np.int8]
    time_ns: Ints
    spreads: Singles
    order_counts: Ints
    prices: Floats
    inferred_signs: int
    one_tick_spreads: int
    spread_in_ticks: float
    dropped: dict[str, int]
    skipped: int = 0
    details: OrderDetails | None = None
    shuffled: bool = False

    @property
    def ticker(self) -> str:
        return self.sessions[0].ticker

    @property
    def simulated(self) -> bool:
        return any(session.format == SIMULATED for session in self.sessions)

    @property
    def market_orders(self) -> int:
        return int(self.order_counts.sum())

    @property
    def dates(self) -> NDArray[np.datetime64]:
        """Each session's date."""
        return np.array([info.date for info in self.sessions], dtype="datetime64[D]")

    @property
    def session_of_tick(self) -> Ints:
        """For each tick, the index of its session."""
        return np.repeat(self.session_of, np.diff(self.bounds))

    @cached_property
    def move_rate(self) -> float:
        """The share of market orders after which the mid-quote has moved."""
        return np.count_nonzero(self.returns) / len(self.returns)

    @cached_property
    def by_day(self) -> Floats:
        """How many tick returns each session holds."""
        return np.bincount(self.session_of, np.diff(self.bounds)).astype(float)

    @property
    def days(self) -> int:
        """The number of sessions that hold a tick return."""
        return int(np.count_nonzero(self.by_day))

    def take(self, indices: Ints) -> "Ticks":
        """Return the ticks at the ascending ``indices``, with a break wherever some are left out.

        Sessions with no tick left are dropped. The others keep their whole count of market orders,
        and the counts of inferred signs, one-tick spreads and dropped orders stay as they are.
        """
        old_stretch = np.searchsorted(self.bounds, indices, side="right") - 1
        follows_gap = np.diff(indices, prepend=-2) > 1
        follows_break = np.diff(old_stretch, prepend=-1) > 0
        stretch_starts = np.flatnonzero(follows_gap | follows_break)
        old_session_of = self.session_of[old_stretch[stretch_starts]]
        kept_sessions, session_of = np.unique(old_session_of, return_inverse=True)
        return replace(
            self,
            sessions=tuple(self.sessions[index] for index in kept_sessions),
            bounds=np.append(stretch_starts, len(indices)),
            session_of=session_of,
            returns=self.returns[indices],
            quote_changes=None if self.quote_changes is None else self.quote_changes[indices],
            signs=self.signs[indices],
            time_ns=self.time_ns[indices],
            spreads=self.spreads[indices],
            order_counts=self.order_counts[kept_sessions],
            prices=self.prices[kept_sessions],
            details=self.details and OrderDetails.concatenate([(self.details, indices)]),
        )


def tick_returns(sessions: Iterable[MarketOrders]) -> Ticks:
    """Compute one ticker's tick returns. None runs across a night or a break."""
    infos: list[SessionInfo] = []
    order_counts, mean_prices = [], []  # an entry per session
    stretch_lengths, session_of = [], []  # an entry per stretch
    returns, quote_changes, signs, times, spreads, details = [], [], [], [], [], []  # likewise
    inferred_signs = one_tick_spreads = 0
    summed_spread_in_ticks = 0.0
    dropped: Counter[str] = Counter()

    for session_index, orders in enumerate(sessions):
        twice_mid = orders.bid + orders.ask  # an exact integer, unlike the mid-quote
        spread = orders.ask - orders.bid
        session_details = OrderDetails.of(orders)

        for start, end in pairwise([0, *orders.breaks, len(orders)]):
            # Every order of a stretch starts a tick, except the last.
            rows = slice(start, max(end - 1, start))
            quote_change = np.diff(twice_mid[start:end])
            quote_changes.append(_in_32_bits_if_possible(quote_change))
            returns.append(np.log1p(quote_change / twice_mid[rows]))
            signs.append(orders.sign[rows])
            times.append(orders.time_ns[rows])
            spreads.append((2 * spread[rows] / twice_mid[rows]).astype(np.float32))
            details.append((session_details, rows))
            stretch_lengths.append(len(quote_change))
            session_of.append(session_index)

        infos.append(orders.info)
        order_counts.append(len(orders))
        price_scale = 10**orders.info.price_decimals
        mean_prices.append(twice_mid.mean() / 2 / price_scale if len(orders) else np.nan)
        inferred_signs += orders.inferred
        dropped.update(orders.dropped)
        tick_size = _tick_size(orders)
        one_tick_spreads += int((spread <= tick_size).sum())
        summed_spread = float(spread.sum(dtype=float))
        summed_spread_in_ticks += summed_spread / tick_size if tick_size else len(orders)

    return Ticks(
        sessions=tuple(infos),
        bounds=np.cumsum([0, *stretch_lengths]),
        session_of=np.array(session_of),
        returns=np.concatenate(returns),
        quote_changes=np.concatenate(quote_changes),
        signs=np.concatenate(signs),
        time_ns=np.concatenate(times),
        spreads=np.concatenate(spreads),
        order_counts=np.array(order_counts),
        prices=np.array(mean_prices),
        inferred_signs=inferred_signs,
        one_tick_spreads=one_tick_spreads,
        spread_in_ticks=summed_spread_in_ticks / max(sum(order_counts), 1),
        dropped=dict(dropped),
        details=OrderDetails.concatenate(details),
    )


def _in_32_bits_if_possible(values: Ints) -> NDArray[Any]:
    """Halve the memory of integers, unless one is too large for that."""
    fits = np.abs(values).max(initial=0) < 2**31
    return values.astype(np.int32) if fits else values


def _tick_size(orders: MarketOrders) -> int:
    """Estimate the minimum price increment, or return 0 if only one price was quoted.

    It is the most common distance between neighbouring quoted prices. The smallest distance would
    be upset by a single quote off the price grid.
    """
    distances = np.diff(np.sort(np.concatenate([orders.bid, orders.ask])))
    candidates, counts = np.unique(distances[distances > 0], return_counts=True)
    return int(candidates[counts.argmax()]) if len(candidates) else 0
