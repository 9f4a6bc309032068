"""A CSV file, a Parquet file or a DataFrame, as one kind of table."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING
from urllib.parse import unquote

from tickreturns.marketdata.feeds.common import partners
from tickreturns.marketdata.feeds.tables.columns import (
    NUMERIC,
    OF_TRADES,
    SIZES,
    USUAL_SYMBOLS,
    Columns,
    Header,
    identify,
    is_header,
    other_layout,
    suggests_symbol,
)
from tickreturns.marketdata.feeds.tables.vendors import OTHER_NAMES, PLAIN, VENDORS, Vendor
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.readahead import read_ahead
from tickreturns.marketdata.reading.source import Source
from tickreturns.marketdata.reading.text import columnar
from tickreturns.marketdata.reading.text.arrays import as_text
from tickreturns.marketdata.reading.text.dates import date_in_name
from tickreturns.marketdata.reading.text.delimited import DelimitedFile, opening_lines
from tickreturns.marketdata.reading.text.layout import Layout, by_header, by_numbers, by_position
from tickreturns.marketdata.reading.text.rows import SPARE, Rows
from tickreturns.marketdata.reading.text.spelling import column_key

if TYPE_CHECKING:
    import pandas as pd

UNUSED = "unused "  # before the role that a column only suggests
# Batches are large, since each is split among all the symbols that it holds.
_BATCH_BLOCKS = 4
_SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Table:
    """Trades, quotes, both, or messages. `notices` is complete once the batches are read."""

    name: str
    columns: Columns
    batches: Iterable[Rows]
    date: dt.date | None = None  # from the name of the file or of a folder
    symbol: str | None = None  # the same
    notices: Counter[str] = field(default_factory=Counter)


def is_table(source: Source, options: ReadOptions) -> bool:
    """Whether a file is a table of market data, if perhaps one that is not read."""
    return bool(
        options.columns
        or columnar.is_parquet(source)
        or _other_content(source)
        or _text_layout(source, options)
    )


def header_of(source: Source, options: ReadOptions) -> Header:
    """The names and first cells of a file's columns."""
    if columnar.is_parquet(source):
        names = columnar.parquet_names(source)
        rows = partial(columnar.parquet_rows, Job((source,), options), source, names)
        sample = _sampler(lambda positions: rows(positions, NUMERIC, _SAMPLE_ROWS))
        return Header(str(source), names, sample, partners.stem(source))
    return _text_header(source, _named_layout(source, options))


def open_table(job: Job, source: Source, *, alone: bool = False, like: Vendor = PLAIN) -> Table:
    """The table in a file. No row is read until its batches are. See `identify` for the rest."""
    name = str(source)
    folder_symbol, folder_date, options = _from_partitions(source, job.options)
    date = date_in_name(source.name) or folder_date
    job = replace(job, options=_for_one_file(options, source))
    if not job.options.columns and (content := _other_content(source)):
        raise other_layout(name, content)
    symbol = named[1]["symbol"].upper() if (named := _vendor_by_name(source)) else folder_symbol
    if columnar.is_parquet(source):
        header = header_of(source, job.options)
        columns = identify(header, job.options, alone=alone, like=like)
        batches = columnar.parquet_rows(job, source, header.names, _wanted(columns), NUMERIC)
        return Table(name, columns, read_ahead(batches, 2), date, symbol)
    layout = _named_layout(source, job.options)
    columns = identify(_text_header(source, layout), job.options, alone=alone, like=like)
    trailer = columns.vendor.trailer
    file = DelimitedFile(job, source, layout, _wanted(columns), NUMERIC, _BATCH_BLOCKS, trailer)
    return Table(name, columns, file, date, symbol, file.notices)


def frame_header(frame: "pd.DataFrame", name: str, options: ReadOptions) -> Header:
    """The names and first cells of a DataFrame's columns, its index among them."""
    first_rows = columnar.flattened(frame.iloc[:_SAMPLE_ROWS])
    sample = _sampler(lambda at: columnar.frame_rows(first_rows, name, at, NUMERIC, options))
    return Header(name, [str(label) for label in first_rows.columns], sample)


def frame_table(
    frame: "pd.DataFrame",
    name: str,
    options: ReadOptions,
    *,
    alone: bool = False,
    like: Vendor = PLAIN,
) -> Table:
    """The table in a DataFrame, whose index counts as columns unless it only numbers the rows."""
    columns = identify(frame_header(frame, name, options), options, alone=alone, like=like)
    rows = columnar.frame_rows(columnar.flattened(frame), name, _wanted(columns), NUMERIC, options)
    return Table(name, columns, rows)


