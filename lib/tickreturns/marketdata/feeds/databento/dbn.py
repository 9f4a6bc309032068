"""Databento's binary encoding, DBN."""

import datetime as dt
import itertools
import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import databento_dbn
import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.common.chunks import Chunk, Tally
from tickreturns.marketdata.feeds.common.feed import Feed
from tickreturns.marketdata.feeds.databento import schemas
from tickreturns.marketdata.feeds.databento.reader import RecordReader, Status
from tickreturns.marketdata.feeds.databento.records import Records
from tickreturns.marketdata.feeds.databento.schemas import Content
from tickreturns.marketdata.reading.days import DAY_NS
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source

MAX_METADATA_BYTES = 1 << 30
_PRELUDE_BYTES = 8  # "DBN", the version, and the length of the metadata
_HEADER_BYTES = 16
_LENGTH_UNIT = 4
_SCHEMA_AT = 24  # in the metadata of versions 1 to 3
_MBO, _STATUS, _ERROR, _SYMBOL_MAPPING, _SYSTEM = 0xA0, 0x12, 0x15, 0x16, 0x17
_TYPES = {
    "mbo": _MBO,
    "tbbo": 0x01,
    "mbp-1": 0x01,
    "mbp-10": 0x0A,
    "cmbp-1": 0xB1,
    "tcbbo": 0xC2,
    "status": _STATUS,
}
_RECORD_BYTES = {_MBO: 56, 0x01: 80, 0x0A: 368, 0xB1: 80, 0xC2: 80, _STATUS: 40}
_CONTENTS = {kind: schemas.CONTENTS[schema] for schema, kind in _TYPES.items()}
_STATUS_FIELDS = struct.Struct("<4xIq14xc")  # the instrument, ts_event and is_trading

# Each column's format and offset. They are the same in versions 1 to 3.
_HEADER = {"publisher": ("<u2", 2), "instrument": ("<u4", 4), "ts_event": ("<i8", 8)}
_ORDER_COLUMNS = {
    "order_id": ("<i8", 16),
    "price": ("<i8", 24),
    "size": ("<u4", 32),
    "flags": ("u1", 36),
    "action": ("u1", 38),
    "side": ("u1", 39),
    "ts_recv": ("<i8", 40),
}
_QUOTED_COLUMNS = {
    "price": ("<i8", 16),
    "size": ("<u4", 24),
    "action": ("u1", 28),
    "side": ("u1", 29),
    "flags": ("u1", 30),
    "ts_recv": ("<i8", 32),
    "bid": ("<i8", 48),
    "ask": ("<i8", 56),
    "bid_size": ("<u4", 64),
    "ask_size": ("<u4", 68),
}
_SECOND_LEVEL = {"next_bid": ("<i8", 80), "next_ask": ("<i8", 88)}
_SEND_TIME_BYTES = 8  # appended to each record of some live sessions


def recognizes(source: Source, options: ReadOptions) -> bool:
    """Whether the file starts with "DBN" and a version number."""
    head = source.head()
    return head.startswith(b"DBN") and head[3:4] < b"\t"


def read(job: Job) -> Iterator[Chunk]:
    """The records of every instrument in the file, and the halts that status records give."""
    reader, *others = (_Reader(job, source) for source in job.sources)
    for one in (reader, *others):
        yield from one.chunks()
    if reader.records:
        yield from reader.records.finish((others or [reader])[0].statuses)


