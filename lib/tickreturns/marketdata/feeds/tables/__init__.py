"""Tables of trades and quotes, a vendor's or any other, as CSV, Parquet or a DataFrame."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from tickreturns.marketdata.feeds.common.chunks import Chunk, Note
from tickreturns.marketdata.feeds.common.feed import Feed
from tickreturns.marketdata.feeds.tables import pairs
from tickreturns.marketdata.feeds.tables.inputs import Table, frame_table, is_table, open_table
from tickreturns.marketdata.feeds.tables.reading import read_tables
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd


def read_frame(
    trades: "pd.DataFrame", quotes: "pd.DataFrame | None", options: ReadOptions
) -> Iterator[Chunk]:
    """The chunks of a DataFrame of trades that has the quotes too, or of two DataFrames."""
    openers = [
        partial(frame_table, frame, f"the DataFrame of {content}", options)
        for content, frame in (("trades", trades), ("quotes", quotes))
        if frame is not None
    ]
    return read_tables(*_opened(openers), options)


def _read(job: Job) -> Iterator[Chunk]:
    openers = [partial(open_table, job, source) for source in job.sources]
    if others := pairs.passed_over(job):
        yield Note(
            f"it is read with {job.sources[1].name}, a pair taken in preference to "
            f"{', '.join(others)}; --partner chooses another pair"
        )
    yield from read_tables(*_opened(openers), job.options, job.scratch)


def _opened(openers: Sequence[Callable[..., Table]]) -> tuple[Table, list[Table]]:
    """The trades and their tables of quotes. Either header may be the one to show the vendor."""
    open_trades, *open_quotes = openers
    if not open_quotes:
        return open_trades(alone=True), []
    trades = open_trades(like=open_quotes[0]().columns.vendor)
    return trades, [opener(like=trades.columns.vendor) for opener in open_quotes]


FEED = Feed(is_table, _read, pairs.gather)
