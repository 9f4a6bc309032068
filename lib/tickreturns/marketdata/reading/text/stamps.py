"""Time stamps in a "time" column, with the help of a "date" column, as exact nanoseconds."""

import datetime as dt
import re
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.days import DAY_NS, SECOND_NS
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.text.arrays import numbers
from tickreturns.marketdata.reading.text.dates import order_shown_by, parse_date
from tickreturns.marketdata.reading.text.rows import Ints, Rows
from tickreturns.marketdata.reading.text.spelling import looks_numeric

EPOCH = dt.date(1970, 1, 1)
# The span is narrow enough for the size of a number to tell its unit.
_FIRST_DAY, _LAST_DAY = ((dt.date(year, 1, 1) - EPOCH).days for year in (1980, 2100))
_OUT_OF_SPAN = "is not within the years 1980 to 2099"
_UNIT_DECIMALS = {"s": 9, "ms": 6, "us": 3, "ns": 0}
_GLANCE = 20
_STAMP = (
    r"(?i)^\s*(?:0\s*(?:D|days?)\s*|(?P<day>.*?)[TD:\s_,-]+)?"
    r"(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d):(?P<second>[0-5]\d)(?:[.,](?P<fraction>\d+))?"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[-+][01]\d(?::?[0-5]\d)?)?\s*$"
)


