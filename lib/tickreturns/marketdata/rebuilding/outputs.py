"""A rebuilt order book as a DataFrame, or streamed to a CSV or Parquet file."""

import datetime as dt
import itertools
import sys
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from tickreturns.common.arguments import checked
from tickreturns.common.display import plain
from tickreturns.common.errors import ContentError, TickReturnsError
from tickreturns.common.limits import MAX_LEVELS_PER_SIDE
from tickreturns.marketdata.reading.days import SECOND_NS
from tickreturns.marketdata.rebuilding import clock, sources
from tickreturns.marketdata.rebuilding.rebuild import Batch, Rebuild

if TYPE_CHECKING:
    import pandas as pd

_LEVEL_COLUMNS = ("ask_px", "ask_sz", "bid_px", "bid_sz")
_CLOCK_CHANGE_NS = 900 * SECOND_NS  # clocks change only at a multiple of a quarter of an hour


@checked
def order_book(
    source: "Path | str | pd.DataFrame",
    ticker: str | None = None,
    levels: int = 1,
    every: str | None = None,
    *,
    quiet: bool = False,
    **options: Any,
) -> "pd.DataFrame":
    """Rebuild one symbol's limit order book from its messages.

    Args:
        source: A file of Nasdaq ITCH 5.0, Island ITCH, LOBSTER messages or Databento MBO. Or a
            table of messages, as a file or a DataFrame, with the columns ``time``, ``action``
            (add, cancel, delete or execute), ``order``, ``side``, ``price`` and ``size``.
        ticker: The symbol, if the source holds several.
        levels: How many of the best prices to give on each side.
        every: A period such as "100ms", "1s" or "5min", to give the book as it stands at each
            multiple of it. By default there is a row after each change of those levels.
        quiet: Print neither progress nor notes, such as counts of unknown orders, to stderr.
        options: How to read the source, as in :func:`ingest`: ``date``, ``timezone``,
            ``columns`` and so on. ``hours`` keeps only the rows within those hours.

    Returns:
        The column ``time``, and then ``ask_px_00``, ``ask_sz_00``, ``bid_px_00`` and ``bid_sz_00``
        for the best level, the same with ``01`` for the next, and so on. Prices are in currency,
        and an empty level is missing.

    Raises:
        TickReturnsError: The source cannot be read, or has no orders of that symbol.
    """
    tables = _tables(source, ticker, levels, every, quiet, options)
    return pa.concat_tables(tables).to_pandas()


def write_order_book(
    source: Path | str,
    out: Path | None,
    ticker: str | None = None,
    levels: int = 1,
    every: str | None = None,
    **options: Any,
) -> None:
    """Stream the result of :func:`order_book` to a .csv or .parquet file, or as CSV to stdout."""
    tables = _tables(source, ticker, levels, every, False, options)
    if out is None:
        _write_csv(tables, sys.stdout.buffer)
        return
    write = {".csv": _write_csv, ".parquet": _write_parquet}.get(out.suffix.lower())
    if write is None:
        raise TickReturnsError(f"{out}: the name of the output must end in .csv or .parquet")
    if not out.parent.is_dir():
        raise TickReturnsError(f"{out}: its folder does not exist")
    if out.resolve() == Path(source).expanduser().resolve():
        raise TickReturnsError(f"{out}: the output would overwrite the messages")
    # The file gets its name only once it is whole.
    draft = out.with_name(f".{out.name}.part")
    try:
        with draft.open("wb") as file:
            write(tables, file)
        draft.replace(out)
    finally:
        draft.unlink(missing_ok=True)


