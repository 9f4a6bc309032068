"""Trading hours: which part of a local day counts."""

import calendar
import datetime as dt
import re
from functools import lru_cache, reduce
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import TickReturnsError

US_EQUITY = "us-equity"
ALL_HOURS = "all-hours"
CME = "cme"

Ranges = tuple[tuple[int, int], ...]  # sorted, half-open and in nanoseconds

_SECOND_NS = 10**9
_HOUR_NS = 3600 * _SECOND_NS
_DAY_NS = 24 * _HOUR_NS
_CLOCK = r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?"
_ONE_OFF_HALF_DAYS = {dt.date(1997, 12, 26), dt.date(1999, 12, 31), dt.date(2003, 12, 26)}
_CME_CLOSED = dt.time(16, 30, tzinfo=ZoneInfo("America/Chicago"))  # from 16:00 to 17:00


@lru_cache(maxsize=64)
def trading_ranges(
    market: str, date: dt.date, override: str | None = None, timezone: str = "UTC"
) -> Ranges:
    """The ranges of trading hours, in nanoseconds elapsed since local midnight.

    `override` is read by `parse_hours`, and holds on half days too.
    `timezone` matters on the days when its clocks change, which last 23 or 25 hours.
    """
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(timezone))

    def elapsed(clock_ns: int) -> int:
        return _since(midnight, midnight + dt.timedelta(seconds=clock_ns // _SECOND_NS))

    ranges = _usual_hours(market, date) if override is None else parse_hours(override)
    return tuple((elapsed(start), elapsed(end)) for start, end in ranges)


def trading_hours(
    market: str, date: dt.date, override: str | None = None, timezone: str = "UTC"
) -> tuple[int, int]:
    """The first open and the last close of `trading_ranges`."""
    ranges = trading_ranges(market, date, override, timezone)
    return ranges[0][0], ranges[-1][1]


def closures(market: str, date: dt.date, timezone: str) -> list[int]:
    """An instant within each of the market's daily closures that falls on a local date."""
    if market != CME:
        return []
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(timezone))
    near = (dt.datetime.combine(date + dt.timedelta(days), _CME_CLOSED) for days in (-1, 0, 1))
    return [_since(midnight, one) for one in near if one.astimezone(midnight.tzinfo).date() == date]


def within(time_ns: NDArray[np.int64], ranges: Ranges) -> NDArray[np.bool_]:
    """Which of the times lie in one of the ranges."""
    return reduce(np.logical_or, ((start <= time_ns) & (time_ns < end) for start, end in ranges))


def _since(midnight: dt.datetime, instant: dt.datetime) -> int:
    return int(instant.timestamp() - midnight.timestamp()) * _SECOND_NS


def _usual_hours(market: str, date: dt.date) -> Ranges:
    if market in (ALL_HOURS, CME):
        return ((0, _DAY_NS),)
    if market == US_EQUITY:
        return ((19 * _HOUR_NS // 2, (13 if is_us_half_day(date) else 16) * _HOUR_NS),)
    raise TickReturnsError(f"unknown market {market!r}: use {US_EQUITY} or {ALL_HOURS}")


def is_us_half_day(date: dt.date) -> bool:
    """Whether US stock exchanges close at 13:00, by the rules in force since 1995."""
    weekday = date.weekday()
    if (date.month, date.day) == (7, 3):
        # Until 2013 a Thursday holiday shortened the Friday after it, not the Wednesday before.
        return weekday < calendar.FRIDAY and (weekday != calendar.WEDNESDAY or date.year >= 2013)
    if (date.month, date.day) == (7, 5):
        return weekday == calendar.FRIDAY and date.year < 2013
    if (date.month, date.day) == (12, 24):
        return weekday < calendar.FRIDAY
    after_thanksgiving = date.month == 11 and weekday == calendar.FRIDAY and 23 <= date.day <= 29
    return after_thanksgiving or date in _ONE_OFF_HALF_DAYS


def parse_hours(hours: str) -> Ranges:
    """Read "all", or ranges on the clock such as "09:30-11:30,13:00-15:00".

    A range across midnight, such as "17:00-16:00", gives both ends of each local day.
    """
    if str(hours).strip().lower() == "all":
        return ((0, _DAY_NS),)
    ranges = []
    for text in str(hours).split(","):
        match = re.fullmatch(rf"\s*{_CLOCK}\s*[-–]\s*{_CLOCK}\s*", text)
        parts = [int(part or 0) for part in match.groups()] if match else [0] * 6
        start, end = ((h * 3600 + m * 60 + s) * _SECOND_NS for h, m, s in (parts[:3], parts[3:]))
        if start == end or start >= _DAY_NS or end > _DAY_NS:
            raise TickReturnsError(
                f"cannot read the trading hours {hours!r}: give 'all', or ranges such as "
                "09:30-16:00, 09:30-11:30,13:00-15:00 or 17:00-16:00"
            )
        ranges += [(start, end)] if start < end else [(0, end), (start, _DAY_NS)]
    ranges = sorted((start, end) for start, end in ranges if start < end)
    if any(later[0] < earlier[1] for earlier, later in pairwise(ranges)):
        raise TickReturnsError(f"the ranges of the trading hours {hours!r} overlap")
    return tuple(ranges)
