"""Tables of many symbols as whole processes: interleaved against sorted, and against pyarrow."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks.rows import MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run

SYMBOLS = 200
ROWS = {"parquet": 15_000_000, "csv": 5_000_000}
ROUNDS = 3
_OPEN = np.datetime64("2024-03-15T09:30", "ns")
_DAY_NS = 23_400 * 10**9


def _trades(rows: int) -> pa.Table:
    """A day of trades with their quotes, sorted by symbol; each price walks by the cent."""
    rng = np.random.default_rng(0)
    shape = SYMBOLS, rows // SYMBOLS
    side = rng.choice(np.array([-1, 1]), shape)
    moves = side * (rng.random(shape) < 0.4)
    bid = rng.integers(2_000, 20_000, (SYMBOLS, 1)) + moves.cumsum(axis=1) - moves
    names = pa.array([f"S{number:03}" for number in range(SYMBOLS)])
    return pa.table(
        {
            "time": _OPEN + np.sort(rng.integers(0, _DAY_NS, shape)).ravel(),
            "symbol": names.take(np.arange(SYMBOLS).repeat(shape[1])),
            "price": (bid + (side > 0)).ravel() / 100,
            "size": 100 * rng.geometric(0.4, shape).ravel(),
            "side": pa.array(["sell", "buy"]).take((side > 0).ravel().astype(np.int8)),
            "bid": bid.ravel() / 100,
            "ask": (bid + 1).ravel() / 100,
        }
    )


def _files(folder: Path, kind: str) -> tuple[Path, Path]:
    """The same rows sorted by symbol, and in time order."""
    paths = folder / "tables" / f"sorted.{kind}", folder / "tables" / f"interleaved.{kind}"
    if not paths[1].exists():
        paths[0].parent.mkdir(exist_ok=True)
        write = pq.write_table if kind == "parquet" else pyarrow.csv.write_csv
        table, draft = _trades(ROWS[kind]), paths[1].with_name(".draft")
        write(table, paths[0])
        write(table.take(np.argsort(table["time"].to_numpy(), kind="stable")), draft)
        draft.replace(paths[1])
    return paths


def _ingest(path: Path) -> Run:
    store = path.with_name("store")
    try:
        return run([*TICKRETURNS, "ingest", path], {"TICKRETURNS_DATA": str(store)})
    finally:
        shutil.rmtree(store, ignore_errors=True)


def _pyarrow(path: Path) -> Run:
    reader = "parquet import read_table" if path.suffix == ".parquet" else "csv import read_csv"
    return run(
        [sys.executable, "-c", f"import sys; from pyarrow.{reader} as f; f(sys.argv[1])", path]
    )


def _rows(folder: Path, kind: str) -> Iterator[Row]:
    by_symbol, interleaved = _files(folder, kind)
    _ingest(by_symbol)  # compiles
    rounds = [
        (_ingest(by_symbol), _ingest(interleaved), _pyarrow(interleaved)) for _ in range(ROUNDS)
    ]
    ordered, mixed, bare = (
        median(one.seconds for one in runs) for runs in zip(*rounds, strict=True)
    )
    size = interleaved.stat().st_size / MEGABYTE
    name = "Parquet" if kind == "parquet" else "CSV"
    work = f"{name}, {ROWS[kind]:,} rows of {SYMBOLS} interleaved symbols ({size:,.0f} MB)"
    yield Row(
        f"{work}, whole process",
        f"{mixed:.2f} s in {rounds[0][1].peak_bytes / MEGABYTE:,.0f} MB; sorted by symbol "
        f"{ordered:.2f} s: **{mixed / ordered:.2f}x** its time; pyarrow's reading alone "
        f"{bare:.2f} s: **{mixed / bare:.2f}x** its time",
    )


BENCHMARKS: dict[str, Benchmark] = {
    "table-csv": lambda folder: _rows(folder, "csv"),
    "table-parquet": lambda folder: _rows(folder, "parquet"),
}