def _tables(
    source: "Path | str | pd.DataFrame",
    ticker: str | None,
    levels: int,
    every: str | None,
    quiet: bool,
    options: dict[str, Any],
) -> Iterator[pa.Table]:
    """Yield the result in parts, of which there is at least one, and then print the notes."""
    if not (isinstance(levels, Integral) and 1 <= levels <= MAX_LEVELS_PER_SIDE):
        raise TickReturnsError(
            f"levels must be a whole number from 1 to {MAX_LEVELS_PER_SIDE:,}, not {levels!r}"
        )
    period = None if every is None else clock.period_ns(every)
    reading = sources.checked_options(ticker, options)
    name, chunks = sources.open_source(source, reading, quiet=quiet)
    rebuild = Rebuild(reading, levels)
    batches = rebuild.batches(chunks)
    if period:
        batches = clock.sampled(batches, period)
    if hours := reading.hours:
        batches = (batch.during(hours) for batch in batches)

    columns = [f"{column}_{level:02}" for level in range(levels) for column in _LEVEL_COLUMNS]
    is_empty = True
    try:
        for batch in batches:
            if len(batch.rows):
                is_empty = False
                yield _table(batch, columns)
    except ContentError as error:
        raise TickReturnsError(f"{name}: {error}") from None
    if is_empty:
        rebuild.notes.append(f"no order rests on the book{f' in {hours}' if hours else ''}")
        yield _schema(rebuild.timezone, columns).empty_table()
    for note in () if quiet else rebuild.notes:
        print(f"note: {plain(note)}", file=sys.stderr)


def _schema(timezone: str, columns: list[str]) -> pa.Schema:
    time = ("time", pa.timestamp("ns", timezone))
    return pa.schema([time, *((column, pa.float64()) for column in columns)])


def _table(batch: Batch, columns: list[str]) -> pa.Table:
    """Convert the engine's integers to currency and shares, and its empty levels to nulls."""
    schema = _schema(batch.session.timezone, columns)
    integers = np.ascontiguousarray(batch.rows.T)
    arrays = [_array(integers[0], schema.field("time").type)]
    units = itertools.cycle([10.0**batch.price_decimals, 10.0**batch.size_decimals])
    for values, unit in zip(integers[1:], units, strict=False):
        arrays.append(_array(values / unit, pa.float64(), present=values != 0))
    return pa.Table.from_arrays(arrays, schema=schema)


def _array(values: NDArray, type: pa.DataType, present: NDArray | None = None) -> pa.Array:
    """Wrap a numpy array. ``pa.array`` would import pandas, which slows the command's start."""
    bitmap = None if present is None else pa.py_buffer(np.packbits(present, bitorder="little"))
    return pa.Array.from_buffers(type, len(values), [bitmap, pa.py_buffer(values)])


def _write_parquet(tables: Iterator[pa.Table], file: IO[bytes]) -> None:
    from pyarrow import parquet

    first = next(tables)
    with parquet.ParquetWriter(file, first.schema, write_statistics=["time"]) as writer:
        for table in itertools.chain([first], tables):
            writer.write_table(table)


def _write_csv(tables: Iterator[pa.Table], file: IO[bytes]) -> None:
    from pyarrow import csv

    rows_only = csv.WriteOptions(include_header=False, quoting_style="none")
    for index, table in enumerate(tables):
        if index == 0:
            file.write(f"{','.join(table.column_names)}\n".encode())
        if len(table):
            csv.write_csv(table.set_column(0, "time", _as_text(table["time"])), file, rows_only)
    file.flush()


def _as_text(times: pa.ChunkedArray) -> pa.Array:
    """Spell out local times with their offsets. Arrow cannot on Windows, where it has no zones."""
    from pyarrow import compute

    from tickreturns.marketdata.reading.text.arrays import numbers, positions

    instants, zone = numbers(times.chunk(0)), ZoneInfo(times.type.tz)
    quarters, quarter_of = np.unique(instants // _CLOCK_CHANGE_NS, return_inverse=True)
    epoch = dt.datetime.fromtimestamp(0, dt.UTC)
    starts = [(epoch + dt.timedelta(minutes=15 * n)).astimezone(zone) for n in quarters.tolist()]
    offsets = np.array([start.utcoffset() for start in starts], "timedelta64[ns]").view(np.int64)
    local = _array(instants + offsets[quarter_of], pa.timestamp("ns")).cast(pa.string())
    suffixes = pa.array([start.isoformat()[19:] for start in starts]).take(positions(quarter_of))
    return compute.binary_join_element_wise(local, suffixes, "")
