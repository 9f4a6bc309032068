"""Means of a quantity against the rank of the return, as in Figs. 1, 3 and 6."""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.intervals import Returns
from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.measures import growth, large, mean, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import levelled, split
from tickreturns.core.study import Study, once_per_study, unlike_rates
from tickreturns.core.ticks import Floats, Ints

FEWEST_GROUPS, MOST_GROUPS = 4, 1000  # the paper's window is a thousandth of its sample


def group_count(intervals: int) -> int:
    """Groups of at least 25 intervals where possible, growing to 100 with the sample."""
    window = min(max(round(intervals**0.5), 25), 100)
    return min(max(intervals // window, FEWEST_GROUPS), MOST_GROUPS, intervals)


def _groups(study: Study) -> int:
    """Fewer for an unlike pool, whose slow tickers have few steps to average."""
    groups = group_count(len(study.intervals))
    return min(groups, max(groups // 3, FEWEST_GROUPS)) if unlike_rates(study) else groups


def group_size(study: Study) -> int:
    return round(len(study.intervals) / _groups(study))


def group_means(key: Floats, values: Floats, groups: int) -> Floats:
    """Means of ``values`` in equal groups, from the smallest ``key`` to the largest."""
    return _means_in_order(values, np.argsort(key, axis=-1), groups)


def _means_in_order(values: Floats, order: Ints, groups: int) -> Floats:
    ordered = np.take_along_axis(values, order, axis=-1)
    first, missing = np.arange(groups) * order.shape[-1] // groups, np.isnan(ordered)
    ordered[missing] = 0
    sums = np.add.reduceat(ordered, first, axis=-1)
    return ratio(sums, np.add.reduceat(~missing, first, axis=-1, dtype=np.int64))


def group_curve(
    bootstrap: BlockBootstrap, key: Floats, values: Floats, groups: int, x: Floats | None = None
) -> Curve:
    """:func:`group_means` with a band, against ``x`` or else the groups' mean key."""
    x = group_means(key, key, groups) if x is None else x
    return bootstrap.curve(x, lambda key, column: group_means(key, column, groups), key, values)


def percentiles(groups: int) -> Floats:
    return 100 * (np.arange(groups) + 0.5) / groups


def _ranks(study: Study, size: Floats) -> Floats:
    """Each return's rank within its ticker, from 0 to 1, so that all groups mix tickers alike."""
    rng, parts = np.random.default_rng([study.seed, 3]), []
    for part in split(study, size):
        # Equal returns would otherwise be ranked by the time of day.
        place = np.argsort(np.lexsort((rng.random(len(part)), part)))
        parts.append((place + rng.random(len(part))) / len(part))
    return np.concatenate(parts)


def _by_rank(study: Study, rank: Floats, *columns: Floats) -> list[Curve]:
    """A curve for each column. They share their resamples, which are sorted once."""
    groups = _groups(study)

    def means(key: Floats, *values: Floats) -> Floats:
        order = np.argsort(key, axis=-1)
        return np.stack([_means_in_order(one, order, groups) for one in values], axis=1)

    found = BlockBootstrap.of(study).curve(percentiles(groups), means, rank, *columns)
    return [Curve(found.x, *rows) for rows in np.swapaxes([found.y, found.low, found.high], 0, 1)]


def model_by_rank(draws: Returns, quantity: str, groups: int) -> Curve:
    return Curve(percentiles(groups), group_means(draws.size, getattr(draws, quantity), groups))


@dataclass(frozen=True)
class RankComparison:
    data: Curve
    shuffled: Curve
    model: Curve | None


def compare_by_rank(
    study: Study, quantity: str, model: Returns | NoFit | None = None
) -> RankComparison:
    """A quantity by rank in the data, the shuffled data and, if they exist, the model's draws.

    These are the paper's Figs. 3 and 6. It smooths with a running mean over all its stocks
    together. We take means of equal groups, and rank and level each ticker on its own.
    """
    modelled = (
        model_by_rank(model, quantity, _groups(study)) if isinstance(model, Returns) else None
    )
    return RankComparison(*_data_and_shuffled(study, quantity), modelled)


@once_per_study
def _data_and_shuffled(study: Study, quantity: str) -> tuple[Curve, Curve]:
    def curve(returns: Returns) -> Curve:
        # A shuffle changes σ, and with it the level of Δg, by another factor for each ticker.
        like = study.intervals.step if quantity == "step" else None
        values = levelled(study, getattr(returns, quantity), like)
        return _by_rank(study, _ranks(study, returns.size), values)[0]

    return curve(study.intervals), curve(study.shuffled)


@dataclass(frozen=True)
class LargestTicks:
    """The five largest ticks on one side of G."""

    curves: tuple[Curve, ...]
    growth: float  # of the very largest, from the smaller half of returns to the large ones
    sum_when_large: float


def largest_ticks(study: Study, sizes: Floats) -> LargestTicks:
    """The paper's Fig. 1, for one side of G. A step that an interval lacks is left out."""
    rank, columns = _ranks(study, study.intervals.size), [levelled(study, x) for x in sizes.T]
    return LargestTicks(
        tuple(_by_rank(study, rank, *columns)),
        float(growth(rank, columns[0])),
        float(mean(np.nansum(sizes, axis=1), large(rank))),
    )


@once_per_study
def both_sides(study: Study) -> tuple[LargestTicks, LargestTicks]:
    """With G, then against it."""
    data = study.intervals
    return largest_ticks(study, data.largest_with), largest_ticks(study, data.largest_against)


@dataclass(frozen=True)
class DiffusionCheck:
    """Eq. 6: the mean of G² against the mean of DN, in groups of similar D."""

    curve: Curve
    ratio: Estimate  # 1 for equal steps with independent signs


def diffusion_check(study: Study) -> DiffusionCheck:
    """ΣG² / Σ nΔg², overall and in groups. The equation is the paper's, and this check ours."""
    expected, squares = study.intervals.diffusion, study.intervals.total**2
    groups = min(group_count(len(squares)), 12)
    curve = group_curve(BlockBootstrap.of(study), expected, squares, groups)
    overall = BlockBootstrap.of(study).estimate(
        lambda above, below: ratio(mean(above), mean(below)), squares, expected
    )
    return DiffusionCheck(curve, overall)
