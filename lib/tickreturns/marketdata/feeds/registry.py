"""Finding the feed of a file. A feed's module is imported only when it is tried."""

import importlib

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.common.feed import Feed
from tickreturns.marketdata.feeds.formats import FORMATS
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source

_AS_PARQUET = ("databento-csv", "table")  # trying the others would only load their compiler


def load(name: str) -> Feed:
    """The feed of a format."""
    if name not in FORMATS:
        raise TickReturnsError(f"unknown format {name!r}: choose from {', '.join(FORMATS)}")
    return importlib.import_module(f"{__package__}.{FORMATS[name].module}").FEED


def detect(source: Source, options: ReadOptions) -> str | None:
    """The name of the first format that recognizes a file."""
    if not source.head():
        importlib.import_module(f"{__package__}.tables.pairs").note_empty_day(source)
        return None
    for name in _AS_PARQUET if source.head().startswith(b"PAR1") else FORMATS:
        if load(name).recognizes(source, options):
            return name
    return None
