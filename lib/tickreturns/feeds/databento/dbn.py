"""Databento's binary encoding, DBN, with the MBO, TBBO or MBP-1 schema."""

import datetime as dt
import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import databento_dbn
import numpy as np

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.common.chunks import Chunk, Tally
from tickreturns.feeds.common.feed import Feed
from tickreturns.feeds.databento.records import RecordReader, Records, is_us_equity_publisher
from tickreturns.reading.days import DAY_NS
from tickreturns.reading.job import Job
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.source import Source

MAX_METADATA_BYTES = 1 << 30
_PRELUDE_BYTES = 8  # "DBN", the version, and the length of the metadata
_HEADER_BYTES = 16
_LENGTH_UNIT = 4
_MBO, _MBP_1, _ERROR, _SYMBOL_MAPPING, _SYSTEM = 0xA0, 0x01, 0x15, 0x16, 0x17
_SCHEMAS = {"mbo": _MBO, "tbbo": _MBP_1, "mbp-1": _MBP_1}

# Each column's format and offset. They are the same in versions 1 to 3.
_HEADER = {"publisher": ("<u2", 2), "instrument": ("<u4", 4), "ts_event": ("<i8", 8)}
_COLUMNS = {
    _MBO: {
        "order_id": ("<i8", 16),
        "price": ("<i8", 24),
        "size": ("<u4", 32),
        "flags": ("u1", 36),
        "action": ("u1", 38),
        "side": ("u1", 39),
        "ts_recv": ("<i8", 40),
    },
    _MBP_1: {
        "price": ("<i8", 16),
        "size": ("<u4", 24),
        "action": ("u1", 28),
        "side": ("u1", 29),
        "flags": ("u1", 30),
        "ts_recv": ("<i8", 32),
        "bid": ("<i8", 48),
        "ask": ("<i8", 56),
    },
}
_RECORD_BYTES = {_MBO: 56, _MBP_1: 80}
_SEND_TIME_BYTES = 8  # appended to each record of some live sessions


def recognizes(source: Source, options: ReadOptions) -> bool:
    """Whether the file starts with "DBN" and a version number."""
    head = source.head()
    return head.startswith(b"DBN") and head[3:4] < b"\t"


def read(job: Job) -> Iterator[Chunk]:
    """The records of every instrument in the file."""
    source = job.sources[0]
    blocks = job.blocks(source)
    encoded, rest = _split_metadata(source, blocks)
    reader = _Reader(job, encoded)
    data = b""
    for block in itertools.chain([rest], blocks):
        data += block
        start = reader.position
        yield from reader.chunks(data)
        data = data[reader.position - start :]
    if data:
        raise source.error(
            "the file ends inside a record, so it is truncated", byte=reader.position
        )


def _split_metadata(source: Source, blocks: Iterator[bytes]) -> tuple[bytes, bytes]:
    if not recognizes(source, ReadOptions()):
        raise source.error('it does not start with "DBN", so it is in another format', byte=0)
    size = _PRELUDE_BYTES + int.from_bytes(source.head()[4:_PRELUDE_BYTES], "little")
    if size > MAX_METADATA_BYTES:
        raise source.error(f"its metadata passes the limit of {MAX_METADATA_BYTES:,} bytes", byte=4)
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) >= size:
            return bytes(data[:size]), bytes(data[size:])
    raise source.error("the file ends inside its metadata, so it is truncated", byte=len(data))


