"""Trading hours: which part of a local day counts."""

import calendar
import datetime as dt
import re
from zoneinfo import ZoneInfo

from tickreturns.errors import TickReturnsError

US_EQUITY = "us-equity"
ALL_HOURS = "all-hours"

_SECOND_NS = 10**9
_HOUR_NS = 3600 * _SECOND_NS
_WHOLE_DAY = (0, 24 * _HOUR_NS)
_CLOCK = r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?"
_ONE_OFF_HALF_DAYS = {dt.date(1997, 12, 26), dt.date(1999, 12, 31), dt.date(2003, 12, 26)}


def trading_hours(
    market: str, date: dt.date, override: str | None = None, timezone: str = "UTC"
) -> tuple[int, int]:
    """The open and the close, in nanoseconds elapsed since local midnight.

    `override` is "all" or a range such as "09:30-16:00", and holds on half days too.
    `timezone` matters on the days when its clocks change, which last 23 or 25 hours.
    """
    midnight = dt.datetime.combine(date, dt.time(), ZoneInfo(timezone))
    open_s, close_s = (
        (midnight + dt.timedelta(seconds=clock_ns // _SECOND_NS)).timestamp() - midnight.timestamp()
        for clock_ns in _clock_hours(market, date, override)
    )
    return int(open_s) * _SECOND_NS, int(close_s) * _SECOND_NS


def _clock_hours(market: str, date: dt.date, override: str | None) -> tuple[int, int]:
    if override is not None:
        return _parse(override)
    if market == ALL_HOURS:
        return _WHOLE_DAY
    if market == US_EQUITY:
        return 19 * _HOUR_NS // 2, (13 if is_us_half_day(date) else 16) * _HOUR_NS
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


def _parse(hours: str) -> tuple[int, int]:
    if hours.strip().lower() == "all":
        return _WHOLE_DAY
    match = re.fullmatch(rf"\s*{_CLOCK}\s*[-–]\s*{_CLOCK}\s*", hours)
    if match:
        parts = [int(part or 0) for part in match.groups()]
        start, end = ((h * 3600 + m * 60 + s) * _SECOND_NS for h, m, s in (parts[:3], parts[3:]))
        if start < end <= _WHOLE_DAY[1]:
            return start, end
    raise TickReturnsError(
        f"cannot read the trading hours {hours!r}: give 'all', or a range within one day "
        "such as 09:30-16:00"
    )
