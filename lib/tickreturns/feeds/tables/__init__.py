"""Tables of trades and quotes: WRDS TAQ, Tardis or any other, as CSV, Parquet or a DataFrame."""

import itertools
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.common import partners
from tickreturns.feeds.common.chunks import Chunk
from tickreturns.feeds.common.feed import Feed
from tickreturns.feeds.tables.columns import Columns
from tickreturns.feeds.tables.inputs import frame_table, is_parquet, open_table, text_layout
from tickreturns.feeds.tables.reading import read_tables
from tickreturns.reading.job import Job
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.source import Source

if TYPE_CHECKING:
    import pandas as pd

_CONTENT_WORDS = re.compile(
    r"trades?|quotes?|(complete_)?nbbom?|book_ticker|(?<![a-z])c[tq]m?(?![a-z])"
)


def read_frame(
    trades: "pd.DataFrame", quotes: "pd.DataFrame | None", options: ReadOptions
) -> Iterator[Chunk]:
    """The chunks of a DataFrame of trades that has the quotes too, or of two DataFrames."""
    second = None if quotes is None else frame_table(quotes, "the DataFrame of quotes", options)
    return read_tables(frame_table(trades, "the DataFrame of trades", options), second, options)


def _recognizes(source: Source, options: ReadOptions) -> bool:
    return bool(options.columns) or is_parquet(source) or text_layout(source, options) is not None


def _gather(source: Source, options: ReadOptions) -> tuple[Source, ...]:
    own = _columns(source, options)
    partner = partners.given_partner(source, options)
    if partner is None and own.has_trades and own.has_quotes:
        return (source,)
    partner = (
        partner or _partner_by_name(source, own, options) or _only_partner(source, own, options)
    )
    if partner is None:
        has, lacks, names = (
            ("trades", "quotes", "bid=NAME,ask=NAME")
            if own.has_trades
            else ("quotes", "trades", "price=NAME")
        )
        raise source.error(
            f"it has {has} but no {lacks}, and no file beside it is clearly its partner: "
            f"give --partner, or --columns {names} if they are in this file"
        )
    return (source, partner) if own.has_trades else (partner, source)


def _read(job: Job) -> Iterator[Chunk]:
    trades, *quotes = (open_table(job, source) for source in job.sources)
    return read_tables(trades, quotes[0] if quotes else None, job.options)


def _columns(source: Source, options: ReadOptions) -> Columns:
    return open_table(Job((source,), options), source).columns


@lru_cache(maxsize=1 << 16)  # asked of every file in a folder, for each pair in it
def _pattern(stem: str) -> str:
    return _CONTENT_WORDS.sub("*", stem)


def _partner_by_name(source: Source, own: Columns, options: ReadOptions) -> Source | None:
    """The table whose name differs only in a word such as "trades" or "quotes"."""
    own_stem = partners.stem(source)

    def matches(near: Source) -> bool:
        stem = partners.stem(near)
        if stem == own_stem or _pattern(stem) != _pattern(own_stem):
            return False
        other = _columns(near, options)
        return other.has_trades != own.has_trades and other.has_quotes != own.has_quotes

    return partners.find_partner(source, matches)


def _only_partner(source: Source, own: Columns, options: ReadOptions) -> Source | None:
    """The other of the only two tables in a folder; WRDS gives its files random names."""

    def tables() -> Iterator[tuple[Source, Columns]]:
        for near in source.siblings():
            try:
                yield near, _columns(near, options)
            except TickReturnsError:
                continue

    others = list(itertools.islice(tables(), 2))
    if len(others) != 1:
        return None
    partner, other = others[0]
    complements = other.has_trades != own.has_trades and other.has_quotes != own.has_quotes
    # Without symbols, nothing would show that the two are of different instruments.
    return partner if complements and "symbol" in own.positions.keys() & other.positions else None


FEED = Feed(_recognizes, _read, _gather)
