"""A CSV file, a Parquet file or a DataFrame, as the same batches of rows."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pyarrow as pa

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.tables.columns import NUMERIC, Columns, identify, is_header
from tickreturns.reading.job import Job
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.source import Source
from tickreturns.reading.text.dates import date_in_name
from tickreturns.reading.text.delimited import DelimitedFile, opening_lines
from tickreturns.reading.text.layout import Layout, by_header
from tickreturns.reading.text.rows import Origin, Rows

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow.parquet as pq

# Batches are large, since each is split among all the symbols that it holds.
_BATCH_ROWS = 1 << 17
_BATCH_BLOCKS = 4


@dataclass(frozen=True)
class Table:
    """Trades, quotes or both. `notices` is complete once the batches are read."""

    name: str
    columns: Columns
    batches: Iterable[Rows]
    date: dt.date | None = None  # from the file's name
    notices: Counter[str] = field(default_factory=Counter)


def is_parquet(source: Source) -> bool:
    """Whether a file starts as Parquet does."""
    return source.head().startswith(b"PAR1")


def text_layout(source: Source, options: ReadOptions) -> Layout | None:
    """The layout under a header of trades or quotes, if the file has one."""
    lines = opening_lines(source, options)
    return by_header(lines, lambda names: is_header(names, options.columns))


def open_table(job: Job, source: Source) -> Table:
    """The table in a file. No row is read until its batches are."""
    name, date, mapping = str(source), date_in_name(source.name), job.options.columns
    if is_parquet(source):
        with _parquet(source) as parquet:
            names = parquet.schema_arrow.names
        columns = identify(names, mapping, name)
        return Table(name, columns, _parquet_rows(job, source, names, columns), date)
    layout = text_layout(source, job.options)
    if layout is None or layout.header is None:
        raise source.error(
            "no line names the columns of trades or quotes (time, price, bid, ask): "
            "add a header, or name yours with --columns time=NAME,price=NAME,...",
            line=1,
        )
    columns = identify(layout.header[: layout.width], mapping, f"{name}, line {layout.header_line}")
    file = DelimitedFile(job, source, layout, columns.positions, NUMERIC, _BATCH_BLOCKS)
    return Table(name, columns, file, date, file.notices)


def frame_table(frame: "pd.DataFrame", name: str, options: ReadOptions) -> Table:
    """The table in a DataFrame, whose index counts as columns unless it only numbers the rows."""
    if any(frame.index.names) or frame.index.dtype.kind in "Mm":
        frame = frame.reset_index(allow_duplicates=True)
    names = [str(label) for label in frame.columns]
    columns = identify(names, options.columns, name)
    if frame.empty:
        raise TickReturnsError(f"{name}: there are no rows")
    origin = _origin(name, names, columns, options)

    def batches() -> Iterator[Rows]:
        for start in range(0, len(frame), _BATCH_ROWS):
            part = frame.iloc[start : start + _BATCH_ROWS]
            arrays = {role: _array(part.iloc[:, at]) for role, at in columns.positions.items()}
            yield _rows(origin, arrays, range(start, start + len(part)))

    return Table(name, columns, batches())


def _array(series: "pd.Series") -> pa.Array:
    try:
        array = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):  # cells of mixed types
        array = pa.array(series.astype("string"), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


@contextmanager
def _parquet(source: Source) -> Iterator["pq.ParquetFile"]:
    import pyarrow.parquet as pq

    with source.stored_bytes() as stored:
        if stored.read(4) != b"PAR1":
            raise source.error("Parquet is not read from inside gzip, zstd or zip: unpack it")
        try:
            yield pq.ParquetFile(
                stored, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
            )
        except (pa.ArrowException, OSError, UnicodeDecodeError) as fault:
            raise source.error(f"truncated or corrupt Parquet: {str(fault)[:200]!r}") from None


def _parquet_rows(
    job: Job, source: Source, names: Sequence[str], columns: Columns
) -> Iterator[Rows]:
    origin = _origin(str(source), names, columns, job.options)
    wanted = {role: names[at] for role, at in columns.positions.items()}
    row = 1
    with _parquet(source) as parquet:
        for batch in parquet.iter_batches(
            _BATCH_ROWS, columns=list(set(wanted.values())), use_threads=False
        ):
            batch.validate(full=True)
            arrays = {role: batch.column(name) for role, name in wanted.items()}
            yield _rows(origin, arrays, range(row, row + len(batch)))
            row += len(batch)
        if row - 1 != parquet.metadata.num_rows:
            raise source.error(
                f"corrupt Parquet: {row - 1:,} rows of {parquet.metadata.num_rows:,} can be read"
            )
    if row == 1:
        raise source.error("there are no rows")
    job.meter.on_bytes(source.size)


def _origin(name: str, names: Sequence[str], columns: Columns, options: ReadOptions) -> Origin:
    headers = {
        role: names[at] if names[at].isprintable() else role
        for role, at in columns.positions.items()
    }
    return Origin(
        name, headers, frozenset(NUMERIC), options.decimal_mark, point_by_default=True, unit="row"
    )


def _rows(origin: Origin, arrays: Mapping[str, pa.Array], lines: range) -> Rows:
    """Rows of the few types that the text layer reads."""
    columns = {}
    for role, array in arrays.items():
        if pa.types.is_dictionary(array.type):
            array = array.dictionary_decode()
        if pa.types.is_floating(array.type):
            origin.decimal_mark = origin.decimal_mark or "."
        try:
            if role in ("time", "received") and pa.types.is_temporal(array.type):
                columns[role] = array
            elif pa.types.is_signed_integer(array.type) and not array.null_count:
                columns[role] = array.cast(pa.int64())
            else:  # a float becomes the shortest decimal that gives it back
                columns[role] = array.cast(pa.string()).fill_null("")
        except pa.ArrowException:
            cause = f"column {origin.headers[role]!r} is of type {array.type}, which is not read"
            raise TickReturnsError(f"{origin.name}: {cause}") from None
    return Rows(origin, columns, lines)
