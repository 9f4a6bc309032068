"""The same tick returns in another order: surrogate data (Theiler et al. 1992).

Each shuffle keeps one thing and destroys the rest. The plain one is the paper's, and shuffling
sizes and signs apart follows Gillemot, Farmer and Lillo (2006). The others are ours.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.core.ticks import Floats, Ints, Ticks

Shuffle = Callable[[Ticks, np.random.Generator], Ticks]

SLOT_ORDERS = 50  # on an average day; wider slots let a steep open pass for memory


def _plain(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _reordered(ticks, rng.permutation(len(ticks.returns)))


def _keep_time_of_day(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _reordered(ticks, orders_within(slots(ticks), 1, rng)[0])


def _keep_day(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _reordered(ticks, orders_within(ticks.session_of_tick, 1, rng)[0])


def _keep_places(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _with_steps(ticks, rng.permutation)


def _keep_signs(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _with_steps(ticks, lambda steps: np.copysign(rng.permutation(steps), steps))


def _keep_sizes(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    return _with_steps(ticks, lambda steps: np.copysign(steps, rng.permutation(steps)))


SHUFFLES: dict[str, Shuffle] = {
    "plain": _plain,
    "keep places": _keep_places,
    "keep signs": _keep_signs,
    "keep sizes": _keep_sizes,
    "keep time of day": _keep_time_of_day,
    "keep day": _keep_day,
}


def named(kind: str) -> Shuffle:
    if not isinstance(kind, str) or kind not in SHUFFLES:
        raise TickReturnsError(f"no shuffle {kind!r}: choose from {', '.join(map(repr, SHUFFLES))}")
    return SHUFFLES[kind]


def slots(ticks: Ticks) -> Ints:
    """Each tick's slot of the day. Slots are equally full, so they are short when trade is busy."""
    full = SLOT_ORDERS * ticks.days
    return np.searchsorted(np.sort(ticks.time_ns)[full::full], ticks.time_ns, side="right")


def orders_within(groups: Ints, count: int, rng: np.random.Generator) -> Ints:
    """``count`` rows, each a random order of the places that leaves every group where it is."""
    by_group = np.argsort(groups, kind="stable")  # or each kind of processor has its own order
    orders = np.empty((count, len(groups)), dtype=np.int64)
    orders[:, by_group] = dealt(by_group, np.bincount(groups), count, rng)
    return orders


def dealt(by_group: Ints, sizes: Ints, count: int, rng: np.random.Generator) -> Ints:
    """``count`` rows of the places ``by_group``, with each group of these ``sizes`` shuffled."""
    # Sorting chance and place packed in an integer is several times faster than argsort.
    place_bits, group_bits = len(by_group).bit_length(), (len(sizes) - 1).bit_length()
    chances = rng.integers(1 << (63 - group_bits - place_bits), size=(count, len(by_group)))
    packed = chances.take(by_group, axis=1)
    packed <<= place_bits
    packed |= by_group
    for start, end in pairwise([0, *np.cumsum(sizes).tolist()]):
        packed[:, start:end].sort(axis=1)
    packed &= (1 << place_bits) - 1
    return packed


def _reordered(ticks: Ticks, order: Ints) -> Ticks:
    """Each return keeps its order's sign."""
    return replace(
        ticks, returns=ticks.returns[order], signs=ticks.signs[order], quote_changes=None
    )


def _with_steps(ticks: Ticks, change: Callable[[Floats], Floats]) -> Ticks:
    """Other non-zero returns, in the same places."""
    returns, places = ticks.returns.copy(), np.flatnonzero(ticks.returns != 0)
    returns[places] = change(returns[places])
    return replace(ticks, returns=returns, quote_changes=None)
