"""Estimating how far the quotes' clock is off, from trades and the quotes that they were given."""

import numpy as np

from tickreturns.marketdata.executions.merging import Priced
from tickreturns.marketdata.reading.days import SECOND_NS

_FEWEST_ORDERS = 200
_SAMPLE = 4000
_DRIFTS = np.geomspace(0.02, 120, 60)  # a recorder's clock, in seconds
_ZONES = np.arange(1, 29) * 1800.0


def best_shift_ns(priced: Priced) -> int | None:
    """What to add to the quotes' stamps to bring them nearest to the trades, if anything does.

    The quotes are known only as they stood at the trades, so this is no finer than their waits.
    """
    if len(priced.time_ns) < _FEWEST_ORDERS:
        return None
    seconds, mid = priced.time_ns / SECOND_NS, (priced.bid + priced.ask) / 2
    sample = slice(None, None, len(priced.time_ns) // _SAMPLE + 1)
    times, prices = seconds[sample], priced.price[sample]

    def distance(shift: float) -> float:
        gaps = prices - np.interp(times - shift, seconds, mid, left=np.nan, right=np.nan)
        known = gaps[~np.isnan(gaps)]
        return float(np.abs(known).mean()) if 4 * len(known) >= len(gaps) else np.inf

    best = min(np.concatenate([_ZONES, -_ZONES, _DRIFTS, -_DRIFTS]), key=distance)
    if abs(best) < _ZONES[0]:
        best = min(best * np.linspace(0.85, 1.15, 61), key=distance)
    return int(best * SECOND_NS) if distance(best) < distance(0) / 2 else None
