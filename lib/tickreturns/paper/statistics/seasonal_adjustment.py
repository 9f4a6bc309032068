"""The daily pattern of step sizes (intraday seasonality), and how it is taken out.

Dividing by a periodic factor follows Andersen and Bollerslev (1997). Their curve is a Fourier
series; ours is a linear spline with more knots at the open.
"""

from dataclasses import replace

import numpy as np

from tickreturns.core.ticks import Floats, Ints, Ticks

OPENING_KNOTS = (0.01, 0.025, 0.05)  # shares of the day's orders; the open is steep
LEVELLING_PIECES = 12


def knots(time_ns: Ints | Floats, pieces: int) -> Floats:
    """Times that cut the day into equally busy pieces, and its first minutes into finer ones."""
    shares = np.union1d(OPENING_KNOTS, np.linspace(0, 1, pieces + 1))
    ordered = np.sort(time_ns).astype(float)
    return np.unique(ordered[(shares * (len(ordered) - 1)).astype(int)])


def spline_basis(time_ns: Ints | Floats, pieces: int) -> Floats:
    """Orthonormal columns that span the linear splines: every broken line bent at the knots."""
    corners = knots(time_ns, pieces)
    tents = np.stack([np.interp(time_ns, corners, one) for one in np.eye(len(corners))], axis=1)
    return np.linalg.qr(tents)[0]


def deseasonalize(values: Floats, time_ns: Ints | Floats) -> Floats:
    """What is left of a series when its daily pattern is subtracted. NaN stays NaN."""
    known, rest = np.isfinite(values), np.full(len(values), np.nan)
    if known.any():
        curves = spline_basis(time_ns[known], LEVELLING_PIECES)
        rest[known] = values[known] - curves @ (curves.T @ values[known])
    return rest


def deseasonalize_ticks(ticks: Ticks) -> Ticks:
    """Divide each return by the mean size of the steps at its time of day."""
    moved = ticks.returns != 0
    time_ns = ticks.time_ns[moved]
    piece = np.searchsorted(knots(time_ns, LEVELLING_PIECES)[1:-1], time_ns)
    count = np.bincount(piece)
    middle, typical = (
        np.bincount(piece, values)[count > 0] / count[count > 0]
        for values in (time_ns, np.abs(ticks.returns[moved]))
    )
    levelled = ticks.returns / np.interp(ticks.time_ns, middle, typical)
    return replace(ticks, returns=levelled, quote_changes=None)


def log_step_sizes(ticks: Ticks) -> Floats:
    """The logarithm of each step's size, less their mean.

    A stock that moves by one tick would seem to change its steps as its price drifts. So sizes
    are taken in currency where they vary less in that than as returns.
    """
    moved = np.flatnonzero(ticks.returns != 0)
    logs = np.log(np.abs(ticks.returns[moved]))
    if ticks.quote_changes is not None:
        decimals = np.array([info.price_decimals for info in ticks.sessions])[ticks.session_of]
        scale = np.repeat(10.0**-decimals, np.diff(moved.searchsorted(ticks.bounds)))
        logs = min(logs, np.log(np.abs(ticks.quote_changes[moved]) * scale), key=np.var)
    return np.round(logs - logs.mean(), 9)  # so that equal steps are exactly equal
