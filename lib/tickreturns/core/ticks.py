"""One ticker's tick returns (Eq. 1), session after session."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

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
    """What the order that starts each tick met and did. What the data lacks is NaN."""

    mid: Singles
    shares: Singles
    depth: Singles
    gap: Singles  # in currency, as the mid-quote is
    early: Singles  # its own impact as a log return, by the early quote after it
    late: Singles  # by the late one; the very same array where the quote after is exact

    @property
    def exact(self) -> bool:
        return self.late is self.early

    @classmethod
    def of(cls, orders: MarketOrders) -> "OrderDetails":
        twice_mid = orders.bid + orders.ask
        price, size = 10.0**orders.info.price_decimals, 10.0**orders.info.size_decimals

        def known(stored: Ints, form: Callable[[Ints], Floats]) -> Singles:
            values = np.full(len(stored), np.nan, np.float32)
            if stored.any():
                np.copyto(values, form(stored), where=stored != 0)
            return values

        def own(after: Ints) -> Floats:
            with np.errstate(all="ignore"):
                return np.log1p((after - twice_mid) / twice_mid)

        early = known(orders.early, own)
        return cls(
            known(twice_mid, lambda x: x / (2 * price)),
            known(orders.shares, lambda x: x / size),
            known(orders.depth, lambda x: x / size),
            known(orders.gap, lambda x: x / price),
            early,
            early if orders.exact or not orders.late.any() else known(orders.late, own),
        )

    @classmethod
    def joined(cls, parts: Sequence[tuple["OrderDetails", Ints | slice]]) -> "OrderDetails":
        """The given places of each part, one part after the other."""

        def column(name: str) -> Singles:
            return np.concatenate([getattr(part, name)[places] for part, places in parts])

        mid, shares, depth, gap, early = map(column, ("mid", "shares", "depth", "gap", "early"))
        late = early if all(part.exact for part, _ in parts) else column("late")
        return cls(mid, shares, depth, gap, early, late)


@dataclass(frozen=True)
class Ticks:
    """Tick return i runs from market order i to the next one in the same stretch.

    A stretch is a session, or its part between two breaks such as halts.
    """

    sessions: tuple[SessionInfo, ...]
    bounds: Ints  # stretch k holds the ticks bounds[k]:bounds[k + 1]
    session_of: Ints  # each stretch's place in ``sessions``
    returns: Floats  # log returns, not yet in units of the standard deviation of G
    quote_changes: Ints | None  # of bid + ask, exactly; None once returns are transformed
    signs: NDArray[np.int8]
    time_ns: Ints
    spreads: NDArray[np.float32]  # ask less bid, over the mid-quote
    order_counts: Ints  # the market orders of each session
    prices: Floats  # the mean mid-quote of each session
    inferred_signs: int
    one_tick_spreads: int  # orders that met a spread of at most one tick
    spread_in_ticks: float  # the mean over all orders
    dropped: dict[str, int]
    skipped: int = 0  # ticks of each stretch before its first interval
    details: OrderDetails | None = None  # None where no orders lie behind the returns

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

    def take(self, places: Ints) -> "Ticks":
        """Some of the ticks, in order, with a break wherever others are left out.

        Sessions with no tick left are dropped. The tallies of signs, spreads and lost orders stay.
        """
        stretch = np.searchsorted(self.bounds, places, side="right") - 1
        first = np.flatnonzero(
            (np.diff(places, prepend=-2) > 1) | (np.diff(stretch, prepend=-1) > 0)
        )
        kept, session_of = np.unique(self.session_of[stretch[first]], return_inverse=True)
        return replace(
            self,
            sessions=tuple(self.sessions[at] for at in kept),
            bounds=np.append(first, len(places)),
            session_of=session_of,
            returns=self.returns[places],
            quote_changes=None if self.quote_changes is None else self.quote_changes[places],
            signs=self.signs[places],
            time_ns=self.time_ns[places],
            spreads=self.spreads[places],
            order_counts=self.order_counts[kept],
            prices=self.prices[kept],
            details=self.details and OrderDetails.joined([(self.details, places)]),
        )


def tick_returns(sessions: Iterable[MarketOrders]) -> Ticks:
    """Chain the sessions of one ticker, with no return across a night or a break."""
    infos: list[SessionInfo] = []
    returns, changes, signs, times, spreads, lengths, session_of = [], [], [], [], [], [], []
    counts, prices, details = [], [], []
    inferred = one_tick = 0
    in_ticks = 0.0
    dropped: Counter[str] = Counter()
    for orders in sessions:
        twice_mid, spread = orders.bid + orders.ask, orders.ask - orders.bid
        met = OrderDetails.of(orders)
        for start, end in zip((0, *orders.breaks), (*orders.breaks, len(orders)), strict=True):
            but_last = slice(start, max(end - 1, start))
            changes.append(np.diff(twice_mid[start:end]))
            returns.append(np.log1p(changes[-1] / twice_mid[but_last]))
            signs.append(orders.sign[but_last])
            times.append(orders.time_ns[but_last])
            spreads.append((2 * spread[but_last] / twice_mid[but_last]).astype(np.float32))
            details.append((met, but_last))
            lengths.append(len(changes[-1]))
            session_of.append(len(infos))
        infos.append(orders.info)
        counts.append(len(orders))
        prices.append(
            twice_mid.mean() / 2 / 10**orders.info.price_decimals if len(orders) else np.nan
        )
        inferred += orders.inferred
        tick = _tick_size(orders)
        one_tick += int((spread <= tick).sum())
        in_ticks += float(spread.sum(dtype=float)) / tick if tick else len(orders)
        dropped.update(orders.dropped)
    return Ticks(
        sessions=tuple(infos),
        bounds=np.cumsum([0, *lengths]),
        session_of=np.array(session_of),
        returns=np.concatenate(returns),
        quote_changes=np.concatenate(changes),
        signs=np.concatenate(signs),
        time_ns=np.concatenate(times),
        spreads=np.concatenate(spreads),
        order_counts=np.array(counts),
        prices=np.array(prices),
        inferred_signs=inferred,
        one_tick_spreads=one_tick,
        spread_in_ticks=in_ticks / max(sum(counts), 1),
        dropped=dict(dropped),
        details=OrderDetails.joined(details),
    )


def _tick_size(orders: MarketOrders) -> int:
    """The commonest distance between neighbouring quoted prices, which no stray quote upsets."""
    gaps = np.diff(np.sort(np.concatenate([orders.bid, orders.ask])))
    sizes, counts = np.unique(gaps[gaps > 0], return_counts=True)
    return int(sizes[counts.argmax()]) if len(sizes) else 0
