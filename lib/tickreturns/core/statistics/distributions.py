"""Distributions: tails, histograms and joint densities."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.measures import LARGE_SHARE, correlation, mean, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats

FEWEST_IN_TAIL = 10


def levels(values: Floats, count: int = 40) -> Floats:
    """Even steps from zero to just under the largest value."""
    return np.linspace(0, np.nanmax(values, initial=0), count, endpoint=False)


def exceeding(values: Floats, x: Floats) -> Floats:
    """The share of defined values above each of the ascending x, along the last axis."""
    return _shares_beyond(_passed(values, x), len(x))


def _passed(values: Floats, x: Floats) -> NDArray[Any]:
    """One more than the number of the ascending x that each value exceeds, and 0 for NaN."""
    passed = (~np.isnan(values)).astype(np.min_scalar_type(len(x) + 1))
    for level in x:
        passed += values > level
    return passed


def _shares_beyond(passed: NDArray[Any], levels: int) -> Floats:
    rows = passed.reshape(-1, passed.shape[-1])
    counts = np.array([np.bincount(row, minlength=levels + 2) for row in rows])
    beyond = counts[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return ratio(beyond[:, 1:], beyond[:, :1]).reshape(*passed.shape[:-1], levels)


def survival(values: Floats, x: Floats, bootstrap: BlockBootstrap | None = None) -> Curve:
    """P(value > x), with a band if a bootstrap is given."""
    if bootstrap is None:
        return Curve(x, exceeding(values, x))
    return bootstrap.curve(x, lambda passed: _shares_beyond(passed, len(x)), _passed(values, x))


def gaussian_survival(x: Floats) -> Curve:
    """P(|z| > x) for a standard Gaussian z."""
    return Curve(x, np.array([math.erfc(level / math.sqrt(2)) for level in x]))


@dataclass(frozen=True)
class Tails:
    data: Curve
    shuffled: Curve
    gaussian: Curve


def return_tails(study: Study) -> Tails:
    """The tail of |G| before and after shuffling, each in its own standard deviations."""
    x, bootstrap = levels(study.intervals.size), BlockBootstrap.of(study)
    return Tails(
        survival(study.intervals.size, x, bootstrap),
        survival(study.shuffled.size, x, bootstrap),
        gaussian_survival(x),
    )


def hill(size: Floats, count: int) -> Floats:
    """The exponent in P(|G| > x) ~ x^-ζ, by Hill (1975): 1 / mean of ln(xᵢ / x_{k+1}), i ≤ k.

    The sizes are ordered from the largest down, and k is ``count``.
    """
    top = np.partition(size, -count - 1, axis=-1)[..., -count - 1 :]
    return ratio(1, mean(np.log(ratio(top[..., 1:], top[..., :1]))))


def tail_exponent(study: Study, share: float = LARGE_SHARE) -> Estimate | NoFit:
    """:func:`hill` on the largest ``share`` of all tickers' returns together."""
    size = study.intervals.size
    count = math.ceil(share * len(size))
    if count < FEWEST_IN_TAIL:
        return NoFit(f"that tail holds only {count} of the {FEWEST_IN_TAIL} intervals needed")
    if np.count_nonzero(size) <= count:
        return NoFit("that tail reaches down to returns of zero")
    return BlockBootstrap.of(study).estimate(lambda column: hill(column, count), size)


def bin_edges(values: Floats, bins: int) -> Floats:
    """About ``bins`` even bins; for whole numbers each holds equally many of them."""
    low, high = values.min(), values.max()
    if low == high or np.array_equal(values, np.round(values)):
        width = max(math.ceil((high - low) / bins), 1)
        return np.arange(low - 0.5, high + width, width)
    return np.linspace(low, high, bins + 1)


def bin_count(intervals: int) -> int:
    return min(max(round(3 * intervals ** (1 / 3)), 6), 60)


def histogram(values: Floats) -> Curve:
    """The probability density in about 3 ∛n even bins, and at most 60."""
    edges = bin_edges(values, bin_count(len(values)))
    return Curve((edges[1:] + edges[:-1]) / 2, np.histogram(values, edges, density=True)[0])


@dataclass(frozen=True)
class Density:
    """Counts of intervals in a plane, and the least-squares line through them."""

    x_edges: Floats
    y_edges: Floats
    counts: Floats
    line: Curve
    slope: float
    r_squared: float
    left_out: int


def density(x: Floats, y: Floats) -> Density:
    """The paper's Figs. 2, 5 and 7: counts in cells, and y on x by ordinary least squares."""
    defined = ~np.isnan(x) & ~np.isnan(y)
    x, y = x[defined], y[defined]
    bins = bin_count(len(x))
    counts, x_edges, y_edges = np.histogram2d(x, y, [bin_edges(x, bins), bin_edges(y, bins)])
    r = correlation(x, y)
    ends = np.array([x.min(), x.max()])
    slope = float(r * ratio(y.std(), x.std()))
    line = Curve(ends, y.mean() + slope * (ends - x.mean()))
    return Density(x_edges, y_edges, counts, line, slope, float(r**2), int((~defined).sum()))
