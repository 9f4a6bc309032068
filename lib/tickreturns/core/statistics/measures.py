"""Plain statistics of arrays.

They work along the last axis, so that one call measures many resamples, one to a row. They leave
out NaN values, and give NaN where they are undefined.
"""

from typing import Any

import numpy as np

from tickreturns.core.ticks import Bools, Floats, Ints

LARGE_SHARE = 0.05  # "large returns" are this share of the intervals
RUN = 100  # measures of memory average over this many orders, so that they do not depend on N


def ratio(numerator: Any, denominator: Any) -> Floats:
    """Divide without a warning, giving NaN where the quotient is not finite."""
    with np.errstate(all="ignore"):
        quotient = np.divide(numerator, denominator)
    return np.where(np.isfinite(quotient), quotient, np.nan)


def signed_square(r: Floats) -> Floats:
    """Return R² with the sign of the correlation r."""
    return r * np.abs(r)


def mean(values: Floats, among: Bools | bool = True) -> Floats:
    """Return the mean of the values that are not NaN and for which ``among`` is true."""
    if among is True:
        total = values.sum(axis=-1)
        if not np.isnan(total).any():  # the usual case, which needs no mask
            return ratio(total, values.shape[-1])
    included = ~np.isnan(values) & among
    return ratio(np.where(included, values, 0).sum(axis=-1), included.sum(axis=-1))


def centred(values: Floats) -> Floats:
    """Subtract the mean."""
    return values - mean(values)[..., None]


def less_group_means(values: Floats, groups: Ints) -> Floats:
    """Subtract from each value the mean of its group, such as its day. No value may be NaN."""
    group_means = ratio(np.bincount(groups, values), np.bincount(groups))
    return values - group_means[groups]


def std(values: Floats) -> Floats:
    """Return the standard deviation √(Σ (x − x̄)² / n)."""
    return np.sqrt(mean(centred(values) ** 2))


def excess_kurtosis(values: Floats) -> Floats:
    """Return the sample excess kurtosis, G₂ = ((n + 1) g₂ + 6)(n − 1) / ((n − 2)(n − 3)).

    Here g₂ = m₄ / m₂² − 3, and mₖ is the k-th central moment. This is the kurtosis of pandas, and
    of scipy with ``bias=False``. For a Gaussian it is 0 on average, even in a small sample, and for
    heavier tails it is positive.
    """
    squares = centred(values) ** 2
    count = (~np.isnan(values)).sum(axis=-1)
    return kurtosis_from_moments(mean(squares), mean(squares**2), count)


def kurtosis_from_moments(second: Floats, fourth: Floats, count: Floats | Ints) -> Floats:
    """Return :func:`excess_kurtosis` from the central moments m₂ and m₄ of ``count`` values."""
    uncorrected = ratio(fourth, second**2) - 3
    return ratio(((count + 1) * uncorrected + 6) * (count - 1), (count - 2) * (count - 3))


def covariance(first: Floats, second: Floats) -> Floats:
    """Return mean(xy) − mean(x) mean(y), over the pairs in which both values are defined."""
    both_defined = ~np.isnan(first + second)
    return mean(first * second) - mean(first, both_defined) * mean(second, both_defined)


def correlation(first: Floats, second: Floats) -> Floats:
    """Return Pearson's r, over the pairs in which both values are defined."""
    both_defined = ~np.isnan(first + second)
    if both_defined.all():
        first, second = centred(first), centred(second)
    else:
        first, second = _centred_among(first, both_defined), _centred_among(second, both_defined)
    product_of_squares = np.vecdot(first, first) * np.vecdot(second, second)
    return ratio(np.vecdot(first, second), np.sqrt(product_of_squares))


def _centred_among(values: Floats, included: Bools) -> Floats:
    """Centre the included values on their own mean, and set the others to 0."""
    deviations = np.where(included, values, 0.0)
    count = np.maximum(included.sum(axis=-1, keepdims=True), 1)
    deviations -= deviations.sum(axis=-1, keepdims=True) / count
    deviations *= included
    return deviations


def _order_statistic(values: Floats, rank: Ints) -> Floats:
    """Return each row's value of the given rank, where rank 0 is the smallest and NaN is last.

    Each row has a rank of its own. Only the values between the lowest and highest are sorted.
    """
    lowest_rank, highest_rank = rank.min(), rank.max()
    smallest = np.partition(values, highest_rank, axis=-1)[..., : highest_rank + 1]
    if lowest_rank == highest_rank:
        return smallest[..., -1:]
    candidates = np.partition(smallest, lowest_rank, axis=-1)[..., lowest_rank:]
    return np.take_along_axis(np.sort(candidates, axis=-1), rank - lowest_rank, axis=-1)


def large(size: Floats) -> Bools:
    """Mark the largest 5% of the absolute returns, and any that tie with the smallest of those."""
    defined_count = (~np.isnan(size)).sum(axis=-1, keepdims=True)
    large_count = np.round(LARGE_SHARE * defined_count).astype(int)
    threshold = -_order_statistic(-size, np.maximum(large_count - 1, 0))
    return size >= threshold


def growth(size: Floats, values: Floats) -> Floats:
    """Return the mean value over the large returns, divided by that over the smaller half.

    This measure is ours, and puts one of the paper's rank plots into a single number. The smaller
    half is taken among the intervals in which ``values`` is defined, because in a stock with a
    large tick most of the smallest returns have no step at all.

    Args:
        size: The absolute return of each interval.
        values: The quantity to compare, such as the mean step Δg.
    """
    undefined = np.isnan(values)
    defined_count = size.shape[-1] - undefined.sum(axis=-1, keepdims=True)
    median_rank = np.maximum(defined_count - 1, 0) // 2
    median_size = _order_statistic(np.where(undefined, np.inf, size), median_rank)
    return ratio(mean(values, large(size)), mean(values, size <= median_size))


def pareto_shape(l_cv: Floats) -> Floats:
    """Return the shape ξ = 2 − λ₁ / λ₂ of a generalized Pareto tail, from its :func:`tail_l_cv`.

    The estimator is that of Hosking and Wallis (1987), whose k is −ξ. The shape is 0 for an
    exponential tail, positive for a power law and negative for a thinner tail.
    """
    return 2 - ratio(1, l_cv)


def tail_l_cv(values: Floats) -> Floats:
    """Return the ratio λ₂ / λ₁ of L-moments (the L-CV) of the upper tail.

    The tail is the largest quarter of the values, each measured as its excess over the next value
    below that quarter. λ₁ is the mean excess, and λ₂ is half the mean absolute difference between
    two excesses. With the k excesses in descending order, λ₂ = mean of xᵢ (1 − 2i / (k − 1)).
    """
    tail_count = (~np.isnan(values)).sum(axis=-1, keepdims=True) // 4
    longest_tail = tail_count.max()
    # Negating puts the largest first, and leaves NaN last.
    negated_tail = np.partition(-values, longest_tail, axis=-1)[..., : longest_tail + 1]
    descending = -np.sort(negated_tail, axis=-1)
    threshold = np.take_along_axis(descending, tail_count, axis=-1)
    excess = descending - threshold

    rank = np.arange(descending.shape[-1])
    in_tail = rank < tail_count
    first_l_moment = mean(excess, in_tail)
    second_l_moment = mean(excess * (1 - 2 * ratio(rank, tail_count - 1)), in_tail)
    return ratio(second_l_moment, first_l_moment)
