"""The same tick returns in another order. Each shuffle keeps one thing and destroys the rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tickreturns.ticks import Ints, Ticks

Shuffle = Callable[[Ticks, np.random.Generator], Ticks]

SLOT_ORDERS = 50  # on an average day; wider slots let a steep open pass for memory


def plain(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """The paper's shuffle. Each return keeps its order's sign."""
    return _reordered(ticks, rng.permutation(len(ticks.returns)))


def within_time_of_day(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """Each return moves to a random day, and keeps its slot of the day."""
    return _reordered(ticks, orders_within(slots(ticks), 1, rng)[0])


def sizes_alone(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """The steps swap sizes, and keep their places and directions."""
    returns, steps = ticks.returns.copy(), np.flatnonzero(ticks.returns)
    returns[steps] = np.copysign(rng.permutation(returns[steps]), returns[steps])
    return replace(ticks, returns=returns, moves=None)


def signs_alone(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """The steps swap directions, and keep their places and sizes."""
    returns, steps = ticks.returns.copy(), np.flatnonzero(ticks.returns)
    returns[steps] = np.copysign(returns[steps], rng.permutation(returns[steps]))
    return replace(ticks, returns=returns, moves=None)


def slots(ticks: Ticks) -> Ints:
    """Each tick's slot of the day. Slots are equally full, so they are short when trade is busy."""
    full = SLOT_ORDERS * np.count_nonzero(ticks.by_day)
    return np.searchsorted(np.sort(ticks.time_ns)[full::full], ticks.time_ns, side="right")


def orders_within(groups: Ints, count: int, rng: np.random.Generator) -> Ints:
    """``count`` rows, each a random order of the places that leaves every group where it is."""
    # One sort of group, chance and place packed in an integer is several times faster than lexsort.
    place_bits, group_bits = len(groups).bit_length(), int(groups.max(initial=0)).bit_length()
    packed = rng.integers(1 << (63 - group_bits - place_bits), size=(count, len(groups)))
    packed <<= place_bits
    packed |= groups << (63 - group_bits) | np.arange(len(groups))
    packed.sort(axis=1)
    packed &= (1 << place_bits) - 1
    orders = np.empty_like(packed)
    orders[:, np.argsort(groups)] = packed
    return orders


def _reordered(ticks: Ticks, order: Ints) -> Ticks:
    return replace(ticks, returns=ticks.returns[order], signs=ticks.signs[order], moves=None)
