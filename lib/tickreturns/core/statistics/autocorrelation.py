"""The autocorrelation of the size |δg| of tick returns, and the exponent γ of its decay.

:func:`size_memory` fits a power law to the autocorrelation, as the paper does.
:func:`wavelet_exponent` estimates the same exponent with a confidence interval.
"""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.measures import RUN, mean, ratio
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats, Ints, Ticks

FIT_LAGS = (10, 1000)
LONGEST_LAG = 10_000
TICKS_PER_LAG = 20  # a series must be this many times as long as a lag to measure it
STEP_RUN = RUN // 2  # a run of steps is shorter than one of orders, since there are fewer steps
SCALES = np.array([1, 2, 4, 8, 16])  # the lengths of the wavelet's averages, in runs
FEWEST_RUNS = 200


def autocorrelation(values: Floats, longest: int) -> Floats:
    """Return Σ (xₜ − x̄)(xₜ₊ₖ − x̄) / Σ (xₜ − x̄)² for each lag k from 0 to ``longest``."""
    # The padding keeps the Fourier transform from joining the end of the series to its start.
    padded_length = 1 << (len(values) + longest).bit_length()
    power_spectrum = np.abs(np.fft.rfft(values - values.mean(), padded_length)) ** 2
    autocovariance = np.fft.irfft(power_spectrum, padded_length)[: longest + 1]
    return ratio(autocovariance, autocovariance[0])


@dataclass(frozen=True)
class PowerDecay:
    """A power law lag^-exponent, fitted to the autocorrelation between two lags."""

    exponent: float
    lags: tuple[float, float]
    line: Curve


@dataclass(frozen=True)
class Memory:
    """The paper's Fig. 4.

    Attributes:
        curve: The autocorrelation of |δg|, averaged in bins of the lag and over the tickers.
        noise: Twice the standard error that the curve would have for independent returns.
        fit: The power law through the curve.
    """

    curve: Curve
    noise: Curve
    fit: PowerDecay | NoFit

    @property
    def exponent(self) -> float | NoFit:
        return self.fit if isinstance(self.fit, NoFit) else self.fit.exponent


