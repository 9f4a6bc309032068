"""Are the steps wide when the spread is? The question is ours: the paper never names the spread."""

from dataclasses import dataclass

import numpy as np

from tickreturns.intervals import starts
from tickreturns.statistics.distributions import (
    Density,
    density,
    gaussian_survival,
    levels,
    survival,
)
from tickreturns.statistics.intraday_profile import hours
from tickreturns.statistics.ladder import kurtosis_gap
from tickreturns.statistics.measures import (
    correlation,
    excess_kurtosis,
    ratio,
    signed_square,
    std,
)
from tickreturns.statistics.results import Curve, Estimate, NoFit
from tickreturns.statistics.seasonal_adjustment import deseasonalize
from tickreturns.statistics.within import FEWEST_INTERVALS, levelled, split, within
from tickreturns.study import Study
from tickreturns.ticks import Floats

PINNED_SCATTER = 0.02  # a spread that varies less than this share of its mean explains nothing


@dataclass(frozen=True)
class Scaled:
    """The returns in some unit."""

    tail: Curve
    kurtosis: Estimate | NoFit


@dataclass(frozen=True)
class Liquidity:
    plane: Density  # Δg against the spread
    r_squared: Estimate | NoFit
    r_squared_beyond_clock: Estimate | NoFit  # once both have lost their daily pattern
    plain: Scaled
    by_spread: Scaled  # G over the interval's own mean spread
    by_earlier_spread: Scaled  # over that of the interval before, where there is one
    drop: Estimate | NoFit  # of the kurtosis, from plain to by_spread
    earlier_drop: Estimate | NoFit  # to by_earlier_spread, on the intervals that have both
    gaussian: Curve


def liquidity(study: Study) -> Liquidity | NoFit:
    """The signed R² of Δg on the mean spread, and the kurtosis of G divided by a spread."""
    data = study.intervals
    if len(data) < FEWEST_INTERVALS:
        return NoFit(f"it needs {FEWEST_INTERVALS} intervals, and there are {len(data)}")
    spread, step = levelled(study, data.spread), levelled(study, data.step)
    if not np.nanmean(spread) or not ratio(std(spread), np.nanmean(spread)) > PINNED_SCATTER:
        return NoFit("the spread hardly varies")
    stretches = (starts(ticks, study.interval_length)[1] for ticks in study.ticks)
    follows = np.concatenate([np.diff(stretch, prepend=-1) == 0 for stretch in stretches])
    own = ratio(data.total, data.spread)
    earlier = np.where(follows, ratio(data.total, np.roll(data.spread, 1)), np.nan)
    x = levels(data.size)

    def r_squared(*series: Floats) -> Estimate | NoFit:
        return within(study, correlation, *series, finish=signed_square)

    def beyond_clock(values: Floats) -> Floats:
        parts = zip(split(study, values), split(study, hours(data)), strict=True)
        return np.concatenate([deseasonalize(*one) for one in parts])

    def scaled(values: Floats) -> Scaled:
        standard = np.concatenate([ratio(one, std(one)) for one in split(study, values)])
        return Scaled(survival(np.abs(standard), x), within(study, excess_kurtosis, values))

    def drop(values: Floats) -> Estimate | NoFit:
        same = np.where(np.isnan(values), np.nan, data.total)
        return kurtosis_gap(study, same, values)

    return Liquidity(
        density(spread, step),
        r_squared(data.spread, data.step),
        r_squared(beyond_clock(data.spread), beyond_clock(data.step)),
        scaled(data.total),
        scaled(own),
        scaled(earlier),
        drop(own),
        drop(earlier),
        gaussian_survival(x),
    )
