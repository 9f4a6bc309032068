"""Returns in calendar time, to set against those in tick time, over fixed numbers of orders."""

import itertools
from dataclasses import dataclass

import numpy as np

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.distributions import gaussian_survival, levels, survival
from tickreturns.core.statistics.measures import excess_kurtosis, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats, Ticks

FEWEST_SPANS = 25


@dataclass(frozen=True)
class Clocks:
    """Tails of the returns in clock time and tick time, each in its own standard deviations."""

    clock: Curve
    tick: Curve
    gaussian: Curve
    clock_kurtosis: Estimate
    tick_kurtosis: Estimate


def interval_seconds(ticks: Ticks, length: int) -> float:
    """The time in which ``length`` market orders arrive, on average."""
    spans = [ticks.time_ns[end - 1] - ticks.time_ns[start] for start, end in _stretches(ticks)]
    return float(np.sum(spans, dtype=float)) / 1e9 * length / len(ticks.returns)


def clock_returns(ticks: Ticks, seconds: float) -> Floats:
    """Sums of the tick returns that begin within each whole span of each stretch."""
    span = max(round(seconds * 1e9), 1)
    parts = []
    for start, end in _stretches(ticks):
        slot = (ticks.time_ns[start:end] - ticks.time_ns[start:end].min()) // span
        parts.append(np.bincount(slot, ticks.returns[start:end])[:-1])
    return np.concatenate(parts)


def compare_clocks(study: Study) -> Clocks | NoFit:
    """The tails over spans that hold N orders on average, and over exactly N orders.

    If returns were subordinated to the count of trades (Clark 1973), the second would be Gaussian.
    """
    parts = [
        clock_returns(ticks, interval_seconds(ticks, study.interval_length))
        for ticks in study.ticks
    ]
    parts = [ratio(part, part.std(ddof=1)) for part in parts if len(part) > 1 and part.any()]
    count = sum(map(len, parts))
    if count < FEWEST_SPANS:
        return NoFit(f"the data fills only {count} of the {FEWEST_SPANS} spans of time needed")
    clock, tick = np.concatenate(parts), study.intervals.total
    on_clock, on_ticks = BlockBootstrap(list(map(len, parts)), study.seed), BlockBootstrap.of(study)
    x = levels(np.abs(np.concatenate([clock, tick])))
    return Clocks(
        survival(np.abs(clock), x, on_clock),
        survival(np.abs(tick), x, on_ticks),
        gaussian_survival(x),
        on_clock.estimate(excess_kurtosis, clock),
        on_ticks.estimate(excess_kurtosis, tick),
    )


def _stretches(ticks: Ticks) -> list[tuple[int, int]]:
    return [(start, end) for start, end in itertools.pairwise(ticks.bounds) if end > start]
