"""Ranges of the clock, as --hours spells them."""

import re
from functools import reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.days import DAY_NS, SECOND_NS

Ranges = tuple[tuple[int, int], ...]  # sorted, half-open and in nanoseconds

_CLOCK = r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?"


def within(time_ns: NDArray[np.int64], ranges: Ranges) -> NDArray[np.bool_]:
    """Which of the times lie in one of the ranges."""
    return reduce(np.logical_or, ((start <= time_ns) & (time_ns < end) for start, end in ranges))


def parse_hours(hours: str) -> Ranges:
    """Read "all", or ranges on the clock such as "09:30-11:30,13:00-15:00".

    A range across midnight, such as "17:00-16:00", gives both ends of each local day.
    """
    if str(hours).strip().lower() == "all":
        return ((0, DAY_NS),)
    ranges = []
    for text in str(hours).split(","):
        match = re.fullmatch(rf"\s*{_CLOCK}\s*[-–]\s*{_CLOCK}\s*", text)
        parts = [int(part or 0) for part in match.groups()] if match else [0] * 6
        start, end = ((h * 3600 + m * 60 + s) * SECOND_NS for h, m, s in (parts[:3], parts[3:]))
        if start == end or start >= DAY_NS or end > DAY_NS:
            raise TickReturnsError(
                f"cannot read the trading hours {hours!r}: give 'all', or ranges such as "
                "09:30-16:00, 09:30-11:30,13:00-15:00 or 17:00-16:00"
            )
        ranges += [(start, end)] if start < end else [(0, end), (start, DAY_NS)]
    ranges = sorted((start, end) for start, end in ranges if start < end)
    if any(later[0] < earlier[1] for earlier, later in pairwise(ranges)):
        raise TickReturnsError(f"the ranges of the trading hours {hours!r} overlap")
    return tuple(ranges)
