"""One ticker's tick returns (Eq. 1), session after session."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tickreturns.executions.session import SIMULATED, SessionInfo
from tickreturns.orders import MarketOrders

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

HALF_HOUR_NS = 1800 * 10**9


@dataclass(frozen=True)
class Ticks:
    """Tick return i runs from market order i to the next one in the same session."""

    sessions: tuple[SessionInfo, ...]
    bounds: Ints  # session k holds the ticks bounds[k]:bounds[k + 1]
    returns: Floats  # log returns, not yet in units of the standard deviation of G
    moves: Ints | None  # the exact change of bid + ask; None once returns are transformed
    signs: NDArray[np.int8]
    time_ns: Ints
    market_orders: int
    inferred_signs: int
    one_tick_spreads: int  # orders that met a spread of at most one tick
    dropped: dict[str, int]

    @property
    def ticker(self) -> str:
        return self.sessions[0].ticker

    @property
    def simulated(self) -> bool:
        return any(session.format == SIMULATED for session in self.sessions)


def tick_returns(sessions: Iterable[MarketOrders]) -> Ticks:
    """Chain the sessions of one ticker, with no return across a night."""
    infos, returns, moves, signs, times = [], [], [], [], []
    count = inferred = one_tick = 0
    dropped: Counter[str] = Counter()
    for orders in sessions:
        twice_mid = orders.bid + orders.ask
        moves.append(np.diff(twice_mid))
        returns.append(np.log1p(moves[-1] / twice_mid[:-1]))
        signs.append(orders.sign[:-1])
        times.append(orders.time_ns[:-1])
        infos.append(orders.info)
        count += len(orders)
        inferred += orders.inferred
        one_tick += int((orders.ask - orders.bid <= _tick_size(orders)).sum())
        dropped.update(orders.dropped)
    return Ticks(
        sessions=tuple(infos),
        bounds=np.cumsum([0, *map(len, returns)]),
        returns=np.concatenate(returns),
        moves=np.concatenate(moves),
        signs=np.concatenate(signs),
        time_ns=np.concatenate(times),
        market_orders=count,
        inferred_signs=inferred,
        one_tick_spreads=one_tick,
        dropped=dict(dropped),
    )


def _tick_size(orders: MarketOrders) -> int:
    """The commonest distance between neighbouring quoted prices, which no stray quote upsets."""
    gaps = np.diff(np.unique(np.concatenate([orders.bid, orders.ask])))
    sizes, counts = np.unique(gaps, return_counts=True)
    return int(sizes[counts.argmax()]) if len(sizes) else 0


def shuffle(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """The same returns in random order, each still with its order's sign."""
    order = rng.permutation(len(ticks.returns))
    return replace(ticks, returns=ticks.returns[order], signs=ticks.signs[order], moves=None)


def remove_time_of_day(ticks: Ticks) -> Ticks:
    """Divide each return by the mean size of the steps in its half hour of the day."""
    _, slot = np.unique(ticks.time_ns // HALF_HOUR_NS, return_inverse=True)
    steps = np.maximum(np.bincount(slot, ticks.returns != 0), 1)
    typical = np.bincount(slot, np.abs(ticks.returns)) / steps
    typical[typical == 0] = 1
    return replace(ticks, returns=ticks.returns / typical[slot], moves=None)