def _from_partitions(
    source: Source, options: ReadOptions
) -> tuple[str | None, dt.date | None, ReadOptions]:
    """The symbol and date in folders such as symbol=AAA, and the options less those they meet."""
    if not (folders := [name.split("=", 1) for name in source.partitions]):
        return None, None, options
    values = {column_key(key): unquote(value) for key, value in folders if value}
    named = {role: values.get(column_key(name)) for role, name in options.columns.items()}
    # Of instrument=future/symbol=ES the inner one is taken, but a usual name comes first.
    keys = sorted(filter(suggests_symbol, values), key=lambda key: key in USUAL_SYMBOLS)
    symbol = named.get("symbol", values[keys[-1]] if keys else None)
    dates = [values.get(key, "") for key in ("date", "dt", "day")]
    dates.append("-".join(values.get(key, "").zfill(2) for key in ("year", "month", "day")))
    date = next(filter(None, map(date_in_name, [named.get("date") or "", *dates])), None)
    columns = {
        role: name
        for role, name in options.columns.items()
        if not (role in ("symbol", "date") and named[role])
    }
    return symbol, date, replace(options, columns=columns)


def _named_layout(source: Source, options: ReadOptions) -> Layout:
    layout = _text_layout(source, options)
    if layout is None or not (layout.names or layout.header):
        raise source.error(
            "no line names the columns of trades or quotes (time, price, bid, ask): name yours "
            "with --columns time=NAME,price=NAME,..., or without a header number them from 1, "
            "as in --columns time=1,price=2,...",
            line=1,
        )
    return layout


def _text_header(source: Source, layout: Layout) -> Header:
    return Header(
        f"{source}, line {layout.header_line or layout.first_line}",
        layout.names or (layout.header or [])[: layout.width],
        lambda at: [row[at] for row in layout.sample if at < len(row)],
        partners.stem(source),
    )


def _for_one_file(options: ReadOptions, source: Source) -> ReadOptions:
    """Numbers do not say which file they mean: bid and ask are the partner's, the price is not."""
    if not (options.partner and _numbers(options)):
        return options
    is_partner = partners.given_partner(source, options) is None
    others = ("price", *OF_TRADES) if is_partner else ("bid", "ask", *SIZES)
    columns = {role: name for role, name in options.columns.items() if role not in others}
    return replace(options, columns=columns)


def _numbers(options: ReadOptions) -> list[str]:
    """What --columns gives, if that is numbers alone."""
    given = [name for name in options.columns.values() if name]
    return given if all(name.isdecimal() for name in given) else []


def _wanted(columns: Columns) -> dict[str, int]:
    unused = {UNUSED + role: at for role, at in columns.lookalikes.items()}
    return columns.positions | unused | {SPARE + role: at for role, at in columns.sizes.items()}


def _sampler(rows: Callable[[Mapping[str, int]], Iterable[Rows]]) -> Callable[[int], list[str]]:
    def sample(at: int) -> list[str]:
        return as_text(next(iter(rows({"cell": at}))).columns["cell"][:_SAMPLE_ROWS]).to_pylist()

    return sample


def _text_layout(source: Source, options: ReadOptions) -> Layout | None:
    """The layout of a text file, with the header that it has or that it is known to lack."""
    lines = opening_lines(source, options)
    if given := _numbers(options):
        if len(set(given)) < len(given):
            raise source.error(
                "--columns gives one number twice. If bid and ask are in a second file, name "
                "the file of trades alone, and that of quotes with --partner"
            )
        return by_position(lines)
    if layout := by_header(lines, lambda names: is_header(names, options)):
        return layout
    if (named := _vendor_by_name(source)) and (layout := by_numbers(lines)):
        header = named[0].headerless[named[1]["content"]].split()
        if layout.sample[0][len(header) : layout.width] in (["True"], ["False"]):
            header.append("is_best_match")  # Binance's spot files have the same names
        return replace(layout, names=header) if layout.width == len(header) else None
    return None


def _vendor_by_name(source: Source) -> tuple[Vendor, re.Match[str]] | None:
    for vendor in VENDORS:
        if vendor.file_name and (match := re.fullmatch(vendor.file_name, partners.stem(source))):
            return vendor, match
    return None


def _other_content(source: Source) -> str | None:
    stem = partners.stem(source)
    return next((what for name, what in OTHER_NAMES.items() if re.fullmatch(name, stem)), None)
