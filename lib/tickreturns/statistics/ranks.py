"""Means of a quantity against the rank of the return, as in Figs. 1, 3 and 6."""

from dataclasses import dataclass

import numpy as np

from tickreturns.intervals import LARGEST, Returns
from tickreturns.statistics.bootstrap import Bootstrap
from tickreturns.statistics.measures import growth, large, mean, ratio
from tickreturns.statistics.results import Curve, Estimate, NoFit
from tickreturns.study import Study
from tickreturns.ticks import Floats

FEWEST_GROUPS, MOST_GROUPS = 4, 1000  # the paper's window is a thousandth of its sample


def group_count(intervals: int) -> int:
    """Groups of at least 25 intervals where possible, growing to 100 with the sample."""
    window = min(max(round(intervals**0.5), 25), 100)
    return min(max(intervals // window, FEWEST_GROUPS), MOST_GROUPS, intervals)


def group_size(study: Study) -> int:
    return round(len(study.intervals) / group_count(len(study.intervals)))


def group_means(key: Floats, values: Floats, groups: int) -> Floats:
    """Means of ``values`` in equal groups, from the smallest ``key`` to the largest."""
    ordered = np.take_along_axis(values, np.argsort(key, axis=-1), axis=-1)
    first = np.arange(groups) * key.shape[-1] // groups
    sums = np.add.reduceat(np.nan_to_num(ordered), first, axis=-1)
    return ratio(sums, np.add.reduceat(~np.isnan(ordered), first, axis=-1, dtype=np.int64))


def by_rank(study: Study, size: Floats, values: Floats, *, band: bool = True) -> Curve:
    """``values`` against the percentile of ``size``, in the study's number of groups."""
    groups = group_count(len(study.intervals))
    percentile = 100 * (np.arange(groups) + 0.5) / groups
    # Equal returns would otherwise be ranked by the time of day.
    tie_break = np.random.default_rng([study.seed, 3]).random(len(size))
    rank = np.argsort(np.lexsort((tie_break, size))).astype(float)
    if not band:
        return Curve(percentile, group_means(rank, values, groups))
    return Bootstrap.of(study).curve(
        percentile, lambda key, column: group_means(key, column, groups), rank, values
    )


@dataclass(frozen=True)
class RankComparison:
    data: Curve
    shuffled: Curve
    model: Curve | None


def compare_by_rank(
    study: Study, quantity: str, model: Returns | NoFit | None = None
) -> RankComparison:
    """A quantity by rank in the data, the shuffled data and, if they exist, the model's draws."""

    def curve(returns: Returns, band: bool) -> Curve:
        return by_rank(study, returns.size, getattr(returns, quantity), band=band)

    return RankComparison(
        curve(study.intervals, True),
        curve(study.shuffled, True),
        curve(model, False) if isinstance(model, Returns) else None,
    )


@dataclass(frozen=True)
class LargestTicks:
    """The five largest ticks on one side of G."""

    curves: tuple[Curve, ...]
    growth: float  # of the very largest, from the smaller half of returns to the large ones
    sum_when_large: float


def largest_ticks(study: Study, sizes: Floats) -> LargestTicks:
    size = study.intervals.size
    return LargestTicks(
        tuple(by_rank(study, size, sizes[:, place]) for place in range(LARGEST)),
        float(growth(size, sizes[:, 0])) if np.isfinite(sizes).any() else np.nan,
        float(mean(np.nansum(sizes, axis=1), large(size))),
    )


@dataclass(frozen=True)
class DiffusionCheck:
    """Eq. 6: the mean of G² against the mean of DN, in groups of similar D."""

    curve: Curve
    ratio: Estimate  # 1 for equal steps with independent signs


def diffusion_check(study: Study) -> DiffusionCheck:
    expected, squares = study.intervals.diffusion, study.intervals.total**2
    groups = min(group_count(len(squares)), 12)
    curve = Bootstrap.of(study).curve(
        group_means(expected, expected, groups),
        lambda key, column: group_means(key, column, groups),
        expected,
        squares,
    )
    overall = Bootstrap.of(study).estimate(
        lambda above, below: ratio(mean(above), mean(below)), squares, expected
    )
    return DiffusionCheck(curve, overall)