def _schema_of(source: Source) -> str | None:
    """The schema that a file states. A live session's states none."""
    number = source.head()[_SCHEMA_AT : _SCHEMA_AT + 2]
    if len(number) < 2 or not recognizes(source, ReadOptions()):
        return None
    names = {int(one): str(one) for one in databento_dbn.Schema.variants()}
    return names.get(int.from_bytes(number, "little"))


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

    def __init__(self, metadata: Any) -> None:
        self._intervals: dict[int, list[tuple[dt.date, dt.date, str]]] = defaultdict(list)
        self._announced: dict[int, str] = {}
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

    def __call__(self, instrument: int, utc_ns: int) -> str | None:
        date = dt.date(1970, 1, 1) + dt.timedelta(days=utc_ns // DAY_NS)
        for start, end, symbol in self._intervals.get(instrument, ()):
            if start <= date < end:
                return symbol
        if not (self._intervals or self._announced):
            return None
        return self._announced.get(instrument, str(instrument))


class _Reader:
    def __init__(self, job: Job, source: Source) -> None:
        self.records: RecordReader | None = None
        self.statuses: list[Status] = []
        self._job, self._source = job, source
        self._position = self._extra_bytes = self._version = 0
        self._kind: int | None = None

    def chunks(self) -> Iterator[Chunk]:
        blocks = self._job.blocks(self._source)
        encoded, rest = _split_metadata(self._source, blocks)
        self._take_metadata(encoded)
        data = b""
        for block in itertools.chain([rest], blocks):
            data += block
            start = self._position
            yield from self._whole_records(data)
            data = data[self._position - start :]
        if data:
            raise self._error("the file ends inside a record, so it is truncated")

    def _take_metadata(self, encoded: bytes) -> None:
        try:
            metadata = databento_dbn.Metadata.decode(encoded)
            self._symbols = _Symbols(metadata)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as fault:  # a panic in the Rust decoder is not an Exception
            raise self._error(f"its metadata cannot be read ({fault})") from None
        # Without a schema, the first market record tells.
        if metadata.schema is not None:
            if (schema := str(metadata.schema)) not in _TYPES:
                raise schemas.not_read(self._source, schema)
            self._kind = _TYPES[schema]
        self._position, self._version = len(encoded), encoded[3]
        self._extra_bytes = _SEND_TIME_BYTES if metadata.ts_out else 0

    def _error(self, cause: str, record: int = 0) -> TickReturnsError:
        length = _RECORD_BYTES.get(self._kind or 0, 0) + self._extra_bytes
        return self._source.error(cause, byte=self._position + record * length)

    def _whole_records(self, data: bytes) -> Iterator[Chunk]:
        at = 0
        while at + _HEADER_BYTES <= len(data):
            length, kind = data[at] * _LENGTH_UNIT, data[at + 1]
            self._check_header(length, kind)
            if at + length > len(data):
                break
            if kind == _STATUS:
                instrument, utc_ns, trading = _STATUS_FIELDS.unpack_from(data, at)
                if trading in b"YN":
                    self.statuses.append((instrument, utc_ns, trading == b"Y"))
            elif kind == self._kind:
                count = _run_length(data, at, length)
                yield from self._market_records(data, at, length, count)
                length *= count
            elif kind == _SYMBOL_MAPPING:
                self._symbols.announce(data[at : at + length], self._version)
            else:
                yield Tally(None, notices={"records of other kinds, skipped": 1})
            at += length
            self._position += length

    def _check_header(self, length: int, kind: int) -> None:
        if self._kind is None and kind in _RECORD_BYTES and kind != _STATUS:
            self._kind = kind
        if kind in (self._kind, _STATUS):
            sound = length == _RECORD_BYTES[kind] + self._extra_bytes
        else:
            sound = length >= _HEADER_BYTES and kind in (_ERROR, _SYMBOL_MAPPING, _SYSTEM)
        if not sound:
            raise self._error(
                f"a record of type {kind} and length {length} does not belong to this schema"
            )

    def _market_records(self, data: bytes, at: int, length: int, count: int) -> Iterator[Chunk]:
        content = _CONTENTS[data[at + 1]]
        own = _ORDER_COLUMNS if content == Content.ORDERS else _QUOTED_COLUMNS
        if data[at + 1] == _TYPES["mbp-10"]:
            own = own | _SECOND_LEVEL
        columns: dict[str, Any] = {}
        for name, (format, offset) in (_HEADER | own).items():
            column: Any = np.ndarray(count, format, data, at + offset, (length,))
            columns[name] = column.astype(np.uint8 if name in ("action", "side") else np.int64)
        if self.records is None:
            self.records = RecordReader(self._job.options, content, self._symbols, self._error)
        yield from self.records.chunks(Records(**columns))


def _run_length(data: bytes, at: int, length: int) -> int:
    """How many whole records from here on have the same length and type."""
    starts: Any = np.ndarray((len(data) - at) // length, "<u2", data, at, (length,))
    return int((starts != starts[0]).argmax()) or len(starts)


FEED = Feed(recognizes, read, partial(schemas.gather, schema_of=_schema_of))
