"""Measures of what happens within tickers.

A mixture of unlike tickers has tails and correlations that none of them has. So each ticker is
measured on its own, and the pool's value is a weighted mean, which lies among theirs.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.core.statistics.bootstrap import (
    FEWEST_BLOCKS,
    LEAST_DEFINED_SHARE,
    MOST_RESAMPLES,
    BlockBootstrap,
    expanded_percentiles,
    jackknife_margin,
)
from tickreturns.core.statistics.measures import mean, ratio
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.core.ticks import Bools, Floats, Ints

Parts = Callable[..., Floats | tuple[Floats, ...]]

FEWEST_INTERVALS = 50  # of all tickers together
FEWEST_FOR_TAILS = 200  # ten large returns
FEWEST_OF_A_TICKER = 20  # intervals
MANY_TICKERS = 10  # from here on, their scatter is a second measure of the error
UNDEFINED = "the quantity that it measures is undefined, or does not vary"
RESAMPLES_OF_MANY = 40  # of each; dealt into many combinations, since tickers are independent


@dataclass(frozen=True, repr=False)
class Pooled(Estimate):
    """An estimate with its tickers' own values, standard errors and shares of the weight.

    A ticker that could not be measured has the weight 0 and the value NaN.
    """

    values: Floats
    errors: Floats
    weights: Floats

    @property
    def measured(self) -> Bools:
        return self.weights > 0


def speaks_for(study: Study, tickers: Bools) -> bool:
    """Whether some tickers are enough of a pool: a quarter of them, with half of its intervals."""
    return bool(
        tickers.mean() >= 0.25 and np.dot(tickers, study.strata) >= len(study.intervals) / 2
    )


def split(study: Study, values: NDArray[Any]) -> list[NDArray[Any]]:
    """A series of intervals, ticker by ticker."""
    return np.split(values, np.cumsum(study.strata)[:-1], axis=-1)


def levelled(study: Study, values: Floats, like: Floats | None = None) -> Floats:
    """A positive quantity, with each ticker's mean brought to the mean of all, or of ``like``."""
    if len(study.strata) == 1:
        return values
    means = np.array([mean(part) for part in split(study, values)])
    return values * np.repeat(ratio(mean(values if like is None else like), means), study.strata)


def within(
    study: Study,
    statistic: Parts,
    *series: Floats,
    finish: Callable[..., Floats] = np.asarray,
    fewest: int = 0,
    counted: Bools | None = None,
) -> Pooled | NoFit:
    """The mean of a statistic over tickers, each weighted by its intervals, and its interval.

    Args:
        study: Gives the tickers and the seed.
        statistic: Gives one value or several parts along the last axis of the series.
        series: One value per interval, or a row of them per shuffle. An interval counts if it is
            defined in every series that is not a shuffle. These give a ticker its weight.
        finish: Makes the measure of the averaged parts. A ratio is taken here, after averaging,
            because the ratio of a thin ticker is biased.
        fewest: The number of intervals that must count.
        counted: Narrows the intervals that count.
    """

    def parts(*rows: Floats) -> Floats:
        found = statistic(*rows)
        return np.stack(found if isinstance(found, tuple) else [found], axis=-1)

    defined = np.ones(len(study.intervals), dtype=bool) if counted is None else counted
    for one in series:
        if one.ndim == 1:
            defined = defined & ~np.isnan(one)
    counts, thin = _counts(study, defined)
    if not fewest and not counts[~thin].any():
        few = f"no ticker has {FEWEST_OF_A_TICKER} intervals that count"
        return NoFit(few if thin.any() else "no interval counts")
    if counts[~thin].sum() < fewest:
        kind = "intervals" if defined.all() else "intervals with enough price moves"
        among = f" in tickers that have {FEWEST_OF_A_TICKER} each" if thin.any() else ""
        return NoFit(f"it needs {fewest} {kind}{among}, and there are {counts[~thin].sum()}")

    rng, many = np.random.default_rng([study.seed, 2]), _effective(counts[~thin]) >= MANY_TICKERS
    resamples = RESAMPLES_OF_MANY if many else BlockBootstrap.of(study).resamples
    tables = np.broadcast_arrays(*map(np.atleast_2d, series))
    places, values, draws, blocks = [], [], [], []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice|Mean of empty slice|Degrees of freedom")
        for place, own in enumerate(zip(*(split(study, table) for table in tables), strict=True)):
            if thin[place] or not np.isfinite(value := np.nanmean(parts(*own), axis=0)).all():
                continue
            bootstrap = BlockBootstrap([study.strata[place]], study.seed)
            places.append(place)
            values.append(value)
            draws.append(bootstrap.resample(parts, own, rng, resamples))
            blocks.append(study.strata[place] / bootstrap.block)
        if not places:
            return NoFit(UNDEFINED)
        weights = counts[places] / counts[places].sum()
        each, resampled = np.array(values), np.array(draws)

        def measure(of: Floats) -> Floats:
            return finish(*np.moveaxis(of, -1, 0))

        value = float(measure(weights @ each))
        low, high = _pooled_interval(measure, each, resampled, weights, np.array(blocks), rng)
        by_ticker = np.full((3, len(counts)), [[np.nan], [np.nan], [0.0]])
        by_ticker[:, places] = measure(each), np.nanstd(measure(resampled), axis=1), weights
    return Pooled(value, low, high, *by_ticker)


