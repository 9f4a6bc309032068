"""Returns in units of the earlier spread. A spread that only echoes past steps passes this test."""

from dataclasses import dataclass

import numpy as np

from tickreturns.beyond.spread import SpreadLink, kurtosis_drop, spread_link
from tickreturns.core.intervals import interval_starts
from tickreturns.core.statistics.distributions import gaussian_survival, levels, survival
from tickreturns.core.statistics.measures import excess_kurtosis, ratio, std
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import split_by_ticker, within
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import rarest


@dataclass(frozen=True)
class Scaled:
    """The returns in some unit."""

    tail: Curve
    kurtosis: Estimate | NoFit


@dataclass(frozen=True)
class Liquidity(SpreadLink):
    plain: Scaled
    by_spread: Scaled  # G over the interval's own mean spread
    by_earlier_spread: Scaled  # over that of the interval before, where there is one
    earlier_drop: Estimate | NoFit  # to by_earlier_spread, on the intervals that have both
    gaussian: Curve


def liquidity(study: Study) -> Liquidity | NoFit:
    if isinstance(link := spread_link(study), NoFit):
        return link
    data = study.intervals
    stretches = (interval_starts(ticks, study.interval_length)[1] for ticks in study.ticks)
    follows = np.concatenate([np.diff(stretch, prepend=-1) == 0 for stretch in stretches])
    earlier = np.where(follows, ratio(data.total, np.roll(data.spread, 1)), np.nan)
    x = levels(data.size)

    def scaled(values: Floats) -> Scaled:
        standard = np.concatenate(
            [ratio(part, std(part)) for part in split_by_ticker(study, values)]
        )
        return Scaled(survival(np.abs(standard), x), within(study, excess_kurtosis, values))

    return Liquidity(
        **vars(link),
        plain=scaled(data.total),
        by_spread=scaled(ratio(data.total, data.spread)),
        by_earlier_spread=scaled(earlier),
        earlier_drop=kurtosis_drop(study, earlier),
        gaussian=gaussian_survival(x),
    )


def tails_in_spreads(study: Study, returns: Liquidity | NoFit) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("x (standard deviations of each series)", "P(|return| > x)")
        if isinstance(returns, NoFit):
            panel.note(f"Nothing to draw: {returns.reason}.")
        else:
            panel.log_y(rarest(study), 1.5)
            panel.curve(returns.plain.tail, "G", "data", marker="")
            panel.curve(returns.by_spread.tail, "G over its own spread", "other")
            panel.curve(
                returns.by_earlier_spread.tail, "G over the spread before", "product", marker=""
            )
            panel.curve(returns.gaussian, "Gaussian", "reference")
            panel.legend(loc="upper right")
    return chart