class _Symbols:
    """The symbol of each instrument number, which may change from one UTC date to the next."""

    def __init__(self, metadata: Any, options: ReadOptions) -> None:
        self._intervals: dict[int, list[tuple[dt.date, dt.date, str]]] = defaultdict(list)
        self._announced: dict[int, str] = {}
        self._tickers = options.tickers
        inverted = str(metadata.stype_out) != "instrument_id"
        for requested, intervals in metadata.mappings.items():
            for one in intervals:
                number, name = (
                    (requested, one["symbol"]) if inverted else (one["symbol"], requested)
                )
                if number.isdecimal() and name:
                    self._intervals[int(number)].append((one["start_date"], one["end_date"], name))

    def announce(self, record: bytes, version: int) -> None:
        """Take a symbol from a mapping record, as live sessions send them."""
        symbol = record[38:60] if version == 1 else record[89:160]
        instrument = int.from_bytes(record[4:8], "little")
        self._announced[instrument] = symbol.partition(b"\0")[0].decode(errors="replace")

    def __call__(self, instrument: int, utc_ns: int) -> str:
        date = dt.date(1970, 1, 1) + dt.timedelta(days=utc_ns // DAY_NS)
        for start, end, symbol in self._intervals.get(instrument, ()):
            if start <= date < end:
                return symbol
        nameless = not (self._intervals or self._announced)
        if nameless and len(self._tickers) == 1 and not self._tickers[0].isdecimal():
            return self._tickers[0]
        return self._announced.get(instrument, str(instrument))


class _Reader:
    def __init__(self, job: Job, encoded: bytes) -> None:
        self.position = len(encoded)
        self._job = job
        self._version = encoded[3]
        try:
            metadata = databento_dbn.Metadata.decode(encoded)
            self._symbols = _Symbols(metadata, job.options)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as fault:  # a panic in the Rust decoder is not an Exception
            raise job.sources[0].error(f"its metadata cannot be read ({fault})", byte=0) from None
        # A live session's file states no schema; its first market record then tells.
        schema = metadata.schema and str(metadata.schema)
        if schema and schema not in _SCHEMAS:
            cause = f"its schema is {schema}; only {', '.join(_SCHEMAS)} are read"
            raise job.sources[0].error(cause, byte=0)
        self._kind = _SCHEMAS.get(schema or "")
        self._extra_bytes = _SEND_TIME_BYTES if metadata.ts_out else 0
        self._records: RecordReader | None = None
        self._records_before = 0

    def chunks(self, data: bytes) -> Iterator[Chunk]:
        """The chunks of the whole records in data, which starts at ``position``."""
        at = 0
        while at + _HEADER_BYTES <= len(data):
            length, kind = data[at] * _LENGTH_UNIT, data[at + 1]
            self._check_header(length, kind)
            if at + length > len(data):
                break
            if kind == self._kind:
                count = _run_length(data, at, length)
                yield from self._market_records(data, at, length, count)
                length *= count
            elif kind == _SYMBOL_MAPPING:
                self._symbols.announce(data[at : at + length], self._version)
            else:
                yield Tally(None, notices={"records of other kinds, skipped": 1})
            at += length
            self.position += length

    def _check_header(self, length: int, kind: int) -> None:
        if self._kind is None and kind in _COLUMNS:
            self._kind = kind
        if kind == self._kind:
            sound = length == _RECORD_BYTES[kind] + self._extra_bytes
        else:
            sound = length >= _HEADER_BYTES and kind in (_ERROR, _SYMBOL_MAPPING, _SYSTEM)
        if not sound:
            cause = f"a record of type {kind} and length {length} does not belong to this schema"
            raise self._job.sources[0].error(cause, byte=self.position)

    def _market_records(self, data: bytes, at: int, length: int, count: int) -> Iterator[Chunk]:
        assert self._kind is not None
        columns: dict[str, Any] = {}
        for name, (format, offset) in (_HEADER | _COLUMNS[self._kind]).items():
            column: Any = np.ndarray(count, format, data, at + offset, (length,))
            columns[name] = column.astype(np.uint8 if name in ("action", "side") else np.int64)

        def error(cause: str, record: int) -> TickReturnsError:
            byte = self.position + (record - self._records_before) * length
            return self._job.sources[0].error(cause, byte=byte)

        if self._records is None:
            us_equity = is_us_equity_publisher(int(columns["publisher"][0]))
            schema: Any = "mbo" if self._kind == _MBO else "quoted"
            self._records = RecordReader(self._job.options, schema, us_equity, error)
        yield from self._records.chunks(Records(**columns), self._symbols)
        self._records_before += count


def _run_length(data: bytes, at: int, length: int) -> int:
    """How many whole records from here on have the same length and type."""
    starts: Any = np.ndarray((len(data) - at) // length, "<u2", data, at, (length,))
    return int((starts != starts[0]).argmax()) or len(starts)


FEED = Feed(recognizes, read)
