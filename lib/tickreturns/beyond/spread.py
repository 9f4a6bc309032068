"""Are the steps wide when the spread is? The question is ours: the paper never names the spread."""

from dataclasses import dataclass

import numpy as np

from tickreturns.beyond.drivers import PINNED_SCATTER
from tickreturns.beyond.intraday_profile import hours
from tickreturns.core.statistics.distributions import Density, density
from tickreturns.core.statistics.measures import correlation, ratio, signed_square, std
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.statistics.within import (
    FEWEST_INTERVALS,
    equalize_means,
    split_by_ticker,
    within,
)
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats
from tickreturns.paper.statistics.ladder import kurtosis_gap
from tickreturns.paper.statistics.seasonal_adjustment import deseasonalize


@dataclass(frozen=True)
class SpreadLink:
    plane: Density  # Δg against the spread
    r_squared: Estimate | NoFit
    r_squared_beyond_clock: Estimate | NoFit  # once both have lost their daily pattern
    drop: Estimate | NoFit  # of the kurtosis, when G is divided by its interval's mean spread


@once_per_study
def spread_link(study: Study) -> SpreadLink | NoFit:
    """The signed R² of Δg on the mean spread, and what the spread accounts for in the tails."""
    data = study.intervals
    if len(data) < FEWEST_INTERVALS:
        return NoFit(f"it needs {FEWEST_INTERVALS} intervals, and there are {len(data)}")
    spread, step = equalize_means(study, data.spread), equalize_means(study, data.step)
    if not np.nanmean(spread) or not ratio(std(spread), np.nanmean(spread)) > PINNED_SCATTER:
        return NoFit("the spread hardly varies")

    def r_squared(*series: Floats) -> Estimate | NoFit:
        return within(study, correlation, *series, finish=signed_square)

    def deseasonalized(values: Floats) -> Floats:
        by_ticker = map(
            deseasonalize, split_by_ticker(study, values), split_by_ticker(study, hours(data))
        )
        return np.concatenate(list(by_ticker))

    return SpreadLink(
        density(spread, step),
        r_squared(data.spread, data.step),
        r_squared(deseasonalized(data.spread), deseasonalized(data.step)),
        kurtosis_drop(study, ratio(data.total, data.spread)),
    )


def kurtosis_drop(study: Study, scaled: Floats) -> Estimate | NoFit:
    """Return the excess kurtosis of G minus that of ``scaled``, on the intervals that have both."""
    return kurtosis_gap(study, np.where(np.isnan(scaled), np.nan, study.intervals.total), scaled)
