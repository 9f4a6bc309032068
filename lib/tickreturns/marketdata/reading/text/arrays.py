"""From Arrow's arrays to numpy's, through their buffers: pyarrow's own ways import pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Ints = NDArray[np.int64]

_FLOAT_DECIMALS = 9
_FLOAT_SAMPLE = 64
_FLOAT_NOISE = 4e-16  # relative, and under half a unit of the 15th digit


def numbers(cells: pa.Array) -> NDArray[Any]:
    """A read-only view of floats, or of the signed integers in any other type, without nulls."""
    kind = "f" if pa.types.is_floating(cells.type) else "i"
    dtype = np.dtype(f"{kind}{cells.type.bit_width // 8}")
    values = np.frombuffer(
        cells.buffers()[1] or b"", dtype, len(cells), cells.offset * dtype.itemsize
    )
    values.flags.writeable = False
    return values


def present(cells: pa.Array) -> NDArray[np.bool_]:
    """Which cells are not null."""
    if not cells.null_count:
        return np.ones(len(cells), np.bool_)
    bits = np.unpackbits(np.frombuffer(cells.buffers()[0], np.uint8), bitorder="little")
    return bits[cells.offset : cells.offset + len(cells)].view(np.bool_)


def positions(at: Ints) -> pa.Array:
    """Positions as Arrow's `take` wants them."""
    data = pa.py_buffer(np.ascontiguousarray(at, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(at), [None, data])


def string_buffers(cells: pa.Array) -> tuple[NDArray[np.uint32], NDArray[np.uint8]]:
    """Where each cell of a string array starts (and the last ends), and all their bytes."""
    _, offsets, text = cells.buffers()
    starts = np.frombuffer(offsets, np.uint32)[cells.offset : cells.offset + len(cells) + 1]
    characters = np.frombuffer(text or b"", np.uint8)
    starts.flags.writeable = characters.flags.writeable = False  # one compiled signature
    return starts, characters


def as_text(cells: pa.Array) -> pa.Array:
    """Any column as strings; a float becomes the shortest decimal that gives it back."""
    text = cells if pa.types.is_string(cells.type) else cells.cast(pa.string())
    return text.fill_null("") if text.null_count else text


def encoded(cells: pa.Array) -> tuple[NDArray[np.int32], list[str]]:
    """Each cell's index into the distinct cells that occur."""
    if not pa.types.is_dictionary(cells.type):
        cells = (cells if pa.types.is_int64(cells.type) else as_text(cells)).dictionary_encode()
        return numbers(cells.indices), as_text(cells.dictionary).to_pylist()
    codes = numbers(cells.indices)
    occurs = np.bincount(codes, minlength=len(cells.dictionary)) > 0
    if occurs.all():
        return codes, cells.dictionary.to_pylist()
    distinct = cells.dictionary.take(positions(np.flatnonzero(occurs)))
    return (occurs.cumsum(dtype=np.int32) - 1).take(codes), distinct.to_pylist()


def plain_floats(columns: Sequence[pa.Array]) -> tuple[list[Ints], int] | None:
    """The quick way for doubles that all stand for short decimals: no text is made."""
    if any(cells.type != pa.float64() or cells.null_count for cells in columns):
        return None
    floats = [numbers(cells) for cells in columns]
    sample = np.concatenate([values[:_FLOAT_SAMPLE] for values in floats])
    for decimals in range(_FLOAT_DECIMALS + 1):
        if _scaled(sample, decimals) is not None:
            scaled = [one for values in floats if (one := _scaled(values, decimals)) is not None]
            if len(scaled) == len(floats):
                return scaled, decimals
    return None


def _scaled(values: NDArray[np.float64], decimals: int) -> Ints | None:
    factor = 10.0**decimals
    if not -1e15 / factor < values.min(initial=0) <= values.max(initial=0) < 1e15 / factor:
        return None
    whole = values * factor
    np.rint(whole, out=whole)
    back = whole / factor
    if (back == values).all() or (np.abs(back - values) <= _FLOAT_NOISE * np.abs(values)).all():
        return whole.astype(np.int64)
    return None
