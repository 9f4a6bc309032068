"""Plain measures along the last axis, so that one call serves many resamples.

All of them leave NaN values out, and give NaN where they are undefined.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.core.ticks import Floats, Ints

LARGE_SHARE = 0.05  # "large returns" are this share of the intervals
RUN = 100  # market orders; measures of memory use these, so as not to depend on N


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


def less_group_means(values: Floats, groups: Ints) -> Floats:
    """Each value less the mean of its group, such as its day. No value may be NaN."""
    return values - ratio(np.bincount(groups, values), np.bincount(groups))[groups]


def std(values: Floats) -> Floats:
    """The standard deviation √m₂, with n as its divisor."""
    return np.sqrt(mean(centred(values) ** 2))


def excess_kurtosis(values: Floats) -> Floats:
    """G₂ = ((n + 1) g₂ + 6)(n − 1) / ((n − 2)(n − 3)), where g₂ = m₄ / m₂² − 3.

    It is the sample excess kurtosis of pandas, and of scipy with ``bias=False``: 0 for a Gaussian,
    on average even in a small sample, and positive for heavier tails.
    """
    squares = centred(values) ** 2
    count = (~np.isnan(values)).sum(axis=-1)
    plain = ratio(mean(squares**2), mean(squares) ** 2) - 3
    return ratio(((count + 1) * plain + 6) * (count - 1), (count - 2) * (count - 3))


def covariance(first: Floats, second: Floats) -> Floats:
    """The mean product about the means, over the places where both are defined."""
    both = ~np.isnan(first + second)
    return mean(first * second) - mean(first, both) * mean(second, both)


def correlation(first: Floats, second: Floats) -> Floats:
    """Pearson's r, over the places where both are defined."""
    both = ~np.isnan(first + second)
    if both.all():
        first, second = centred(first), centred(second)
    else:
        first, second = np.where(both, first, 0.0), np.where(both, second, 0.0)
        count = np.maximum(both.sum(axis=-1, keepdims=True), 1)
        for values in (first, second):
            values -= values.sum(axis=-1, keepdims=True) / count
            values *= both
    squares = np.vecdot(first, first) * np.vecdot(second, second)
    return ratio(np.vecdot(first, second), np.sqrt(squares))


def _ranked(values: Floats, place: Ints) -> Floats:
    """The value that sorting would bring to each row's ``place``. NaN comes last."""
    if (most := place.max()) > (least := place.min()):
        values = np.partition(values, most, axis=-1)[..., : most + 1]
        values = np.sort(np.partition(values, least, axis=-1)[..., least:], axis=-1)
        return np.take_along_axis(values, place - least, axis=-1)
    return np.partition(values, most, axis=-1)[..., most, None]


def large(size: Floats) -> NDArray[np.bool_]:
    """Which intervals have the largest 5% of returns, and those that tie with the last of them."""
    count = np.round(LARGE_SHARE * (~np.isnan(size)).sum(axis=-1, keepdims=True)).astype(int)
    return size >= -_ranked(-size, np.maximum(count - 1, 0))


def growth(size: Floats, values: Floats) -> Floats:
    """The mean over the large returns, divided by the mean over the smaller half.

    It is ours, and puts the paper's rank plots into one number. The smaller half is taken among
    the intervals in which ``values`` is defined, since on a tick-bound stock most of the smallest
    returns come with no step at all.
    """
    undefined = np.isnan(values)
    half = np.maximum(size.shape[-1] - undefined.sum(axis=-1, keepdims=True) - 1, 0) // 2
    middle = _ranked(np.where(undefined, np.inf, size), half)
    return ratio(mean(values, large(size)), mean(values, size <= middle))


def pareto_shape(l_cv: Floats) -> Floats:
    """The shape ξ = 2 − λ₁ / λ₂ of a generalized Pareto tail, from its :func:`tail_l_cv`.

    This is Hosking and Wallis (1987), whose k is −ξ. It is 0 for an exponential tail, positive for
    a power law and negative for a thinner tail.
    """
    return 2 - ratio(1, l_cv)


def tail_l_cv(values: Floats) -> Floats:
    """The ratio λ₂ / λ₁ of L-moments (L-CV), of the top quarter's excesses over the next value.

    λ₁ is their mean, and λ₂ half the mean absolute difference of two of them.
    """
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True) // 4
    top = np.partition(-values, most := count.max(), axis=-1)[..., : most + 1]
    ordered = -np.sort(top, axis=-1)  # largest first, NaN last
    place = np.arange(ordered.shape[-1])
    excess = ordered - np.take_along_axis(ordered, count, axis=-1)
    spread = mean(excess * (1 - 2 * ratio(place, count - 1)), place < count)
    return ratio(spread, mean(excess, place < count))
