"""Plain measures along the last axis, so that one call serves many resamples.

All of them leave NaN values out, and give NaN where they are undefined.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.ticks import Floats

LARGE_SHARE = 0.05  # "large returns" are this share of the intervals


def ratio(above: Any, below: Any) -> Floats:
    with np.errstate(all="ignore"):
        quotient = np.divide(above, below)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def signed_square(r: Floats) -> Floats:
    """R² with the sign of the correlation."""
    return r * np.abs(r)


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
    """0 for a Gaussian, on average even in a small sample, and positive for heavier tails."""
    squares = centred(values) ** 2
    count = (~np.isnan(values)).sum(axis=-1)
    plain = ratio(mean(squares**2), mean(squares) ** 2) - 3
    return ratio(((count + 1) * plain + 6) * (count - 1), (count - 2) * (count - 3))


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
    count = np.round(LARGE_SHARE * (~np.isnan(size)).sum(axis=-1, keepdims=True)).astype(int)
    largest_first = -np.sort(-size, axis=-1)
    return size >= np.take_along_axis(largest_first, np.maximum(count - 1, 0), axis=-1)


def growth(size: Floats, values: Floats) -> Floats:
    """The mean over the large returns, divided by the mean over the smaller half.

    The smaller half is taken among the intervals in which ``values`` is defined, since on
    a tick-bound stock most of the smallest returns come with no step at all.
    """
    undefined = np.isnan(values)
    half = np.maximum(size.shape[-1] - undefined.sum(axis=-1, keepdims=True) - 1, 0) // 2
    middle = np.take_along_axis(np.sort(np.where(undefined, np.inf, size), axis=-1), half, axis=-1)
    return ratio(mean(values, large(size)), mean(values, size <= middle))


def tail_shape(scatter: Floats) -> Floats:
    """The generalized Pareto shape that goes with a :func:`tail_scatter` (Hosking and Wallis).

    0 for an exponential tail, positive for a power law, negative for a thinner tail.
    """
    return 2 - ratio(1, scatter)


def tail_scatter(values: Floats) -> Floats:
    """The second L-moment over the first, of the excesses in the top quarter."""
    ordered = -np.sort(-values, axis=-1)  # largest first, NaN last
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True) // 4
    ordered = ordered[..., : count.max() + 1]
    place = np.arange(ordered.shape[-1])
    excess = ordered - np.take_along_axis(ordered, count, axis=-1)
    spread = mean(excess * (1 - 2 * ratio(place, count - 1)), place < count)
    return ratio(spread, mean(excess, place < count))
