"""Parquet files and DataFrames, as the same batches of rows that delimited text gives."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from tickreturns.common import limits
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source
from tickreturns.marketdata.reading.text.arrays import as_text
from tickreturns.marketdata.reading.text.rows import SPARE, Origin, Rows

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow.parquet as pq

BATCH_ROWS = 1 << 17


def is_parquet(source: Source) -> bool:
    """Whether a file starts as Parquet does."""
    return source.head().startswith(b"PAR1")


def parquet_names(source: Source) -> list[str]:
    """The names of a Parquet file's columns."""
    with _parquet(source) as parquet:
        return parquet.schema_arrow.names


def parquet_rows(
    job: Job,
    source: Source,
    names: Sequence[str],
    positions: Mapping[str, int],
    numeric: Collection[str],
    batch_rows: int | None = None,
) -> Iterator[Rows]:
    """A Parquet file's rows; `positions` maps our name for each wanted column to its place."""
    origin = _origin(str(source), names, positions, numeric, job.options)
    wanted = {ours: names[at] for ours, at in positions.items()}
    words = [name for ours, name in wanted.items() if ours not in numeric and SPARE not in ours]
    row = 1
    with _parquet(source) as parquet:
        flat = {column.path for column in parquet.schema}
        if _expanded_bytes(parquet, wanted.values()) > limits.most_bytes(
            source.path.stat().st_size
        ):
            raise source.error(
                f"with {parquet.metadata.num_rows:,} rows, {limits.EXPANDS_TOO_FAR}; if you trust "
                "it, save it as CSV"
            )
    with _parquet(source, read_dictionary=[name for name in words if name in flat]) as parquet:
        for batch in parquet.iter_batches(
            batch_rows or BATCH_ROWS, columns=list(set(wanted.values())), use_threads=False
        ):
            batch.validate(full=True)
            arrays = {ours: batch.column(name) for ours, name in wanted.items()}
            yield _rows(origin, arrays, range(row, row + len(batch)))
            row += len(batch)
        if row - 1 != parquet.metadata.num_rows:
            raise source.error(
                f"corrupt Parquet: {row - 1:,} rows of {parquet.metadata.num_rows:,} can be read"
            )
    if row == 1:
        raise source.error("there are no rows")
    job.meter.on_bytes(source.size)


def _expanded_bytes(parquet: "pq.ParquetFile", names: Collection[str]) -> int:
    """The least that some columns take when read. Repeated values take almost no room on disk."""
    groups = map(parquet.metadata.row_group, range(parquet.num_row_groups))
    tops = {name.split(".")[0] for name in names}  # a list's path goes on after its name
    wanted = [at for at, column in enumerate(parquet.schema) if column.path.split(".")[0] in tops]
    chunks = (group.column(at) for group in groups for at in wanted)
    return sum(max(8 * chunk.num_values, chunk.total_uncompressed_size) for chunk in chunks)


def flattened(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A DataFrame with its index as columns, unless that only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind in "Mm":
        return frame.reset_index(allow_duplicates=True)
    return frame


def frame_rows(
    frame: "pd.DataFrame",
    name: str,
    positions: Mapping[str, int],
    numeric: Collection[str],
    options: ReadOptions,
) -> Iterator[Rows]:
    """A DataFrame's rows; `name` is what messages call it."""
    if frame.empty:
        raise TickReturnsError(f"{name}: there are no rows")
    origin = _origin(name, [str(label) for label in frame.columns], positions, numeric, options)
    for start in range(0, len(frame), BATCH_ROWS):
        part = frame.iloc[start : start + BATCH_ROWS]
        arrays = {ours: _array(part.iloc[:, at]) for ours, at in positions.items()}
        yield _rows(origin, arrays, range(start, start + len(part)))


def _array(series: "pd.Series") -> pa.Array:
    try:
        array = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):  # cells of mixed types
        array = pa.array(series.astype("string"), from_pandas=True)
    if series.dtype == object and (getattr(array.type, "tz", None) or "").startswith(("+", "-")):
        array = pa.array(series.astype("string"))  # Arrow would give all the first one's offset
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


@contextmanager
def _parquet(source: Source, **options: Any) -> Iterator["pq.ParquetFile"]:
    import pyarrow.parquet as pq

    with source.stored_bytes() as stored:
        if stored.read(4) != b"PAR1":
            raise source.error("Parquet is not read from inside gzip, zstd or zip: unpack it")
        try:
            yield pq.ParquetFile(
                stored,
                buffer_size=1 << 20,
                pre_buffer=False,
                page_checksum_verification=True,
                **options,
            )
        except MemoryError:  # Arrow's own is an ArrowException too, and says nothing of the file
            raise
        except (pa.ArrowException, OSError, UnicodeDecodeError) as fault:
            raise source.error(f"truncated or corrupt Parquet: {str(fault)[:200]!r}") from None


def _origin(
    name: str,
    names: Sequence[str],
    positions: Mapping[str, int],
    numeric: Collection[str],
    options: ReadOptions,
) -> Origin:
    headers = {
        ours: names[at] if names[at].isprintable() else ours for ours, at in positions.items()
    }
    return Origin(
        name, headers, frozenset(numeric), options.decimal_mark, point_by_default=True, unit="row"
    )


def _rows(origin: Origin, arrays: Mapping[str, pa.Array], lines: range) -> Rows:
    columns = {}
    for ours, array in arrays.items():
        if ours.startswith(SPARE):
            with suppress(pa.ArrowException):
                columns[ours] = _readable(array, words=False)
            continue
        if pa.types.is_floating(array.type):
            origin.decimal_mark = origin.decimal_mark or "."
        try:
            columns[ours] = _readable(array, words=ours not in origin.numeric)
        except pa.ArrowException:
            cause = f"column {origin.headers[ours]!r} is of type {array.type}, which is not read"
            raise TickReturnsError(f"{origin.name}: {cause}") from None
    return Rows(origin, columns, lines)


def _readable(array: pa.Array, words: bool) -> pa.Array:
    """A column as one of the few types that Rows reads."""
    if pa.types.is_dictionary(array.type):
        if words and not (array.null_count or array.dictionary.null_count):
            return array.cast(pa.dictionary(pa.int32(), pa.string()))
        array = array.dictionary_decode()
    if pa.types.is_temporal(array.type) or pa.types.is_floating(array.type):
        return array
    if pa.types.is_integer(array.type) and not array.null_count:
        with suppress(pa.ArrowInvalid):  # unsigned, and too large
            return array.cast(pa.int64())
    if pa.types.is_list(array.type) or pa.types.is_large_list(array.type):
        array = pc.binary_join(array.cast(pa.list_(pa.string())), ",")
    return as_text(array)