class StampReader:
    """Reads the stamps of one file, keeping to the date order that it first shows.

    With `packed`, a number is HHMMSS and its decimals. `rounded` names the column once it is
    seen to hold floats that are too short for its stamps.
    """

    def __init__(
        self, options: ReadOptions, date: dt.date | None = None, packed: bool = False
    ) -> None:
        self.rounded: str | None = None
        self._packed = packed
        self._packed_decimals: int | None = None
        self._date = options.date or date  # for times of day without a date column
        self._order = options.date_order
        self._unit = options.time_unit
        self._unit_is_given = options.time_unit is not None

    def read(self, rows: Rows) -> tuple[Ints, bool]:
        """Nanoseconds since 1970, and whether they are UTC rather than a local clock's."""
        cells = rows.columns["time"]
        if cells.null_count:
            rows.require(cells.is_valid().to_numpy(zero_copy_only=False), "time", "is missing")
        if pa.types.is_timestamp(cells.type):
            stamps, utc = _nanoseconds(rows), cells.type.tz is not None
        elif pa.types.is_time(cells.type) or pa.types.is_duration(cells.type):
            stamps, utc = self._on_its_date(rows, _nanoseconds(rows)), False
        elif looks_numeric(rows.cell(0, "time")):
            stamps, utc = self._from_numbers(rows)
        else:
            stamps, utc = self._from_iso(rows) or self._from_any_text(rows)
        first, last = _FIRST_DAY * DAY_NS, _LAST_DAY * DAY_NS
        if stamps.min() < first or stamps.max() >= last:
            rows.require((stamps >= first) & (stamps < last), "time", _OUT_OF_SPAN)
        return stamps, utc

    def _from_numbers(self, rows: Rows) -> tuple[Ints, bool]:
        if self._packed and self._unit is None and rows.integers("time", rounded=True)[0] < 24e13:
            return self._on_its_date(rows, self._unpacked(rows)), False
        if self._unit is None:
            first = int(rows.integers("time", rounded=True)[0])
            for unit, decimals in _UNIT_DECIMALS.items():
                if _FIRST_DAY <= first * 10**decimals // DAY_NS < _LAST_DAY:
                    self._unit = unit
            if self._unit is None:
                cause = (
                    "is a number in an unknown unit: if it counts from midnight, give --time-unit "
                    "s, ms, us or ns; if it spells HHMMSS or counts days, write it as 09:30:00.25"
                )
                raise rows.error(0, "time", cause)
        stamps = self._in_nanoseconds(rows, self._unit)
        if stamps[0] < DAY_NS:
            return self._on_its_date(rows, stamps), False
        if "e" in rows.cell(0, "time").lower() and not (stamps % (1000 * SECOND_NS)).any():
            raise rows.error(0, "time", "has lost its last digits, as a spreadsheet saves it")
        # A double holds every microsecond since 1970, but not every nanosecond.
        single = rows.columns["time"].type == pa.float32()
        if single or (_was_float(rows) and (self._unit == "ns" or (stamps % 1000).any())):
            self.rounded = rows.origin.headers["time"]
        return stamps, True

    def _in_nanoseconds(self, rows: Rows, unit: str) -> Ints:
        """Where a detected unit does not fit all rows, each has its own, as in joined files."""
        if self._unit_is_given:
            return rows.integers("time", _UNIT_DECIMALS[unit], rounded=True)
        with suppress(TickReturnsError):
            stamps = rows.integers("time", _UNIT_DECIMALS[unit], rounded=True)
            if stamps.min() >= _FIRST_DAY * DAY_NS:
                return stamps
        counts, stamps = rows.integers("time", rounded=True), np.zeros(len(rows), np.int64)
        for decimals in _UNIT_DECIMALS.values():
            days = counts // (DAY_NS // 10**decimals)
            if (fitting := (days >= _FIRST_DAY) & (days < _LAST_DAY)).any():
                stamps[fitting] = rows.where(fitting).integers("time", decimals, rounded=True)
        rows.require(stamps > 0, "time", _OUT_OF_SPAN)
        return stamps

    def _unpacked(self, rows: Rows) -> Ints:
        packed = rows.integers("time")
        if self._packed_decimals is None:  # the hour may have lost its zero, and is never 00
            self._packed_decimals = min(max(len(str(packed[0])) - 4, 0) // 3 * 3, 9)
        clock, fraction = np.divmod(packed, 10**self._packed_decimals)
        hour, minute, second = clock // 10_000, clock // 100 % 100, clock % 100
        valid = (packed >= 0) & (hour < 24) & (minute < 60) & (second < 60)
        rows.require(valid, "time", "is not HHMMSS with its decimals")
        seconds = (hour * 60 + minute) * 60 + second
        return seconds * SECOND_NS + fraction * 10 ** (9 - self._packed_decimals)

    def _from_iso(self, rows: Rows) -> tuple[Ints, bool] | None:
        """The quick way, for columns that are all ISO 8601 stamps or all times of day."""
        cells = rows.text("time")
        colon = rows.cell(0, "time").find(":")
        of_day = colon in (1, 2)
        if of_day:
            day = pc.if_else(pc.equal(pc.find_substring(cells, ":"), 1), f"{EPOCH} 0", f"{EPOCH} ")
            cells = pc.binary_join_element_wise(day, cells, "")
        colons = pc.count_substring(pc.binary_slice(cells.view(pa.binary()), 0, 17), ":")
        if numbers(colons).min() < 2:
            return None  # ISO allows a stamp without seconds, which would merge a minute's orders
        for zone in [None] if of_day else [None, "UTC"]:
            with suppress(pa.ArrowInvalid):
                cells[:1].cast(pa.timestamp("ns", zone))  # a failing cast is slow
                stamps = numbers(cells.cast(pa.timestamp("ns", zone)))
                return self._on_its_date(rows, stamps) if of_day else stamps, zone is not None
        return None

    def _from_any_text(self, rows: Rows) -> tuple[Ints, bool]:
        parts = pc.extract_regex(rows.text("time"), _STAMP)
        cause = "is not a time with seconds, such as 2024-01-31 09:30:00.25 or 09:30:00.25"
        rows.require(parts.is_valid().to_numpy(zero_copy_only=False), "time", cause)
        hour, minute, second = (
            parts.field(name).cast(pa.int64()).to_numpy() for name in ("hour", "minute", "second")
        )
        digits = pc.utf8_slice_codeunits(pc.utf8_rpad(parts.field("fraction"), 9, "0"), 0, 9)
        codes, halves = rows.labels("time", str.upper, parts.field("half"))
        half = np.array(halves)[codes]
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "PM"))
        clock = ((hour * 60 + minute) * 60 + second) * SECOND_NS + digits.cast(
            pa.int64()
        ).to_numpy()

        days = parts.field("day")
        if pc.binary_length(days).to_numpy().any():
            stamps = self._midnights(rows, "time", days) + clock
        else:
            stamps = self._on_its_date(rows, clock)
        zoned = pc.binary_length(parts.field("zone")).to_numpy() > 0
        rows.require(zoned == zoned[0], "time", "mixes times with and without a UTC offset")
        codes, offsets = rows.labels("time", _offset_ns, parts.field("zone"))
        return stamps - np.array(offsets)[codes], bool(zoned[0])

    def _on_its_date(self, rows: Rows, clock: Ints) -> Ints:
        rows.require((clock >= 0) & (clock < DAY_NS), "time", "is not within a day")
        if "date" in rows:
            return self._midnights(rows, "date", rows.text("date")) + clock
        if self._date is None:
            cause = (
                "has no date, nor has the file's name: name the column of dates with "
                "--columns date=NAME, or if all rows are of one day, give --date"
            )
            raise rows.error(0, "time", cause)
        return min(max((self._date - EPOCH).days, 0), _LAST_DAY) * DAY_NS + clock

    def _midnights(self, rows: Rows, column: str, cells: pa.Array) -> Ints:
        self._order = self._order or order_shown_by(cells.unique().to_pylist())
        codes, days = rows.labels(column, self._day_number, cells)
        return np.array(days, np.int64)[codes] * DAY_NS

    def _day_number(self, cell: str) -> int:
        day = (parse_date(cell, self._order) - EPOCH).days
        if not _FIRST_DAY <= day < _LAST_DAY:
            raise ValueError(_OUT_OF_SPAN)
        return day


def _was_float(rows: Rows) -> bool:
    """Whether the times are floats, or text as a program prints floats."""
    cells = rows.columns["time"]
    if pa.types.is_string(cells.type):
        return all(re.search(r"[eE]|[.,]0\s*$", cell) for cell in cells[:_GLANCE].to_pylist())
    return pa.types.is_floating(cells.type)


def _nanoseconds(rows: Rows) -> Ints:
    """A typed column's count of its own unit, in nanoseconds."""
    cells = rows.columns["time"]
    counts = numbers(cells)
    factor = 10 ** _UNIT_DECIMALS[cells.type.unit]
    if factor == 1:
        return counts
    rows.require(np.abs(counts) <= (2**63 - 1) // factor, "time", _OUT_OF_SPAN)
    return counts.astype(np.int64) * factor


def _offset_ns(zone: str) -> int:
    zone = zone.upper().lstrip("ZUTCGM")
    if not zone:
        return 0
    minutes = int(zone[1:3]) * 60 + int(zone[3:].lstrip(":") or 0)
    return (-60 if zone[0] == "-" else 60) * minutes * SECOND_NS
