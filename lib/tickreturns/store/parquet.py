"""A session as one Parquet file, with its SessionInfo as JSON in the footer."""

import datetime as dt
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import xxhash

from tickreturns.errors import TickReturnsError
from tickreturns.executions.evidence import examined
from tickreturns.executions.session import Account, Flag, Session, SessionInfo

FORMAT_VERSION = 2
_KEY = b"tickreturns"
_COLUMNS = {
    "time_ns": np.int64,
    "price": np.int64,
    "shares": np.int64,
    "side": np.int8,
    "bid": np.int64,
    "ask": np.int64,
    "kind": np.uint8,
}
_SCHEMA = pa.schema(
    [pa.field(name, pa.from_numpy_dtype(dtype), False) for name, dtype in _COLUMNS.items()]
)


class DamagedSessionError(TickReturnsError):
    """A stored file that cannot be read; ingesting its source again repairs it."""


class Footer(NamedTuple):
    """What a stored file says of itself."""

    info: SessionInfo
    digest: str  # equal for two sessions that the analysis cannot tell apart


def write(session: Session, path: Path) -> Footer:
    """Write a session to a new file."""
    info = examined(session).info
    columns = [np.ascontiguousarray(getattr(session, n), dtype) for n, dtype in _COLUMNS.items()]
    meaning = (info.format, info.price_decimals, info.size_decimals, info.timezone)
    digest = xxhash.xxh3_128(repr((*meaning, info.open_ns, info.close_ns)).encode())
    for column in columns:
        digest.update(column.data)
    described = vars(info) | {"date": info.date.isoformat(), "account": vars(info.account)}
    described["flags"] = [vars(flag) for flag in info.flags]
    footer = {"version": FORMAT_VERSION, "digest": digest.hexdigest(), **described}
    # From buffers, since pa.array() imports pandas.
    arrays = [
        pa.Array.from_buffers(field.type, len(column), [None, pa.py_buffer(column)])
        for field, column in zip(_SCHEMA, columns, strict=True)
    ]
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        _SCHEMA,
        compression="none",
        use_dictionary=False,
        column_encoding="DELTA_BINARY_PACKED",
        write_statistics=False,
        write_page_checksum=True,
        store_schema=False,
    ) as writer:
        writer.write_table(pa.Table.from_arrays(arrays, schema=_SCHEMA))
        writer.add_key_value_metadata({_KEY: json.dumps(footer)})
    path.write_bytes(sink.getvalue())
    return Footer(info, digest.hexdigest())


def read_footer(path: Path) -> Footer:
    """Read a file's description without its rows."""
    with _opened(path) as file:
        footer = _footer(file, path)
    if not footer.info.account.market_orders:
        return footer._replace(info=examined(read(path)).info)
    return footer


def read(path: Path) -> Session:
    """Read a whole session."""
    with _opened(path) as file:
        info = _footer(file, path).info
        table = file.read(list(_COLUMNS), use_threads=False)
        columns = {name: _to_numpy(table[name], dtype) for name, dtype in _COLUMNS.items()}
        return Session(info, **columns)


def _to_numpy(column: pa.ChunkedArray, dtype: type) -> np.ndarray:
    # From buffers, since to_numpy() imports pandas.
    size = np.dtype(dtype).itemsize
    pieces: list[np.ndarray] = [
        np.frombuffer(piece.buffers()[1], dtype, len(piece), piece.offset * size)
        for piece in column.chunks
        if len(piece)
    ]
    return np.concatenate([np.empty(0, dtype), *pieces])


def _footer(file: pq.ParquetFile, path: Path) -> Footer:
    fields = json.loads(file.metadata.metadata[_KEY])
    if (version := fields.pop("version")) not in (1, FORMAT_VERSION):
        raise TickReturnsError(
            f"{path}: store format {version!r}, but this release reads format {FORMAT_VERSION}; "
            "upgrade tickreturns, or ingest into another store"
        )
    digest = fields.pop("digest")
    fields |= {"date": dt.date.fromisoformat(fields["date"])}
    fields["flags"] = tuple(Flag(**flag) for flag in fields.get("flags", ()))
    fields["closed"] = tuple(map(tuple, fields.get("closed", ())))
    fields["breaks"] = tuple(fields.get("breaks", ()))
    return Footer(SessionInfo(**fields | {"account": Account(**fields["account"])}), digest)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    with path.open("rb") as stream:
        try:
            yield pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as fault:
            raise DamagedSessionError(
                f"{path}: this stored session is damaged ({fault}); "
                "delete it and ingest its source again"
            ) from None
