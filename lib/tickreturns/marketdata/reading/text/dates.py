"""Dates in their usual spellings."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable

_MONTHS = "january february march april may june july august september october november december"
_MIDNIGHT = re.compile(r"[T ]+0?0:00(:00(\.0+)?)?(Z|[-+]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d{4})(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[-/. ]*(?P<name>[a-z]{3,})[-/., ]*(?P<year>\d{4})")
_NAME_THEN_DAY = re.compile(r"(?P<name>[a-z]{3,})[-/. ]*(?P<day>\d\d?)[-/, ]+(?P<year>\d{4})")
_IN_A_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_]?)(\d\d)\2(\d\d)(?!\d)")


def order_shown_by(cells: Iterable[str]) -> str | None:
    """ "dmy" or "mdy", if one of the dates has a day that cannot be a month."""
    for cell in cells:
        if match := _YEAR_LAST.match(cell.strip()):
            if int(match[1]) > 12:
                return "dmy"
            if int(match[3]) > 12:
                return "mdy"
    return None


def parse_date(cell: str, order: str | None) -> dt.date:
    """The date that a cell spells. The ValueError's words continue "date 'x' ..."."""
    text = _MIDNIGHT.sub("", cell).lower()
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part and part.isdigit())
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if order == "mdy":
            day, month = month, day
        elif order != "dmy" and day != month and match[2] != ".":  # dots put the day first
            raise ValueError("may have the day or the month first: give --date-order dmy or mdy")
    elif match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        named = (n for n, name in enumerate(_MONTHS.split(), 1) if name.startswith(match["name"]))
        day, month, year = int(match["day"]), next(named, 0), int(match["year"])
    elif re.fullmatch(r"\d{5}", text):
        raise ValueError(
            "is a count of days, which Excel and SAS start from different years: "
            "save dates like 2024-01-31"
        )
    else:
        raise ValueError("is not a date with a four-digit year, such as 2024-01-31")
    if not _exists(year, month, day):
        raise ValueError("is not a day of the calendar")
    return dt.date(year, month, day)


def date_in_name(name: str) -> dt.date | None:
    """The date in a file's name, if it has exactly one."""
    found = {(int(year), int(month), int(day)) for year, _, month, day in _IN_A_NAME.findall(name)}
    return dt.date(*min(found)) if len(found) == 1 and _exists(*min(found)) else None


def _exists(year: int, month: int, day: int) -> bool:
    return year > 0 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
