"""Plain measures along the last axis, so that one call serves many resamples.

All of them leave NaN values out, and give NaN where they are undefined.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.ticks import Floats

LARGE_SHARE = 0.05  # "large returns" are this share of the intervals


def ratio(above: Any, below: Any) -> Floats:
    with np.errstate(all="ignore"):
        quotient = np.divide(above, below)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def mean(values: Floats, among: NDArray[np.bool_] | bool = True) -> Floats:
    if among is True and not np.isnan(total := values.sum(axis=-1)).any():
        return ratio(total, values.shape[-1])
    counted = ~np.isnan(values) & among
    return ratio(np.where(counted, values, 0).sum(axis=-1), counted.sum(axis=-1))


def centred(values: Floats) -> Floats:
    return values - mean(values)[..., None]


def deviation(values: Floats) -> Floats:
    return np.sqrt(mean(centred(values) ** 2))


def excess_kurtosis(values: Floats) -> Floats:
    """0 for a Gaussian, and positive for heavier tails."""
    squares = centred(values) ** 2
    return ratio(mean(squares**2), mean(squares) ** 2) - 3


def correlation(first: Floats, second: Floats) -> Floats:
    both = ~np.isnan(first + second)
    first, second = np.where(both, first, 0.0), np.where(both, second, 0.0)
    count = np.maximum(both.sum(axis=-1, keepdims=True), 1)
    for values in (first, second):
        values -= values.sum(axis=-1, keepdims=True) / count
        values *= both
    squares = np.vecdot(first, first) * np.vecdot(second, second)
    return ratio(np.vecdot(first, second), np.sqrt(squares))


def large(size: Floats) -> NDArray[np.bool_]:
    """Which intervals have the large returns."""
    place = size.shape[-1] - math.ceil(LARGE_SHARE * size.shape[-1])
    return size >= np.partition(size, place, axis=-1)[..., [place]]


def growth(size: Floats, values: Floats) -> Floats:
    """The mean over the large returns, divided by the mean over the smaller half.

    The smaller half is taken among the intervals in which ``values`` is defined, since on
    a tick-bound stock most of the smallest returns come with no step at all.
    """
    middle = np.nanmedian(np.where(np.isnan(values), np.nan, size), axis=-1, keepdims=True)
    return ratio(mean(values, large(size)), mean(values, size <= middle))


def tail_shape(values: Floats) -> Floats:
    """The generalized Pareto shape of the top quarter, by L-moments (Hosking and Wallis).

    0 for an exponential tail, positive for a power law, negative for a thinner tail.
    """
    ordered = -np.sort(-values, axis=-1)  # largest first, NaN last
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True) // 4
    ordered = ordered[..., : count.max() + 1]
    place = np.arange(ordered.shape[-1])
    excess = ordered - np.take_along_axis(ordered, count, axis=-1)
    spread = mean(excess * (1 - 2 * ratio(place, count - 1)), place < count)
    return 2 - ratio(mean(excess, place < count), spread)
