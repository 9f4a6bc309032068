"""Returns over fixed spans of time, to compare with those over fixed numbers of orders."""

import itertools
from dataclasses import dataclass

import numpy as np

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.distributions import gaussian_survival, levels, survival
from tickreturns.core.statistics.measures import excess_kurtosis, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats, Ticks

FEWEST_SPANS = 25


@dataclass(frozen=True)
class Clocks:
    """Tails of the returns in calendar time and tick time, each in its own standard deviations."""

    clock: Curve
    tick: Curve
    gaussian: Curve
    clock_kurtosis: Estimate
    tick_kurtosis: Estimate


def interval_seconds(ticks: Ticks, length: int) -> float:
    """Return the time in which ``length`` market orders arrive, on average."""
    durations = [ticks.time_ns[end - 1] - ticks.time_ns[start] for start, end in _stretches(ticks)]
    return float(np.sum(durations, dtype=float)) / 1e9 * length / len(ticks.returns)


def clock_returns(ticks: Ticks, seconds: float) -> Floats:
    """Sum the tick returns that begin in each span of time. A stretch's last span is dropped."""
    span_ns = max(round(seconds * 1e9), 1)
    by_stretch = []
    for start, end in _stretches(ticks):
        time_ns = ticks.time_ns[start:end]
        span_index = (time_ns - time_ns.min()) // span_ns
        by_stretch.append(np.bincount(span_index, ticks.returns[start:end])[:-1])
    return np.concatenate(by_stretch)


@once_per_study
def compare_clocks(study: Study) -> Clocks | NoFit:
    """Compare the tails over spans of time that hold N orders on average, and over N orders.

    If returns were subordinated to the count of trades (Clark 1973), the second would be Gaussian.
    """
    by_ticker = []
    for ticks in study.ticks:
        returns = clock_returns(ticks, interval_seconds(ticks, study.interval_length))
        if len(returns) > 1 and returns.any():
            by_ticker.append(ratio(returns, returns.std(ddof=1)))
    span_counts = [len(returns) for returns in by_ticker]
    if (spans := sum(span_counts)) < FEWEST_SPANS:
        return NoFit(f"the data fills only {spans} of the {FEWEST_SPANS} spans of time needed")
    by_clock, by_orders = np.concatenate(by_ticker), study.intervals.total
    clock_bootstrap = BlockBootstrap(span_counts, study.seed)
    order_bootstrap = BlockBootstrap.of(study)
    thresholds = levels(np.abs(np.concatenate([by_clock, by_orders])))
    return Clocks(
        clock=survival(np.abs(by_clock), thresholds, clock_bootstrap),
        tick=survival(np.abs(by_orders), thresholds, order_bootstrap),
        gaussian=gaussian_survival(thresholds),
        clock_kurtosis=clock_bootstrap.estimate(excess_kurtosis, by_clock),
        tick_kurtosis=order_bootstrap.estimate(excess_kurtosis, by_orders),
    )


def _stretches(ticks: Ticks) -> list[tuple[int, int]]:
    return [(start, end) for start, end in itertools.pairwise(ticks.bounds) if end > start]
