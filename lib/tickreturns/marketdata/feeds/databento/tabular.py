"""Databento's tables: CSV, Parquet or a DataFrame, with raw or readable prices and times."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.common.chunks import Chunk, Tally
from tickreturns.marketdata.feeds.common.feed import Feed
from tickreturns.marketdata.feeds.databento import schemas
from tickreturns.marketdata.feeds.databento.reader import RecordReader, Status
from tickreturns.marketdata.feeds.databento.records import PRICE_DECIMALS, UNDEFINED_PRICE, Records
from tickreturns.marketdata.feeds.tables.cells import ticker
from tickreturns.marketdata.feeds.tables.vendors import is_databento
from tickreturns.marketdata.reading.days import DAY_NS
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source
from tickreturns.marketdata.reading.text import columnar
from tickreturns.marketdata.reading.text.delimited import DelimitedFile, opening_lines
from tickreturns.marketdata.reading.text.layout import Layout, by_header
from tickreturns.marketdata.reading.text.rows import SPARE, Ints, Rows
from tickreturns.marketdata.reading.text.spelling import column_key
from tickreturns.marketdata.reading.text.stamps import StampReader

if TYPE_CHECKING:
    import pandas as pd

# A table does not state its schema, but has columns that none further down this list has.
_TELLTALES = {
    "status": ("is_trading",),
    "definition": ("raw_symbol", "instrument_class"),
    "statistics": ("stat_type",),
    "imbalance": ("paired_qty",),
    "ohlcv": ("open", "close"),
    "mbo": ("order_id",),
    "cmbp-1": ("action", "bid_pb_00"),
    "mbp-1": ("action", "bid_px_00"),
    "bbo": ("bid_px_00",),
    "trades": ("action", "depth"),
}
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
_QUOTE = ("bid_px_00", "ask_px_00")
_SIZES = {"bid_size": "bid_sz_00", "ask_size": "ask_sz_00"}
_SECOND_LEVEL = {"next_bid": "bid_px_01", "next_ask": "ask_px_01"}
_OF_SCHEMA = {
    "mbo": (*_COMMON, "order_id"),
    "mbp-1": (*_COMMON, *_QUOTE),
    "cmbp-1": (*_COMMON, *_QUOTE),
    "status": ("ts_event", "instrument_id", "is_trading"),
}
_PRICES = ("price", *_QUOTE)
_NUMERIC = {*_COMMON, *_QUOTE} - {"action", "side"}
_FRAME = "the DataFrame of trades"
# In units of 1e-9, a cent and the finest tick of a US stock.
_RAW_CENT, _RAW_TICK = 10**7, 10**5


def read_frame(frame: "pd.DataFrame", options: ReadOptions) -> Iterator[Chunk]:
    """The chunks of a DataFrame as Databento's client makes it."""
    frame = columnar.flattened(frame)
    schema, positions = _positions([str(name) for name in frame.columns], _FRAME)
    if schema == "status":
        raise schemas.not_read(_FRAME, schema)
    batches = columnar.frame_rows(frame, _FRAME, positions, _NUMERIC, options)
    return _Reader(options, schema).chunks(batches, ())


def _layout(source: Source, options: ReadOptions) -> Layout | None:
    return by_header(opening_lines(source, options), is_databento)


def _names(source: Source, options: ReadOptions) -> Sequence[str]:
    if columnar.is_parquet(source):
        return columnar.parquet_names(source)
    layout = _layout(source, options)
    return (layout and layout.header) or ()


def _recognizes(source: Source, options: ReadOptions) -> bool:
    return is_databento(_names(source, options))


def _schema_of(names: Sequence[str]) -> str | None:
    keys = set(map(column_key, names))
    fitting = (name for name, own in _TELLTALES.items() if keys.issuperset(map(column_key, own)))
    return next(fitting, None)


def _gather(source: Source, options: ReadOptions) -> tuple[Source, ...]:
    return schemas.gather(source, options, lambda one: _schema_of(_names(one, options)))


def _positions(names: Sequence[str], place: str) -> tuple[str, dict[str, int]]:
    """The schema, and where each of the columns that are read stands."""
    keys = [column_key(name) for name in names]
    schema = _schema_of(names) or "mbp-1"
    if schema not in _OF_SCHEMA:
        raise schemas.not_read(place, schema)
    wanted = [*_OF_SCHEMA[schema], *(["symbol"] if "symbol" in keys else [])]
    if absent := [name for name in wanted if column_key(name) not in keys]:
        raise TickReturnsError(
            f"{place}: there is no column {', '.join(absent)}: keep all of Databento's columns, "
            "and the index of a DataFrame"
        )
    spare = {SPARE + ours: column_key(name) for ours, name in (_SIZES | _SECOND_LEVEL).items()}
    found = {name: column_key(name) for name in wanted} | spare
    return schema, {name: keys.index(key) for name, key in found.items() if key in keys}


