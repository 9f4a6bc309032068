"""How long the size of tick returns is remembered, by two estimators."""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.measures import RUN, mean, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats, Ints, Ticks

FIT_LAGS = (10, 1000)
LONGEST_LAG = 10_000
TICKS_PER_LAG = 20  # a series measures lags up to this fraction of its length
STEP_RUN = RUN // 2  # steps, of which there are fewer than orders
SCALES = np.array([1, 2, 4, 8, 16])  # in runs
FEWEST_RUNS = 200


def autocorrelation(values: Floats, longest: int) -> Floats:
    """Σ (xₜ − x̄)(xₜ₊ₖ − x̄) / Σ (xₜ − x̄)², the sample autocorrelation, for k up to ``longest``."""
    size = 1 << (len(values) + longest).bit_length()
    power = np.abs(np.fft.rfft(values - values.mean(), size)) ** 2
    covariance = np.fft.irfft(power, size)[: longest + 1]
    return ratio(covariance, covariance[0])


@dataclass(frozen=True)
class PowerDecay:
    exponent: float
    lags: tuple[float, float]
    line: Curve


@dataclass(frozen=True)
class Memory:
    """Fig. 4: the autocorrelation of |δg|, averaged over tickers and in bins of the lag."""

    curve: Curve
    noise: Curve  # twice the standard error that independent returns would give
    fit: PowerDecay | NoFit

    @property
    def exponent(self) -> float | NoFit:
        return self.fit if isinstance(self.fit, NoFit) else self.fit.exponent


@once_per_study
def size_memory(study: Study) -> Memory:
    """The paper's Fig. 4 and its power law, which we fit by least squares on logarithms.

    The bins and the lags of the fit, 10 to 1,000, are ours. Days are joined end to end.
    """
    longest = min(max(len(ticks.returns) for ticks in study.ticks) // TICKS_PER_LAG, LONGEST_LAG)
    edges = np.unique(np.geomspace(1, max(longest, 1) + 1, 30).round().astype(int))
    binned = np.array([_binned(ticks, edges) for ticks in study.ticks]).T
    counts = np.array([len(ticks.returns) for ticks in study.ticks])
    measured = ~np.isnan(binned)
    error = ratio(np.sqrt((measured / counts).sum(axis=1) / np.diff(edges)), measured.sum(axis=1))
    lags = np.sqrt(edges[:-1] * (edges[1:] - 1.0))
    curve = Curve(lags, mean(binned))
    return Memory(curve, Curve(lags, 2 * error), _power_decay(curve, 2 * error))


def _binned(ticks: Ticks, edges: Ints) -> Floats:
    by_lag = autocorrelation(np.abs(ticks.returns), int(edges[-1]) - 1)
    means = np.add.reduceat(by_lag, edges[:-1]) / np.diff(edges)
    return np.where(edges[1:] - 1 <= len(ticks.returns) // TICKS_PER_LAG, means, np.nan)


def _power_decay(curve: Curve, noise: Floats) -> PowerDecay | NoFit:
    inside = (curve.x >= FIT_LAGS[0]) & (curve.x <= FIT_LAGS[1])
    lags, values = curve.x[inside], curve.y[inside]
    if not inside.any() or lags[-1] < 10 * lags[0]:
        return NoFit(f"the series is too short to measure a decade of lags from {FIT_LAGS[0]} up")
    faint = ~(values > noise[inside])
    if faint.any():
        return NoFit(f"the autocorrelation is not above the noise at lag {lags[faint][0]:,.0f}")
    slope, intercept = np.polyfit(np.log(lags), np.log(values), 1)
    return PowerDecay(-slope, (lags[0], lags[-1]), Curve(lags, np.exp(intercept) * lags**slope))


@once_per_study
def wavelet_exponent(study: Study, *, steps_only: bool = False) -> Estimate | NoFit:
    """The exponent γ from how fast neighbouring averages of |δg| approach each other.

    The mean square difference of neighbouring m-tick averages (the Haar wavelet variance)
    falls as m^-γ when the autocorrelation falls as lag^-γ, and as 1/m without memory. Each
    difference is formed before resampling, so the blocks do not cut the memory they measure.
    ``steps_only`` leaves out the zeros, to tell the width of steps from their frequency.
    """
    run, noun = (STEP_RUN, "non-zero steps") if steps_only else (RUN, "tick returns")
    series = (
        np.abs(ticks.returns[ticks.returns != 0] if steps_only else ticks.returns)
        for ticks in study.ticks
    )
    runs = [sizes[: len(sizes) // run * run].reshape(-1, run).mean(axis=1) for sizes in series]
    squares = [_squared_differences(level) for level in runs if len(level) >= 2 * SCALES[-1]]
    strata = [part.shape[1] for part in squares]
    if sum(strata) < FEWEST_RUNS:
        spread_thin = sum(map(len, runs)) >= FEWEST_RUNS
        return NoFit(
            f"too few tickers have the {2 * SCALES[-1] * run:,} {noun} that it needs of each"
            if spread_thin
            else f"it needs {FEWEST_RUNS * run:,} {noun}, and there are fewer"
        )
    bootstrap = BlockBootstrap(strata, study.seed, 2 * int(SCALES[-1]))
    return bootstrap.estimate(_decay_of, *np.concatenate(squares, axis=1))


def _squared_differences(level: Floats) -> Floats:
    """One row per scale and one column per run, on which the two averages meet."""
    runs = len(level)
    total = np.cumsum(np.append(0, ratio(level, level.mean())))
    squares = np.full((len(SCALES), runs), np.nan)
    for row, scale in enumerate(SCALES):
        averages = (total[scale:] - total[:-scale]) / scale
        squares[row, scale - 1 : runs - scale] = (averages[scale:] - averages[:-scale]) ** 2
    return squares


def _decay_of(*squares: Floats) -> Floats:
    logs = np.log(ratio(1, np.stack([mean(column) for column in squares], axis=-1)))
    scale = np.log(SCALES) - np.log(SCALES).mean()
    return logs @ scale / (scale @ scale)
