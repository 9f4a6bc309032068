"""Checking the reader's options before any file is opened."""

import codecs
import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from tickreturns import tickers as ticker_names
from tickreturns.errors import TickReturnsError
from tickreturns.executions.hours import parse_hours
from tickreturns.feeds.registry import FORMATS
from tickreturns.reading.days import DAY_NS, SECOND_NS
from tickreturns.reading.options import DATE_ORDERS, DECIMAL_MARKS, TIME_UNITS, ReadOptions


def read_options(
    *,
    tickers: str | Iterable[str] | None = None,
    format: str | None = None,
    date: dt.date | str | None = None,
    partner: Path | str | None = None,
    timezone: str | None = None,
    hours: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    decimal_mark: str | None = None,
    time_unit: str | None = None,
    encoding: str | None = None,
    rebuild: bool = False,
    exchange: str | None = None,
    maker_side: bool = False,
    shift_quotes: float = 0,
) -> ReadOptions:
    """The options in the form that feeds take, or an error naming the one that is wrong."""
    if hours is not None:
        parse_hours(hours)
    return ReadOptions(
        tickers=() if tickers is None else ticker_names.parse(tickers),
        format=_choice("format", format, list(FORMATS)),
        date=_date(date),
        partner=_partner(partner),
        timezone=_timezone(timezone),
        hours=hours,
        columns=dict(columns or {}),
        date_order=_choice("date order", date_order, DATE_ORDERS),
        decimal_mark=_choice("decimal mark", decimal_mark, DECIMAL_MARKS),
        time_unit=_choice("time unit", time_unit, TIME_UNITS),
        encoding=_encoding(encoding),
        rebuild=rebuild,
        exchange=_exchange(exchange),
        maker_side=maker_side,
        quote_shift_ns=_shift_ns(shift_quotes),
    )


def _exchange(name: str | None) -> str | None:
    if name is not None and not str(name).strip():
        raise TickReturnsError("no exchange given: name one as the data does, such as N")
    return None if name is None else str(name).strip()


def _shift_ns(seconds: float) -> int:
    if not (isinstance(seconds, Real) and abs(seconds) < DAY_NS / SECOND_NS):
        raise TickReturnsError(
            f"cannot shift the quotes by {seconds!r}: give a number of seconds, less than a day"
        )
    return round(seconds * SECOND_NS)


def _choice(what: str, value: str | None, choices: Sequence[str]) -> str | None:
    if value is not None and value.lower() not in choices:
        raise TickReturnsError(f"unknown {what} {value!r}: choose from {' '.join(choices)}")
    return value and value.lower()


def _date(date: dt.date | str | None) -> dt.date | None:
    if isinstance(date, dt.datetime):
        return date.date()
    try:
        return dt.date.fromisoformat(date) if isinstance(date, str) else date
    except ValueError:
        raise TickReturnsError(f"cannot read the date {date!r}: write it as 2019-01-30") from None


def _partner(partner: Path | str | None) -> Path | None:
    path = None if partner is None else Path(partner).expanduser().absolute()
    if path and not path.is_file():
        raise TickReturnsError(f"{path}: no such partner file")
    return path


def _timezone(name: str | None) -> str | None:
    try:
        return None if name is None else ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise TickReturnsError(
            f"unknown time zone {name!r}: give a name such as America/New_York or UTC"
        ) from None


def _encoding(name: str | None) -> str | None:
    try:
        if name is not None:
            "a".encode(name)  # refuses codecs that are not text encodings, too
            return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise TickReturnsError(f"unknown encoding {name!r}: try utf-8 or cp1252") from None
    return None
