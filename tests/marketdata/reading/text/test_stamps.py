import datetime as dt

import pyarrow as pa
import pytest

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.text.dates import date_in_name
from tickreturns.marketdata.reading.text.rows import Origin, Rows
from tickreturns.marketdata.reading.text.stamps import StampReader

STAMP = 1_710_511_509_250_000_000  # 2024-03-15 14:05:09.25


def stamps(times, dates=None, **options):
    columns = {"time": pa.array(times)} | ({"date": pa.array(dates)} if dates else {})
    origin = Origin("f", {name: name for name in columns}, frozenset(["time"]))
    found, utc = StampReader(ReadOptions(**options)).read(
        Rows(origin, columns, range(1, len(times) + 1))
    )
    return found.tolist(), utc


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-15T14:05:09.25",
        "2024/03/15 14:05:09,250",
        "15.03.2024 14:05:09.25",
        "15/03/2024 14:05:09.25",
        "3/15/2024 2:05:09.25 PM",
        "15 Mar 2024 14:05:09.25",
        "March 15, 2024 14:05:09.25",
        "2024.03.15D14:05:09.250000000",
        "15MAR2024:14:05:09.25",
        "20240315-14:05:09.250000000000",
        dt.datetime(2024, 3, 15, 14, 5, 9, 250_000),
    ],
)
def test_spellings_of_a_local_time(cell):
    assert stamps([cell]) == ([STAMP], False)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-15T14:05:09.25Z",
        "2024-03-15 10:05:09.25-04:00",
        "15.03.2024 19:35:09.25 +0530",
        "2024-03-15 14:05:09.25 UTC",
        "15.03.2024 15:05:09.25 GMT+0100",
        "1710511509.25",
        STAMP // 10**6,
        STAMP // 10**3,
        STAMP,
    ],
)
def test_spellings_of_an_instant(cell):
    assert stamps([cell]) == ([STAMP], True)


@pytest.mark.parametrize("date", ["2024-03-15", 20240315, "15MAR2024", "2024-03-15 00:00:00"])
@pytest.mark.parametrize(
    "time",
    [
        "14:05:09.25",
        "2:05:09.25 pm",
        "0D14:05:09.25",
        "0 days 14:05:09.25",
        dt.time(14, 5, 9, 250_000),
    ],
)
def test_a_date_column_completes_a_time_of_day(date, time):
    assert stamps([time], [date]) == ([STAMP], False)


def test_twelve_at_night_comes_before_twelve_noon():
    (night, noon), _ = stamps(["12:00:00 AM", "12:00:00 PM"], date=dt.date(2024, 3, 15))
    assert noon - night == 12 * 3600 * 10**9


def test_day_and_month_are_settled_by_another_row_or_an_option():
    expected = stamps(["10:00:00"] * 2, ["2024-03-05", "2024-03-15"])[0]
    assert stamps(["10:00:00"] * 2, ["05/03/2024", "15/03/2024"])[0] == expected
    assert stamps(["10:00:00"], ["03/05/2024"], date_order="mdy")[0] == expected[:1]


def test_a_number_since_midnight_takes_its_unit_from_the_option():
    assert stamps([50_709_250], [20240315], time_unit="ms") == ([STAMP], False)


@pytest.mark.parametrize(
    ("times", "dates", "message"),
    [
        (["10:00:00"], ["05/03/2024"], "--date-order"),
        (["10:00:00"], ["45366"], "count of days"),
        (["10:00:00"], ["15/03/24"], "four-digit year"),
        (["10:00:00"], ["2024-02-30"], "not a day of the calendar"),
        (["10:00:00"], None, "--date"),
        ([50_709_250], [20240315], "--time-unit"),
        (["2024-03-15 14:05"], None, "with seconds"),
        (["2024-03-15T14:05+01:00"], None, "with seconds"),
        (["1 days 14:05:09"], ["2024-03-15"], "not a date"),
        (["05:09.3"], ["2024-03-15"], "with seconds"),
        (["1.71051E+15"], None, "lost its last digits"),
        (["2024-03-15 14:05:09Z", "2024-03-15 14:05:10"], None, "line 2.*with and without"),
        ([STAMP, STAMP // 100], None, "line 2.*1980 to 2099"),
        ([dt.datetime(2024, 3, 15), None], None, "line 2.*is missing"),
    ],
)
def test_doubtful_times_are_refused(times, dates, message):
    with pytest.raises(TickReturnsError, match=message):
        stamps(times, dates)


def test_a_name_gives_a_date_only_if_it_has_one():
    assert (
        date_in_name("xyz_20240315.csv") == date_in_name("2024-03-15.csv") == dt.date(2024, 3, 15)
    )
    assert date_in_name("xyz_20240315_20240316.csv") is None
    assert date_in_name("20241399.csv") is None
