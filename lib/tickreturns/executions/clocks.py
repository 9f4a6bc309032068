"""Estimating how far the quotes' clock is off, from trades and the quotes that they were given."""

import numpy as np

from tickreturns.executions.merging import Ints, Priced
from tickreturns.reading.days import SECOND_NS

_FEWEST_ORDERS = 200
_SAMPLE = 4000
_DRIFTS = np.geomspace(0.02, 120, 60)  # a recorder's clock, in seconds
_ZONES = np.arange(1, 29) * 1800.0


def best_shift_ns(time_ns: Ints, priced: Priced, limit: float) -> int | None:
    """What to add to the quotes' stamps so that at most the share ``limit`` trades outside.

    The quotes are known only as they stood at the trades, so this is no finer than their waits.
    """
    if len(time_ns) < _FEWEST_ORDERS:
        return None
    sample = slice(None, None, len(time_ns) // _SAMPLE + 1)
    times, prices = time_ns[sample], priced.price[sample]

    def outside(seconds: float) -> float:
        wanted = times - int(seconds * SECOND_NS)
        covered = (time_ns[0] <= wanted) & (wanted <= time_ns[-1])
        if covered.mean() < 0.25:
            return 1.0
        at, price = time_ns.searchsorted(wanted[covered]), prices[covered]
        return float(((price < priced.bid[at]) | (price > priced.ask[at])).mean())

    best = min(np.concatenate([_ZONES, -_ZONES, _DRIFTS, -_DRIFTS]), key=outside)
    if abs(best) < _ZONES[0]:
        best = min(best * np.linspace(0.85, 1.15, 61), key=outside)
    return int(best * SECOND_NS) if outside(best) < min(limit, outside(0) / 2) else None
