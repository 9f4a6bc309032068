"""From UTC instants to local dates and times."""

import datetime as dt
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

SECOND_NS = 10**9
DAY_NS = 86_400 * SECOND_NS


def midnight_ns(date: dt.date, timezone: str) -> int:
    """The UTC instant at which a local date begins."""
    return int(dt.datetime.combine(date, dt.time(), ZoneInfo(timezone)).timestamp()) * SECOND_NS


def clock(date: dt.date, timezone: str, time_ns: int) -> str:
    """What the clock shows, as HH:MM:SS, at a time since local midnight."""
    seconds = (midnight_ns(date, timezone) + time_ns) // SECOND_NS
    local = _local(seconds, timezone)
    return "24:00:00" if local.date() > date else f"{local:%H:%M:%S}"


def local_days(utc_ns: NDArray[np.int64], timezone: str) -> Iterator[tuple[dt.date, slice, int]]:
    """Cut sorted UTC instants at local midnight: each date, its rows and its midnight_ns."""
    start = 0
    while start < len(utc_ns):
        seconds = int(utc_ns[start]) // SECOND_NS
        date = _local(seconds, timezone).date()
        following = min(midnight_ns(date + dt.timedelta(days=1), timezone), 2**63 - 1)
        stop = start + max(1, int(np.searchsorted(utc_ns[start:], following)))
        yield date, slice(start, stop), midnight_ns(date, timezone)
        start = stop


def _local(seconds: int, timezone: str) -> dt.datetime:
    # On Windows, fromtimestamp refuses an instant before 1970.
    since_1970 = dt.timedelta(seconds=seconds)
    return (dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + since_1970).astimezone(ZoneInfo(timezone))
