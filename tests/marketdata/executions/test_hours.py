import datetime as dt

import pytest

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.executions.hours import is_us_half_day, trading_hours

SECOND = 10**9
MONDAY = dt.date(2013, 10, 7)
HALF_DAY = dt.date(2013, 11, 29)


def test_each_market_has_its_default():
    assert trading_hours("us-equity", MONDAY, None) == (34_200 * SECOND, 57_600 * SECOND)
    assert trading_hours("us-equity", HALF_DAY, None) == (34_200 * SECOND, 46_800 * SECOND)
    assert trading_hours("all-hours", HALF_DAY, None) == (0, 86_400 * SECOND)


@pytest.mark.parametrize(
    ("year", "expected"),
    [
        (2002, ["07-05", "11-29", "12-24"]),
        (2003, ["07-03", "11-28", "12-24", "12-26"]),
        (2019, ["07-03", "11-29", "12-24"]),
        (2020, ["11-27", "12-24"]),
        (2021, ["11-26"]),
    ],
)
def test_half_days_of_a_year(year, expected):
    days = (dt.date(year, 1, 1) + dt.timedelta(n) for n in range(365))
    assert [f"{day:%m-%d}" for day in days if is_us_half_day(day)] == expected


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("ALL", (0, 86_400)),
        ("9:30-16:00", (34_200, 57_600)),
        ("08:00:30 - 24:00", (28_830, 86_400)),
    ],
)
def test_an_override_holds_on_half_days_too(text, seconds):
    assert trading_hours("us-equity", HALF_DAY, text) == tuple(s * SECOND for s in seconds)


@pytest.mark.parametrize("text", ["", "9-16", "16:00-16:00", "09:30-25:00", "09:60-16:00"])
def test_unreadable_hours_are_refused(text):
    with pytest.raises(TickReturnsError, match="09:30-16:00"):
        trading_hours("us-equity", MONDAY, text)


def test_an_unknown_market_is_refused():
    with pytest.raises(TickReturnsError, match="us-equity or all-hours"):
        trading_hours("moon", MONDAY, None)


def test_the_day_the_clocks_go_back_has_25_hours():
    day, zone = dt.date(2023, 11, 5), "America/Chicago"
    assert trading_hours("all-hours", day, None, zone) == (0, 25 * 3600 * SECOND)
    assert trading_hours("all-hours", day, "17:00-24:00", zone)[0] == 18 * 3600 * SECOND
