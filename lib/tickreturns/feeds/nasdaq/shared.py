"""What Nasdaq's ITCH 5.0 and its ancestor at Island share: file names and system events."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from tickreturns.feeds.common.chunks import NEW_YORK, Chunk, EarlyClose, SessionKey, Tally
from tickreturns.reading.job import Job

_DATES_IN_NAMES = (
    (r"(?<![a-z])s(\d{6})(?!\d)", "%m%d%y"),
    (r"(?<!\d)((?:19|20)\d\d-\d\d-\d\d)(?!\d)", "%Y-%m-%d"),
    (r"(?<!\d)((?:19|20)\d{6})(?!\d)", "%Y%m%d"),
    (r"(?<!\d)(\d{4}(?:19|20)\d\d)(?!\d)", "%m%d%Y"),
)
_FIRST_MESSAGE, _MARKET_CLOSE, _ENDS = "O", "M", {"M", "E", "C"}


def session_date(job: Job) -> dt.date:
    """The date given as an option, or else in the file's name."""
    if job.options.date:
        return job.options.date
    source = job.sources[0]
    for pattern, spelling in _DATES_IN_NAMES:
        if match := re.search(pattern, source.name, re.IGNORECASE):
            with suppress(ValueError):
                return dt.datetime.strptime(match[1], spelling).date()
    raise source.error(
        "this format holds no date, and the file's name gives none in the way of "
        "01302019.NASDAQ_ITCH50 or S030802-v1.txt: give --date"
    )


def session_key(job: Job, packed_symbol: int, date: dt.date) -> SessionKey:
    """The session of a symbol whose characters are packed into an integer, first one highest."""
    return SessionKey(symbol_text(packed_symbol), date, job.options.timezone or NEW_YORK)


def symbol_text(packed: int) -> str:
    """A packed symbol without its padding. Bytes outside ASCII come out unprintable."""
    characters = packed.to_bytes(8, "big", signed=True).strip(b"\0 ")
    return characters.decode("ascii", "surrogateescape")


def end_of_day(job: Job, events: Mapping[str, int], **place: int) -> Iterator[Chunk]:
    """Judge from the times of its system events whether a file covers the whole day."""
    if _MARKET_CLOSE in events:
        yield EarlyClose(events[_MARKET_CLOSE])
    if _ENDS & events.keys():
        return
    if _FIRST_MESSAGE in events and job.options.hours is None:
        raise job.sources[0].error(
            "the day's opening message is there but the file ends before the market closes, so "
            "it is truncated; to read part of a day on purpose, give that part with --hours",
            **place,
        )
    yield Tally(None, notices={"file without an end-of-day message, which may be truncated": 1})
