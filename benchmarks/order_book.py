"""Rebuilding one symbol's order book, beside itch-book and as whole processes."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

from benchmarks import inputs, programs
from benchmarks.programs import LEVELS, Program
from benchmarks.rows import LIBRARY, MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run

ROUNDS = 3
TICKER = inputs.symbol(inputs.SYMBOLS // 2)
# An installed package has its bytecode.
_ENVIRONMENT = {"PYTHONPATH": str(LIBRARY), "PYTHONDONTWRITEBYTECODE": ""}


def _command(path: Path, out: Path) -> Run:
    options = ["--ticker", TICKER, "--levels", str(LEVELS), "--out", str(out)]
    return run([*TICKRETURNS, "order-book", path, *options], _ENVIRONMENT)


def _program(program: Program, path: Path) -> Run:
    module = [sys.executable, "-m", programs.__name__]
    return run([*module, program.__name__, "", TICKER, path], _ENVIRONMENT)


def _check_same_levels(path: Path, out: Path) -> None:
    ours = pq.read_table(out).to_pandas().drop(columns="time").fillna(0)
    tables = programs.depth_tables(path, TICKER)
    theirs = np.concatenate([np.stack([table[name] for name in ours], axis=1) for table in tables])
    # Its table also has a row when only the number of orders at a level changes.
    theirs = theirs[np.diff(theirs, axis=0, prepend=0).any(axis=1)]
    units = np.tile([10_000, 1], 2 * LEVELS)
    np.testing.assert_array_equal((ours.to_numpy() * units).round(), theirs)


def speed(folder: Path) -> Iterator[Row]:
    """The command, the function and itch-book in turn. The best round counts."""
    path, out = inputs.market_day(folder), folder / "book.parquet"
    _command(path, out)  # compiles the engine, and brings the file into the cache
    _check_same_levels(path, out)
    peers = programs.our_depth, programs.itch_book_depth
    rounds = [[_command(path, out), *(_program(x, path) for x in peers)] for _ in range(ROUNDS)]
    seconds = np.min([[result.seconds for result in runs] for runs in rounds], axis=0)
    cpu_seconds = np.min([[result.cpu_seconds for result in runs] for runs in rounds], axis=0)
    work = f"{LEVELS} levels of one symbol, ITCH 5.0 ({path.stat().st_size / MEGABYTE:,.0f} MB)"
    times = [f"{x:.2f} s, {cpu:.2f} CPU s" for x, cpu in zip(seconds, cpu_seconds, strict=True)]
    for index, how in enumerate(["order-book to Parquet", "tr.order_book to a DataFrame"]):
        throughput = f"**{seconds[2] / seconds[index]:.2f}x** its throughput"
        yield Row(f"{work}, {how}", f"{times[index]}; itch-book {times[2]}: {throughput}")


def memory(folder: Path) -> Iterator[Row]:
    """The command's peak resident memory, for one file and for one five times as long."""
    small, large = inputs.market_day(folder), inputs.market_day(folder, passes=5)
    out = folder / "book.parquet"
    _command(small, out)  # compiles the engine
    short, long = (_command(path, out).peak_bytes / MEGABYTE for path in (small, large))
    yield Row(
        "peak memory of order-book, for that file and for one five times as long",
        f"{short:.0f} MB and {long:.0f} MB: **{long / short:.2f}x**",
    )
    large.unlink()


BENCHMARKS: dict[str, Benchmark] = {"order-book": speed, "order-book-memory": memory}