@once_per_study
def size_memory(study: Study) -> Memory:
    """Measure the autocorrelation of |δg| (Fig. 4), and fit a power law to it.

    The details are ours: we average in logarithmic bins of the lag, and fit the logarithms by
    least squares over the lags from 10 to 1,000. Days are joined end to end.
    """
    tick_counts = np.array([len(ticks.returns) for ticks in study.ticks])
    longest_lag = min(tick_counts.max() // TICKS_PER_LAG, LONGEST_LAG)
    bin_edges = np.unique(np.geomspace(1, max(longest_lag, 1) + 1, 30).round().astype(int))
    lags = np.sqrt(bin_edges[:-1] * (bin_edges[1:] - 1.0))  # each bin's geometric middle
    # A row per bin and a column per ticker.
    binned = np.array([_binned_autocorrelation(ticks, bin_edges) for ticks in study.ticks]).T
    curve = Curve(lags, mean(binned))

    # For n independent returns, the autocorrelation at each lag has the variance 1 / n.
    measured = ~np.isnan(binned)
    variance_of_sum = (measured / tick_counts).sum(axis=1) / np.diff(bin_edges)
    noise = 2 * ratio(np.sqrt(variance_of_sum), measured.sum(axis=1))
    return Memory(curve, Curve(lags, noise), _fit_power_law(curve, noise))


def _binned_autocorrelation(ticks: Ticks, bin_edges: Ints) -> Floats:
    """Return the mean autocorrelation in each bin of lags, or NaN if the series is too short."""
    by_lag = autocorrelation(np.abs(ticks.returns), int(bin_edges[-1]) - 1)
    means = np.add.reduceat(by_lag, bin_edges[:-1]) / np.diff(bin_edges)
    measurable = bin_edges[1:] - 1 <= len(ticks.returns) // TICKS_PER_LAG
    return np.where(measurable, means, np.nan)


def _fit_power_law(curve: Curve, noise: Floats) -> PowerDecay | NoFit:
    in_range = (curve.x >= FIT_LAGS[0]) & (curve.x <= FIT_LAGS[1])
    lags, values = curve.x[in_range], curve.y[in_range]
    if not in_range.any() or lags[-1] < 10 * lags[0]:
        return NoFit(f"the series is too short to measure a decade of lags from {FIT_LAGS[0]} up")
    in_noise = ~(values > noise[in_range])
    if in_noise.any():
        return NoFit(f"the autocorrelation is not above the noise at lag {lags[in_noise][0]:,.0f}")
    slope, intercept = np.polyfit(np.log(lags), np.log(values), 1)
    return PowerDecay(-slope, (lags[0], lags[-1]), Curve(lags, np.exp(intercept) * lags**slope))


@once_per_study
def wavelet_exponent(study: Study, *, steps_only: bool = False) -> Estimate | NoFit:
    """Estimate γ from the Haar wavelet variance of |δg|.

    That variance is the mean square difference between neighbouring averages of m ticks. It falls
    as m^-γ if the autocorrelation falls as lag^-γ, and as 1/m if there is no memory. The
    differences are formed before resampling, so that the bootstrap's blocks do not cut the memory.

    Args:
        study: The data.
        steps_only: Leave out the zero returns, to tell the width of steps from their frequency.
    """
    run_length, noun = (STEP_RUN, "non-zero steps") if steps_only else (RUN, "tick returns")
    longest_span = 2 * int(SCALES[-1])  # the runs in two neighbouring averages
    run_means = [_mean_size_by_run(ticks, run_length, steps_only) for ticks in study.ticks]
    squares = [_squared_differences(means) for means in run_means if len(means) >= longest_span]
    run_counts = [ticker_squares.shape[1] for ticker_squares in squares]
    if sum(run_counts) < FEWEST_RUNS:
        if sum(map(len, run_means)) < FEWEST_RUNS:
            return NoFit(f"it needs {FEWEST_RUNS * run_length:,} {noun}, and there are fewer")
        needed = longest_span * run_length
        return NoFit(f"too few tickers have the {needed:,} {noun} that it needs of each")
    bootstrap = BlockBootstrap(run_counts, study.seed, shortest_block=longest_span)
    return bootstrap.estimate(_decay_exponent, *np.concatenate(squares, axis=1))


def _mean_size_by_run(ticks: Ticks, run_length: int, steps_only: bool) -> Floats:
    """Return the mean of |δg| in each whole run of consecutive ticks, or of consecutive steps."""
    sizes = np.abs(ticks.returns[ticks.returns != 0] if steps_only else ticks.returns)
    run_count = len(sizes) // run_length
    return sizes[: run_count * run_length].reshape(-1, run_length).mean(axis=1)


def _squared_differences(run_means: Floats) -> Floats:
    """Return the squared differences of neighbouring averages, relative to the overall mean.

    There is a row per scale. Column i compares the average that ends with run i and the one that
    follows it, and is NaN where either would reach outside the series.
    """
    run_count = len(run_means)
    cumulative = np.cumsum(np.append(0, ratio(run_means, run_means.mean())))
    squares = np.full((len(SCALES), run_count), np.nan)
    for row, scale in enumerate(SCALES):
        moving_average = (cumulative[scale:] - cumulative[:-scale]) / scale
        differences = moving_average[scale:] - moving_average[:-scale]
        squares[row, scale - 1 : run_count - scale] = differences**2
    return squares


def _decay_exponent(*squares_by_scale: Floats) -> Floats:
    """Return the least-squares slope of −ln(wavelet variance) on ln(scale)."""
    variances = np.stack([mean(squares) for squares in squares_by_scale], axis=-1)
    negative_log_variances = np.log(ratio(1, variances))
    centred_log_scales = np.log(SCALES) - np.log(SCALES).mean()
    return negative_log_variances @ centred_log_scales / (centred_log_scales @ centred_log_scales)
