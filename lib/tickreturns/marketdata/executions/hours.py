"""Trading hours: which part of a local day counts."""

import calendar
import datetime as dt
from functools import lru_cache
from zoneinfo import ZoneInfo

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.hour_ranges import (
    Ranges as Ranges,
    parse_hours as parse_hours,
    within as within,
)

US_EQUITY = "us-equity"
ALL_HOURS = "all-hours"
CME = "cme"

_SECOND_NS = 10**9
_HOUR_NS = 3600 * _SECOND_NS
_DAY_NS = 24 * _HOUR_NS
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
    return [
        _since(midnight, instant)
        for instant in near
        if instant.astimezone(midnight.tzinfo).date() == date
    ]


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