def _open(job: Job, source: Source) -> tuple[str, Iterable[Rows], Counter[str]]:
    """A file's schema, its rows, and the notices that reading them leaves."""
    if columnar.is_parquet(source):
        names = columnar.parquet_names(source)
        schema, positions = _positions(names, str(source))
        return schema, columnar.parquet_rows(job, source, names, positions, _NUMERIC), Counter()
    layout = _layout(source, job.options)
    if layout is None:
        raise source.error("no line names Databento's columns, such as ts_event", line=1)
    schema, positions = _positions(layout.header or [], f"{source}, line {layout.header_line}")
    file = DelimitedFile(job, source, layout, positions, _NUMERIC & positions.keys())
    return schema, file, file.notices


def _read(job: Job) -> Iterator[Chunk]:
    schema, batches, notices = _open(job, job.sources[0])
    statuses = (one for source in job.sources[1:] for one in _statuses(job, source))
    yield from _Reader(job.options, schema).chunks(batches, statuses)
    yield Tally(None, notices=notices)


def _statuses(job: Job, source: Source) -> Iterator[Status]:
    stamps = StampReader(job.options)
    for rows in _open(job, source)[1]:
        trading = _letters(rows, "is_trading")
        known = np.isin(trading, list(b"YN"))
        times, _ = stamps.read(rows.only("ts_event", "time"))
        columns = _count(rows, "instrument_id"), times, trading == ord("Y")
        yield from zip(*(column[known].tolist() for column in columns), strict=True)


class _Reader:
    def __init__(self, options: ReadOptions, schema: str) -> None:
        content = schemas.CONTENTS[schema]
        self._records = RecordReader(options, content, self._symbol_of, self._error)
        self._stamps = {name: StampReader(options) for name in ("ts_recv", "ts_event")}
        self._price_shift: int | None = None  # the decimals to add: none to raw prices
        self._symbols: dict[tuple[int, int], str] = {}

    def chunks(self, batches: Iterable[Rows], statuses: Iterable[Status]) -> Iterator[Chunk]:
        for self._rows in batches:
            yield from self._records.chunks(self._parsed(self._rows))
        yield from self._records.finish(statuses)

    def _parsed(self, rows: Rows) -> Records:
        prices = self._prices(rows)
        records = Records(
            ts_recv=self._time(rows, "ts_recv"),
            ts_event=self._time(rows, "ts_event"),
            publisher=_count(rows, "publisher_id"),
            instrument=_count(rows, "instrument_id"),
            action=_letters(rows, "action"),
            side=_letters(rows, "side"),
            price=prices["price"],
            size=_count(rows, "size"),
            flags=_count(rows, "flags"),
            order_id=_order_ids(rows) if "order_id" in rows else None,
            bid=prices.get("bid_px_00"),
            ask=prices.get("ask_px_00"),
            **(self._behind(rows) if "bid_px_00" in rows else {}),
        )
        if "symbol" in rows:
            self._learn_symbols(rows, records)
        return records

    def _behind(self, rows: Rows) -> dict[str, Ints]:
        """The sizes at the best prices, and the second level's prices if the table has them."""
        columns = {name: rows.spare(name) for name in _SIZES}
        if any(SPARE + name in rows for name in _SECOND_LEVEL):
            unit = 10.0 ** (self._price_shift or 0)
            columns |= {name: np.rint(rows.spare(name) * unit) for name in _SECOND_LEVEL}
        return {name: np.where(x < 2**53, x, 0).astype(np.int64) for name, x in columns.items()}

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

    def _symbol_of(self, instrument: int, utc_ns: int) -> str | None:
        if not self._symbols:
            return None
        return self._symbols.get((instrument, utc_ns // DAY_NS), str(instrument))

    def _error(self, cause: str, record: int) -> TickReturnsError:
        return TickReturnsError(f"{self._rows.place(record)}: {cause}")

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
    if pa.types.is_floating(rows.columns["order_id"].type):
        ids = rows.integers("order_id")
        rows.require(ids < 2**53, "order_id", "has lost its last digits, since it is a float")
        return ids
    try:  # they use all 64 bits
        return rows.columns["order_id"].cast(pa.uint64()).view(pa.int64()).to_numpy()
    except pa.ArrowInvalid:
        ids = rows.integers("order_id")
    if "e" in rows.cell(int(ids.argmax()), "order_id").lower() and not (ids % 1000).any():
        raise rows.error(
            int(ids.argmax()), "order_id", "has lost its last digits, as a spreadsheet saves it"
        )
    return ids


FEED = Feed(_recognizes, _read, _gather)
