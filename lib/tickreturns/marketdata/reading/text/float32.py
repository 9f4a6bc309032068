"""Restoring prices that a program once held as 32-bit floats: 183.27000427246094 was 183.27."""

import numpy as np

from tickreturns.marketdata.reading.text.arrays import Ints

_FEWEST_DECIMALS = 5
_SAMPLE = 64
_DOUBLE_NOISE = 1e-14  # relative, as doubles are kept to 15 digits
# A true binary fraction, such as a bond's 110.515625, is a 32-bit float too, but a short one.
_LAST_BITS = 0b111111


def restored(prices: Ints, decimals: int) -> Ints | None:
    """The short decimals behind a column of such floats, on its own scale; None for any other."""
    if decimals < _FEWEST_DECIMALS or _shortest(prices[:_SAMPLE], decimals) is None:
        return None
    singles = (prices / 10.0**decimals).astype(np.float32)
    if not (singles.view(np.uint32) & _LAST_BITS).any():
        return None
    shortest = _shortest(prices, decimals)
    return None if shortest is None or (shortest == prices).all() else shortest


def _shortest(prices: Ints, decimals: int) -> Ints | None:
    """Each price with the fewest decimals that give its float, if that always saves two or more."""
    doubles = prices / 10.0**decimals
    singles = doubles.astype(np.float32)
    rounding = np.maximum(0.5 / 10.0**decimals, _DOUBLE_NOISE * np.abs(doubles))
    if (np.abs(singles - doubles) > rounding).any():
        return None
    shortest, pending = prices.copy(), np.arange(len(prices))
    for places in range(decimals - 1):
        digits = np.rint(doubles[pending] * 10.0**places)
        fits = (digits / 10.0**places).astype(np.float32) == singles[pending]
        shortest[pending[fits]] = digits[fits].astype(np.int64) * 10 ** (decimals - places)
        pending = pending[~fits]
    return None if len(pending) else shortest
