"""Long memory of the step width, within days and across days.

Memory that decays as lag^-γ gives slow waves a power that grows as frequency^(γ-1). Short memory
flattens out at low frequencies, so the local Whittle estimator looks at the slowest waves alone.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

from tickreturns.common.display import Shown, Table
from tickreturns.core.statistics.measures import RUN, less_group_means, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit, or_missing
from tickreturns.core.study import Study, once_per_study, require
from tickreturns.core.ticks import Bools, Floats, Ticks
from tickreturns.paper.statistics.seasonal_adjustment import log_step_sizes, spline_basis

SHORTEST_WAVE = 20  # runs, in a day that holds four such waves
FEWEST_RUNS, FEWEST_OF_A_DAY, FEWEST_FREQUENCIES = 20, 4, 10
FEWEST_DAYS = 2 * FEWEST_FREQUENCIES + 1
FEWEST_STEPS = 20  # of a day
BANDWIDTH = 3.5  # frequencies across days, over the root of their number
EXPONENTS = np.arange(-200, 601) / 200
BINS = 6


class Periodogram(NamedTuple):
    """The slowest waves of one series."""

    frequency: Floats
    power: Floats
    weight: Floats  # the share of each wave that is left once the daily pattern is taken out


@dataclass(frozen=True, repr=False)
class MemoryExponent(Estimate):
    """γ, with the waves that it rests on."""

    unit: str  # of their lengths
    shortest: float
    longest: float
    measured: Bools  # by ticker
    spectrum: Curve  # power against length, in units of the law's power at the shortest wave
    law: Curve


@dataclass(frozen=True, repr=False)
class LongMemory(Shown):
    """The memory exponent γ of the step width. It is 1 without long memory, and smaller with it.

    Attributes:
        within_days: An :class:`Estimate` from waves of up to a day, less the daily pattern.
        across_days: One from waves in the daily means, which takes 21 days.
    """

    within_days: Estimate
    across_days: Estimate

    def _table(self) -> Table:
        return Table("Memory exponent γ (95% interval)", list(vars(self).items()))


def long_memory(study: Study) -> LongMemory:
    """The memory exponent γ = 1 − 2d of the log step size, by local Whittle (Robinson 1995).

    With Iⱼ the periodogram at the m lowest frequencies λⱼ, γ minimizes
    ln(Σ λⱼ^(1−γ) Iⱼ / m) − (1 − γ) Σ ln λⱼ / m. The split into two parts is ours:

    - Within days, the series is the mean over runs of 100 orders, less that day's level and the
      mean course of the day. All days' periodograms enter one likelihood, and each frequency is
      weighted by the share of it that the subtraction leaves.
    - Across days, the series is the daily mean, and m is at most 3.5 times the root of its length.

    Each series has its own level of power. The interval comes from the curvature of the likelihood.
    Across days, a pool's is as wide as its longest ticker's, since tickers share their days' news.
    """
    require(study)
    return LongMemory(or_missing(within_days(study)), or_missing(across_days(study)))


@once_per_study
def within_days(study: Study) -> MemoryExponent | NoFit:
    # On one day, nothing tells a slow wave from the daily pattern.
    if all(ticks.days < 2 for ticks in study.ticks):
        return NoFit("it needs a second date, to tell memory from the daily pattern")
    found = [_of_each_day(ticks) for ticks in study.ticks]
    if sum(len(one.power) for days in found for one in days) < FEWEST_FREQUENCIES:
        return NoFit(f"it needs more days of at least {FEWEST_RUNS * RUN:,} tick returns")
    return local_whittle(found, "market orders", independent=True)


@once_per_study
def across_days(study: Study, *, less_one_shift: bool = False) -> MemoryExponent | NoFit:
    days = max(ticks.days for ticks in study.ticks)
    if days < FEWEST_DAYS:
        return NoFit(f"it needs {FEWEST_DAYS} days, and this sample has {days}")
    found = [_of_daily_means(ticks, less_one_shift) for ticks in study.ticks]
    if not any(found):
        return NoFit(f"it needs {FEWEST_DAYS} days on which the price moves {FEWEST_STEPS} times")
    return local_whittle(found, "days", independent=False)


def local_whittle(
    by_ticker: list[list[Periodogram]], unit: str, *, independent: bool
) -> MemoryExponent | NoFit:
    """One γ for all series. Each has its own level of power, so that no wild one can decide."""
    spectra = [one for own in by_ticker for one in own if one.power.any()]
    if not spectra:
        return NoFit("the width of the steps does not vary")
    misfit, information = np.zeros(len(EXPONENTS)), []
    for frequency, power, weight in spectra:
        logs = np.log(frequency) - np.average(np.log(frequency), weights=weight)
        misfit += weight.sum() * np.log(np.exp(np.outer(1 - EXPONENTS, logs)) @ power)
        information.append(weight @ logs**2 * weight.sum() / (weight.sum() + 1))
    exponent = float(EXPONENTS[misfit.argmin()])
    reach = float(ndtri(0.975) / math.sqrt(sum(information) if independent else max(information)))

    frequency, _, weight = map(np.concatenate, zip(*spectra, strict=True))
    highest = frequency.max()
    relative = [
        one.power * one.weight.sum() / (one.power @ (one.frequency / highest) ** (1 - exponent))
        for one in spectra
    ]
    spectrum = _binned(1 / frequency, np.concatenate(relative), weight)
    return MemoryExponent(
        exponent,
        exponent - reach,
        exponent + reach,
        unit,
        float(1 / highest),
        float(1 / frequency.min()),
        np.array([any(one.power.any() for one in own) for own in by_ticker]),
        spectrum,
        Curve(spectrum.x, (spectrum.x * highest) ** (1 - exponent)),
    )


def periodogram(series: Floats, count: int) -> Floats:
    """|Σ xₜ exp(−2πi jt/n)|² / n for j from 1 to ``count``, along the first axis."""
    return np.abs(np.fft.rfft(series, axis=0)[1 : count + 1]) ** 2 / len(series)


def less_best_shift(series: Floats) -> Floats:
    """The residuals of two levels, split at the least-squares change point."""
    count = len(series)
    before, sums = np.arange(1, count), np.cumsum(series - series.mean())[:-1]
    split = 1 + int(np.argmax(sums**2 / (before * (count - before))))
    return np.concatenate([part - part.mean() for part in np.split(series, [split])])


def _of_each_day(ticks: Ticks) -> list[Periodogram]:
    lengths = ticks.by_day.astype(np.int64)
    days = np.flatnonzero(lengths >= FEWEST_RUNS * RUN)
    if len(days) < 2:
        return []
    runs, opens = lengths[days] // RUN, (np.cumsum(lengths) - lengths)[days]
    first = np.concatenate([at + RUN * np.arange(n) for at, n in zip(opens, runs, strict=True)])
    cuts = np.cumsum(runs)[:-1]

    def less_daily_means(values: Floats) -> Floats:
        return np.concatenate([day - day.mean(axis=0) for day in np.split(values, cuts)])

    places = np.flatnonzero(ticks.returns != 0)
    sizes = less_group_means(log_step_sizes(ticks), ticks.session_of_tick[places])
    start, end = np.searchsorted(places, [first, first + RUN])
    sums = np.cumsum(np.append(0, sizes))
    width = less_daily_means((sums[end] - sums[start]) / np.maximum(end - start, 1))

    counts = np.maximum(
        np.minimum(runs // SHORTEST_WAVE, np.sqrt(runs).astype(int)), FEWEST_OF_A_DAY
    )
    # Enough knots for a pattern as fine as the shortest wave.
    basis = spline_basis(ticks.time_ns[first + RUN // 2], 4 + 2 * math.ceil(counts.mean()))
    rest = np.round(width - basis @ (basis.T @ width), 9)
    each = zip(np.split(rest, cuts), np.split(basis, cuts), counts, strict=True)
    return [
        Periodogram(
            np.arange(1, count + 1) / (len(day) * RUN),
            periodogram(day, count),
            np.maximum(1 - periodogram(splines, count).sum(axis=1), 1e-9),
        )
        for day, splines, count in each
    ]


def _of_daily_means(ticks: Ticks, less_one_shift: bool) -> list[Periodogram]:
    session = ticks.session_of_tick.compress(ticks.returns != 0)
    steps = np.bincount(session)
    if (days := int(np.count_nonzero(steps >= FEWEST_STEPS))) < FEWEST_DAYS:
        return []
    means = ratio(np.bincount(session, log_step_sizes(ticks)), steps)[steps >= FEWEST_STEPS]
    count = min((days - 1) // 2, int(BANDWIDTH * math.sqrt(days)))
    rest = less_best_shift(means) if less_one_shift else means - means.mean()
    power = periodogram(np.round(rest, 9), count)
    return [Periodogram(np.arange(1, count + 1) / days, power, np.ones(count))]


def _binned(lengths: Floats, powers: Floats, weights: Floats) -> Curve:
    """The mean power in even bins of the log length. One wave's power is exponentially spread."""
    logs = np.log(lengths)
    place = np.searchsorted(np.linspace(logs.min(), logs.max(), BINS + 1)[1:-1], logs)
    sums = np.array([np.bincount(place, one) for one in (weights, weights * logs, powers)])
    waves, middle, power = sums[:, sums[0] > 0.5]
    low, high = (power / gammaincinv(waves, tail) for tail in (0.975, 0.025))
    return Curve(np.exp(middle / waves), power / waves, low, high)
