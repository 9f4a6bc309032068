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
from scipy.special import stdtrit

from tickreturns.statistics.bootstrap import (
    FEWEST_BLOCKS,
    LEAST_DEFINED_SHARE,
    MOST_RESAMPLES,
    Bootstrap,
    expanded_percentiles,
)
from tickreturns.statistics.measures import mean, ratio
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study
from tickreturns.ticks import Floats

Parts = Callable[..., Floats | tuple[Floats, ...]]

FEWEST_INTERVALS = 50  # of all tickers together
FEWEST_OF_A_TICKER = 20  # intervals
MANY_TICKERS = 10  # from here on, their scatter is a second measure of the error
RESAMPLES_OF_MANY = 40  # of each; dealt into many combinations, since tickers are independent


@dataclass(frozen=True)
class Pooled(Estimate):
    """An estimate with its tickers' own values, standard errors and shares of the weight.

    A ticker that could not be measured has the weight 0 and the value NaN.
    """

    values: Floats
    errors: Floats
    weights: Floats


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
    counted: Floats | None = None,
) -> Pooled | NoFit:
    """The mean of a statistic over tickers, each weighted by its intervals, and its interval.

    Args:
        study: Gives the tickers and the seed.
        statistic: Gives one value or several parts along the last axis of the series.
        series: One value per interval, or a row of them per shuffle. An interval counts if it is
            defined in every series that is not a shuffle.
        finish: Makes the measure of the averaged parts. A ratio is taken here, after averaging,
            because the ratio of a thin ticker is biased.
        fewest: The number of intervals that must count.
        counted: Decides which intervals count, where all the series are shuffles.
    """

    def parts(*rows: Floats) -> Floats:
        found = statistic(*rows)
        return np.stack(found if isinstance(found, tuple) else [found], axis=-1)

    defined = ~np.isnan(
        sum(
            (one for one in series if one.ndim == 1),
            study.intervals.total if counted is None else counted,
        )
    )
    counts = np.array([part.sum() for part in split(study, defined)])
    thin = (counts < FEWEST_OF_A_TICKER) & (len(counts) > 1)
    if counts[~thin].sum() < max(fewest, 1):
        kind = "intervals" if defined.all() else "intervals with enough price moves"
        among = f" in tickers that have {FEWEST_OF_A_TICKER} each" if thin.any() else ""
        return NoFit(
            f"it needs {max(fewest, 1)} {kind}{among}, and there are {counts[~thin].sum()}"
        )

    rng, many = np.random.default_rng([study.seed, 2]), _effective(counts[~thin]) >= MANY_TICKERS
    resamples = RESAMPLES_OF_MANY if many else Bootstrap.of(study).resamples
    tables = np.broadcast_arrays(*map(np.atleast_2d, series))
    places, values, draws, blocks = [], [], [], []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice|Mean of empty slice|Degrees of freedom")
        for place, own in enumerate(zip(*(split(study, table) for table in tables), strict=True)):
            if thin[place] or not np.isfinite(value := np.nanmean(parts(*own), axis=0)).all():
                continue
            bootstrap = Bootstrap([study.strata[place]], study.seed)
            places.append(place)
            values.append(value)
            draws.append(bootstrap.resample(parts, own, rng, resamples))
            blocks.append(study.strata[place] / bootstrap.block)
        if not places:
            return NoFit("the quantity that it measures does not vary")
        weights = counts[places] / counts[places].sum()
        each, resampled = np.array(values), np.array(draws)

        def measure(of: Floats) -> Floats:
            return finish(*np.moveaxis(of, -1, 0))

        value = float(measure(weights @ each))
        low, high = _interval(measure, each, resampled, weights, np.array(blocks), rng)
        by_ticker = np.full((3, len(counts)), [[np.nan], [np.nan], [0.0]])
        by_ticker[:, places] = measure(each), np.nanstd(measure(resampled), axis=1), weights
    return Pooled(value, low, high, *by_ticker)


def _effective(weights: NDArray[Any]) -> float:
    """How many equal tickers would average as well as these."""
    return float(weights.sum() ** 2 / (weights @ weights))


def _interval(
    measure: Callable[[Floats], Floats],
    each: Floats,
    draws: Floats,
    weights: Floats,
    blocks: Floats,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """``draws`` has the axes ticker, resample and part."""
    defined = np.isfinite(draws).all(axis=-1).mean(axis=-1)
    spread_over = 1 / (weights**2 / blocks).sum()
    if spread_over < FEWEST_BLOCKS or weights @ defined < LEAST_DEFINED_SHARE:
        return math.nan, math.nan
    if len(weights) == 1:
        low, high = expanded_percentiles(measure(draws[0]), spread_over)
        return float(low), float(high)
    # The bootstrap's bias does not average out as its scatter does, so it is shrunk alike.
    centre = np.nanmean(draws, axis=1)
    middle = weights @ (each + np.linalg.norm(weights) * (centre - each))
    few_blocks = np.sqrt(blocks / (blocks - 1))
    deviations = np.nan_to_num(draws - centre[:, None])
    if draws.shape[1] == RESAMPLES_OF_MANY:
        dealt = rng.integers(RESAMPLES_OF_MANY, size=(len(weights), MOST_RESAMPLES, 1))
        deviations = np.take_along_axis(deviations, dealt, axis=1)
    scatter = np.einsum("t,trp->rp", weights * few_blocks, deviations)
    low, high = expanded_percentiles(measure(middle + scatter), spread_over)
    if (tickers := _effective(weights)) >= MANY_TICKERS:
        total = weights @ each
        without_one = measure((total - weights[:, None] * each) / (1 - weights[:, None]))
        reach = stdtrit(tickers - 1, 0.975) * np.sqrt((len(weights) - 1) * without_one.var())
        low, high = np.fmin(low, measure(total) - reach), np.fmax(high, measure(total) + reach)
    return float(low), float(high)
