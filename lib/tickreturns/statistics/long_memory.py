"""Long memory of the step width, beyond the daily pattern and beyond short memory.

Memory that decays as lag^-γ gives slow waves a power that grows as frequency^(γ-1). Short memory
flattens out at low frequencies, so the local Whittle estimator looks at the slowest waves alone.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtri

from tickreturns.statistics.profile import daily_curves, log_widths
from tickreturns.statistics.results import Curve, Estimate, NoFit
from tickreturns.study import Study
from tickreturns.ticks import Floats, Ints, Ticks

RUN = 100  # market orders; fixed, so that γ does not depend on the interval length
SHORTEST_WAVE = 20  # runs
FEWEST_WAVES_EACH, FEWEST_WAVES = 4, 10
EXPONENTS = np.arange(-200, 601) / 200
BINS = 6


@dataclass(frozen=True)
class LongMemory(Estimate):
    """γ, with the waves that it rests on. Their lengths are in market orders."""

    shortest: int
    longest: int
    tickers: int
    spectrum: Curve  # power against length, in units of the law's power at the shortest wave
    law: Curve


def long_memory(study: Study) -> LongMemory | NoFit:
    # On one day, nothing tells a slow wave from the daily pattern.
    usable = [ticks for ticks in study.ticks if np.count_nonzero(ticks.by_day) > 1]
    if not usable:
        return NoFit("it needs a second date, to tell memory from the daily pattern")
    runs = np.array([len(ticks.returns) // RUN for ticks in usable])
    shortest = _shortest_wave(runs)
    waves = _wave_counts(runs, shortest)
    if waves.sum() < FEWEST_WAVES:
        if len(runs) > 1:
            each = FEWEST_WAVES_EACH * shortest * RUN
            return NoFit(f"too few tickers have the {each:,} tick returns that it needs of each")
        least = FEWEST_WAVES * SHORTEST_WAVE * RUN
        return NoFit(f"it needs {least:,} tick returns, and there are fewer")
    spectra = [_spectrum(ticks, count) for ticks, count in zip(usable, waves, strict=True) if count]
    spectra = [one for one in spectra if one[1].any()]
    if not spectra:
        return NoFit("the width of the steps does not vary")

    # Whittle's likelihood, with each ticker's own level of power profiled out.
    misfit, information = np.zeros(len(EXPONENTS)), 0.0
    for frequency, power, weight in spectra:
        logs = np.log(frequency) - np.average(np.log(frequency), weights=weight)
        misfit += weight.sum() * np.log(np.exp(np.outer(1 - EXPONENTS, logs)) @ power)
        information += weight @ logs**2 * weight.sum() / (weight.sum() + 1)
    exponent = float(EXPONENTS[misfit.argmin()])
    reach = float(ndtri(0.975) / math.sqrt(information))

    lengths, powers, weights = [], [], []
    for frequency, power, weight in spectra:
        level = (power * (frequency * shortest * RUN) ** (1 - exponent)).sum() / weight.sum()
        lengths += list(1 / frequency)
        powers += list(power / level)
        weights += list(weight)
    spectrum = _binned(np.array(lengths), np.array(powers), np.array(weights))
    law = Curve(spectrum.x, (spectrum.x / shortest / RUN) ** (1 - exponent))
    ends = shortest * RUN, int(runs.max()) * RUN
    return LongMemory(
        exponent, exponent - reach, exponent + reach, *ends, len(spectra), spectrum, law
    )


def _binned(lengths: Floats, powers: Floats, weights: Floats) -> Curve:
    """The mean power in even bins of the log length. One wave's power is exponentially spread."""
    logs = np.log(lengths)
    place = np.searchsorted(np.linspace(logs.min(), logs.max(), BINS + 1)[1:-1], logs)
    sums = np.array([np.bincount(place, one) for one in (weights, weights * logs, powers)])
    waves, middle, power = sums[:, sums[0] > 0.5]
    low, high = (power / gammaincinv(waves, tail) for tail in (0.975, 0.025))
    return Curve(np.exp(middle / waves), power / waves, low, high)


def _wave_counts(runs: Ints, shortest: int) -> Ints:
    return np.where(runs // shortest >= FEWEST_WAVES_EACH, runs // shortest, 0)


def _shortest_wave(runs: Ints) -> int:
    """It grows as the root of the sample, so that short memory fades as the error does."""
    shortest = SHORTEST_WAVE
    while _wave_counts(runs, shortest).sum() > 2 * shortest:
        shortest += 1
    return shortest


def _spectrum(ticks: Ticks, waves: int) -> tuple[Floats, Floats, Floats]:
    """The slowest waves' frequencies and powers, and the share of each that the pattern leaves."""
    runs = len(ticks.returns) // RUN
    run = np.flatnonzero(ticks.returns) // RUN
    steps = np.bincount(run, minlength=runs)[:runs]
    width = np.bincount(run, log_widths(ticks), runs)[:runs] / np.maximum(steps, 1)
    # Enough corners for a pattern as fine as the shortest wave.
    pieces = 4 + math.ceil(2 * waves / np.count_nonzero(ticks.by_day))
    curves = daily_curves(ticks.time_ns[RUN // 2 :: RUN][:runs], pieces)
    rest = np.round(width - curves @ (curves.T @ width), 9)
    taken = (np.abs(np.fft.rfft(curves, axis=0)[1 : waves + 1]) ** 2).sum(axis=1) / runs
    power = np.abs(np.fft.rfft(rest)[1 : waves + 1]) ** 2
    return np.arange(1, waves + 1) / (runs * RUN), power, np.maximum(1 - taken, 1e-9)
