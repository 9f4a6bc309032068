"""The daily pattern of step sizes (intraday seasonality), and how it is taken out.

Dividing by a periodic factor follows Andersen and Bollerslev (1997). Their curve is a Fourier
series. Ours is a linear spline with more knots at the open.
"""

from dataclasses import replace

import numpy as np

from tickreturns.core.ticks import Floats, Ints, Ticks

OPENING_KNOTS = (0.01, 0.025, 0.05)  # shares of the day's orders, since the open is steep
LEVELLING_PIECES = 12


def knots(time_ns: Ints | Floats, pieces: int) -> Floats:
    """Return times that cut the day into equally busy pieces, and its start into finer ones."""
    shares = np.union1d(OPENING_KNOTS, np.linspace(0, 1, pieces + 1))
    sorted_times = np.sort(time_ns).astype(float)
    return np.unique(sorted_times[(shares * (len(sorted_times) - 1)).astype(int)])


def spline_basis(time_ns: Ints | Floats, pieces: int) -> Floats:
    """Return orthonormal columns that span the linear splines with these :func:`knots`."""
    knot_times = knots(time_ns, pieces)
    hat_functions = [np.interp(time_ns, knot_times, peak) for peak in np.eye(len(knot_times))]
    return np.linalg.qr(np.stack(hat_functions, axis=1))[0]


def deseasonalize(values: Floats, time_ns: Ints | Floats) -> Floats:
    """Subtract the least-squares daily pattern from a series. NaN stays NaN."""
    known = np.isfinite(values)
    residuals = np.full(len(values), np.nan)
    if known.any():
        basis = spline_basis(time_ns[known], LEVELLING_PIECES)
        residuals[known] = values[known] - basis @ (basis.T @ values[known])
    return residuals


def deseasonalize_ticks(ticks: Ticks) -> Ticks:
    """Divide each return by the mean size of the steps at its time of day."""
    is_step = ticks.returns != 0
    time_ns = ticks.time_ns[is_step]
    piece = np.searchsorted(knots(time_ns, LEVELLING_PIECES)[1:-1], time_ns)
    counts = np.bincount(piece)

    def mean_by_piece(values: Floats | Ints) -> Floats:
        return np.bincount(piece, values)[counts > 0] / counts[counts > 0]

    mean_sizes = mean_by_piece(np.abs(ticks.returns[is_step]))
    pattern = np.interp(ticks.time_ns, mean_by_piece(time_ns), mean_sizes)
    return replace(ticks, returns=ticks.returns / pattern, quote_changes=None)
