"""A session's arrays as the columns of its file, and back.

All of it goes through buffers, since Arrow's own conversions import pandas.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from tickreturns.marketdata.executions.session import DETAIL_COLUMNS, Session, holds_any
from tickreturns.marketdata.reading.text.arrays import present

PLAIN = {
    "time_ns": np.int64,
    "price": np.int64,
    "shares": np.int64,
    "side": np.int8,
    "bid": np.int64,
    "ask": np.int64,
    "kind": np.uint8,
}
# A quote after is stored less the quote before, which leaves few distinct values.
_MOVES = {"early": "early_move", "late": "late_move"}
_STORED = {name: _MOVES.get(name, name) for name in DETAIL_COLUMNS}
_SCHEMA = pa.schema(
    [pa.field(name, pa.from_numpy_dtype(dtype), False) for name, dtype in PLAIN.items()]
    + [pa.field(name, pa.int64(), name in _MOVES.values()) for name in _STORED.values()]
)
_NAMES, _TYPES = _SCHEMA.names, _SCHEMA.types
_WORTH_A_DICTIONARY = 10_000  # rows


def encodings(session: Session) -> dict[str, Any]:
    """The writer's options: a dictionary for columns of few values, and differences elsewhere."""
    few = ["gap", *_MOVES.values()]
    if len(session.time_ns) >= _WORTH_A_DICTIONARY:
        few += ["side", "kind"]
        few += [] if session.info.size_decimals else ["shares", "bid_size", "ask_size"]
    others = {name: "DELTA_BINARY_PACKED" for name in _NAMES if name not in few}
    return {"use_dictionary": few, "column_encoding": others}


def plain(session: Session) -> list[np.ndarray]:
    """The columns that every format of the store has."""
    return [np.ascontiguousarray(getattr(session, name), dtype) for name, dtype in PLAIN.items()]


def details(session: Session) -> dict[str, np.ndarray]:
    """The other columns, less those that are all 0, and ``late`` where it repeats ``early``."""
    names = [
        name for name in DETAIL_COLUMNS if name != "late" and holds_any(getattr(session, name))
    ]
    if not np.array_equal(session.late, session.early):
        names.append("late")
    return {name: np.ascontiguousarray(getattr(session, name), np.int64) for name in names}


def table_of(session: Session) -> tuple[pa.Table, list[str]]:
    """The table to store, and which of its columns beyond the plain ones are worth reading."""
    given, count = details(session), len(session.time_ns)
    buffers: list[list[np.ndarray | None]] = [[None, column] for column in plain(session)]
    zeros = np.zeros(count, np.int64)
    for name in DETAIL_COLUMNS:
        column = given.get(name, zeros)
        if name not in _MOVES:
            buffers.append([None, column])
        elif name in given:
            known = np.packbits(column != 0, bitorder="little")
            buffers.append([known, column - session.bid - session.ask])
        else:
            buffers.append([zeros, zeros])
    arrays = [
        pa.Array.from_buffers(kind, count, [x if x is None else pa.py_buffer(x) for x in pair])
        for kind, pair in zip(_TYPES, buffers, strict=True)
    ]
    return pa.Table.from_arrays(arrays, schema=_SCHEMA), [_STORED[name] for name in given]


def arrays_of(table: pa.Table) -> dict[str, np.ndarray]:
    """A session's arrays from the columns that were read."""
    arrays = {name: _values(table[name], dtype) for name, dtype in PLAIN.items()}
    read = set(table.column_names)
    for name, stored in _STORED.items():
        if stored in read:
            arrays[name] = column = _values(table[stored], np.int64)
            if name in _MOVES:
                column += arrays["bid"]
                column += arrays["ask"]
                if table[stored].null_count:
                    column *= np.concatenate([present(piece) for piece in table[stored].chunks])
    if "early" in arrays:
        arrays.setdefault("late", arrays["early"])
    return arrays


def _values(column: pa.ChunkedArray, dtype: type) -> np.ndarray:
    size = np.dtype(dtype).itemsize
    pieces: list[np.ndarray] = [
        np.frombuffer(piece.buffers()[1], dtype, len(piece), piece.offset * size)
        for piece in column.chunks
        if len(piece)
    ]
    return np.concatenate([np.empty(0, dtype), *pieces])
