"""Databento's CSV with the MBO, TBBO or MBP-1 schema, with raw or readable prices and times."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.common.chunks import Chunk, Tally
from tickreturns.feeds.common.feed import Feed
from tickreturns.feeds.databento.records import (
    PRICE_DECIMALS,
    UNDEFINED_PRICE,
    RecordReader,
    Records,
    is_us_equity_publisher,
)
from tickreturns.feeds.tables.cells import ticker
from tickreturns.reading.days import DAY_NS
from tickreturns.reading.job import Job
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.source import Source
from tickreturns.reading.text.delimited import DelimitedFile, opening_lines
from tickreturns.reading.text.layout import Layout, by_header
from tickreturns.reading.text.rows import Ints, Rows
from tickreturns.reading.text.spelling import column_key
from tickreturns.reading.text.stamps import StampReader

_COMMON = (
    "ts_recv",
    "ts_event",
    "publisher_id",
    "instrument_id",
    "action",
    "side",
    "price",
    "size",
    "flags",
)
_OF_SCHEMA = {"mbo": ("order_id",), "quoted": ("bid_px_00", "ask_px_00")}
_PRICES = ("price", *_OF_SCHEMA["quoted"])
_WORDS = ("action", "side", "symbol", "order_id")
# In units of 1e-9, a cent and the finest tick of a US stock.
_RAW_CENT, _RAW_TICK = 10**7, 10**5


def _layout(source: Source, options: ReadOptions) -> Layout | None:
    def is_header(names: list[str]) -> bool:
        return len({"tsrecv", "tsevent", "instrumentid"} & set(map(column_key, names))) >= 2

    return by_header(opening_lines(source, options), is_header)


def _recognizes(source: Source, options: ReadOptions) -> bool:
    return not options.columns and _layout(source, options) is not None


def _read(job: Job) -> Iterator[Chunk]:
    source = job.sources[0]
    layout = _layout(source, job.options)
    if layout is None:
        raise source.error("no line names Databento's columns, such as ts_event", line=1)
    keys = [column_key(name) for name in layout.header or []]
    schema: Literal["mbo", "quoted"] = "mbo" if "orderid" in keys else "quoted"
    names = [*_COMMON, *_OF_SCHEMA[schema], *(["symbol"] if "symbol" in keys else [])]
    if absent := [name for name in names if column_key(name) not in keys]:
        cause = (
            f"there is no column {', '.join(absent)}; only the mbo, tbbo and mbp-1 schemas are read"
        )
        raise source.error(cause, line=layout.header_line)
    columns = {name: keys.index(column_key(name)) for name in names}
    file = DelimitedFile(job, source, layout, columns, columns.keys() - _WORDS)
    reader = _Reader(job.options, schema)
    for rows in file:
        yield from reader.chunks(rows)
    yield Tally(None, notices=file.notices)


class _Reader:
    def __init__(self, options: ReadOptions, schema: Literal["mbo", "quoted"]) -> None:
        self._options, self._schema = options, schema
        self._stamps = {name: StampReader(options) for name in ("ts_recv", "ts_event")}
        self._price_shift: int | None = None  # the decimals to add: none to raw prices
        self._records: RecordReader | None = None
        self._records_before = 0
        self._symbols: dict[tuple[int, int], str] = {}

    def chunks(self, rows: Rows) -> Iterator[Chunk]:
        """The chunks of the file's next rows."""
        self._rows = rows
        prices = self._prices(rows)
        records = Records(
            ts_recv=self._time(rows, "ts_recv"),
            ts_event=self._time(rows, "ts_event"),
            instrument=_count(rows, "instrument_id"),
            action=_letters(rows, "action"),
            side=_letters(rows, "side"),
            price=prices["price"],
            size=_count(rows, "size"),
            flags=_count(rows, "flags"),
            order_id=_order_ids(rows) if "order_id" in rows else None,
            bid=prices.get("bid_px_00"),
            ask=prices.get("ask_px_00"),
            publisher=_count(rows, "publisher_id"),
        )
        if self._records is None:
            us_equity = is_us_equity_publisher(int(_count(rows, "publisher_id")[0]))
            self._records = RecordReader(self._options, self._schema, us_equity, self._error)
        if "symbol" in rows:
            self._learn_symbols(rows, records)
        yield from self._records.chunks(records, self._symbol_of)
        self._records_before += len(rows)

    def _learn_symbols(self, rows: Rows, records: Records) -> None:
        """An instrument has one symbol on each UTC date, or none if it was not mapped."""
        codes, names = rows.labels("symbol", lambda cell: cell and ticker(cell))
        day = records.ts_recv // DAY_NS
        instrument = np.unique(records.instrument, return_inverse=True)[1]
        combination = (day * len(rows) + instrument) * len(names) + codes
        for row in np.sort(np.unique(combination, return_index=True)[1]).tolist():
            key, name = (int(records.instrument[row]), int(day[row])), names[codes[row]]
            if name and (known := self._symbols.setdefault(key, name)) != name:
                raise rows.error(row, "symbol", f"is not {known!r}, as above for this instrument")

    def _symbol_of(self, instrument: int, utc_ns: int) -> str:
        tickers = self._options.tickers
        if not self._symbols and len(tickers) == 1 and not tickers[0].isdecimal():
            return tickers[0]
        return self._symbols.get((instrument, utc_ns // DAY_NS), str(instrument))

    def _error(self, cause: str, record: int) -> TickReturnsError:
        return TickReturnsError(f"{self._rows.place(record - self._records_before)}: {cause}")

    def _time(self, rows: Rows, column: str) -> Ints:
        stamps, _ = self._stamps[column].read(rows.only(column, "time"))
        return stamps

    def _prices(self, rows: Rows) -> dict[str, Ints]:
        names = [name for name in _PRICES if name in rows]
        if self._price_shift is None:
            # A spreadsheet saves 4800.000000000 as 4800, so the lack of a point proves nothing.
            columns, decimals = rows.decimals(names, optional=names)
            sizes = np.abs(np.concatenate(columns))
            if sizes.any():
                raw = not decimals and (sizes.max() >= _RAW_CENT or not (sizes % _RAW_TICK).any())
                self._price_shift = 0 if raw else PRICE_DECIMALS
        shift = self._price_shift or 0
        return {
            name: rows.integers(name, shift, rounded=shift > 0, missing=UNDEFINED_PRICE)
            for name in names
        }


def _count(rows: Rows, column: str) -> Ints:
    values = rows.integers(column)
    rows.require(values >= 0, column, "is negative")
    return values


def _letters(rows: Rows, column: str) -> NDArray[np.uint8]:
    def code(cell: str) -> int:
        if len(cell) != 1 or not cell.isascii():
            raise ValueError("is not one of Databento's letters")
        return ord(cell.upper())

    return rows.coded(column, code).astype(np.uint8)


def _order_ids(rows: Rows) -> Ints:
    try:  # they use all 64 bits
        return rows.columns["order_id"].cast(pa.uint64()).view(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        ids = rows.integers("order_id")
    if "e" in rows.cell(int(ids.argmax()), "order_id").lower() and not (ids % 1000).any():
        raise rows.error(
            int(ids.argmax()), "order_id", "has lost its last digits, as a spreadsheet saves it"
        )
    return ids


FEED = Feed(_recognizes, _read)