def point_estimate(study: Study, statistic: Callable[..., Floats], *series: Floats) -> float:
    """The value that :func:`within` gives, without the cost of its interval."""
    counts, thin = _counts(study, ~np.isnan(sum(series)))
    each = np.array(
        [statistic(*own) for own in zip(*(split(study, x) for x in series), strict=True)]
    )
    return float(np.average(each[usable := ~thin & np.isfinite(each)], weights=counts[usable]))


def _counts(study: Study, counted: Bools) -> tuple[Ints, Bools]:
    """Each ticker's intervals that count, and whether they are too few for a pool."""
    counts = np.array([part.sum() for part in split(study, counted)])
    return counts, (counts < FEWEST_OF_A_TICKER) & (len(counts) > 1)


def _effective(weights: NDArray[Any]) -> float:
    """Kish's effective sample size (Σw)² / Σw²: how many equal tickers would average as well."""
    return float(weights.sum() ** 2 / (weights @ weights))


def _pooled_interval(
    measure: Callable[[Floats], Floats],
    each: Floats,
    draws: Floats,
    weights: Floats,
    blocks: Floats,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """The 95% interval of measure(Σ wₜ θₜ), where ticker t has the parts θₜ and the weight wₜ.

    One ticker gets the expanded percentile interval of its block bootstrap. The interval of a
    pool is ours, and takes the tickers as independent, though they share their days' news:

    1. With θ*ₜ a resample of ticker t, mₜ the mean of those and bₜ its number of blocks, a
       resample of the pool is Σ wₜ [θₜ + ‖w‖ (mₜ − θₜ) + √(bₜ / (bₜ − 1)) (θ*ₜ − mₜ)].
       The root undoes the variance that a bootstrap loses on few blocks. The bias mₜ − θₜ does not
       average out over tickers as the scatter does, so ‖w‖ = √Σ wₜ² shrinks it alike.
    2. Its percentiles are expanded as for B = 1 / Σ (wₜ² / bₜ) blocks. There is no interval if B is
       under five, or if more than 5% of the resamples are undefined.
    3. From ten effective tickers on, it is widened to hold the jackknife interval that leaves out
       one ticker at a time, which sees differences between them that no resample does.

    Args:
        measure: Makes the measure of parts that lie along the last axis.
        each: The parts θₜ, with the axes ticker and part.
        draws: Their resamples, with the axes ticker, resample and part.
        weights: They add up to 1.
        blocks: The number bₜ of blocks in each ticker.
        rng: Combines the few resamples of many tickers into many of the pool.
    """
    defined = np.isfinite(draws).all(axis=-1).mean(axis=-1)
    effective_blocks = 1 / (weights**2 / blocks).sum()
    if effective_blocks < FEWEST_BLOCKS or weights @ defined < LEAST_DEFINED_SHARE:
        return math.nan, math.nan
    if len(weights) == 1:
        low, high = expanded_percentiles(measure(draws[0]), effective_blocks)
        return float(low), float(high)
    centre = np.nanmean(draws, axis=1)
    middle = weights @ (each + np.linalg.norm(weights) * (centre - each))
    deviations = np.nan_to_num(draws - centre[:, None])
    if draws.shape[1] == RESAMPLES_OF_MANY:
        dealt = rng.integers(RESAMPLES_OF_MANY, size=(len(weights), MOST_RESAMPLES, 1))
        deviations = np.take_along_axis(deviations, dealt, axis=1)
    scatter = np.einsum("t,trp->rp", weights * np.sqrt(blocks / (blocks - 1)), deviations)
    low, high = expanded_percentiles(measure(middle + scatter), effective_blocks)
    if (tickers := _effective(weights)) >= MANY_TICKERS:
        total = weights @ each
        without_one = measure((total - weights[:, None] * each) / (1 - weights[:, None]))
        reach = jackknife_margin(without_one, tickers)
        low, high = np.fmin(low, measure(total) - reach), np.fmax(high, measure(total) + reach)
    return float(low), float(high)
