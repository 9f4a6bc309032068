"""Ingest against the fastest other tools, taking turns on the same files."""

import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq

from benchmarks import inputs, programs
from benchmarks.programs import Program
from benchmarks.rows import MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run
from tickreturns.store import Store

ROUNDS = 3
PATIENCE_SECONDS = 60  # no further round is begun after this
TEN = [inputs.symbol(book) for book in range(0, inputs.SYMBOLS, inputs.SYMBOLS // 10)]
MEMORY_LIMIT = 1000 * MEGABYTE
FLAT = 1.25  # the growth in memory, for ten times the file, that counts as flat


class Seconds(NamedTuple):
    """Median times of one program: warm in this process, and from start to exit."""

    inside: float
    whole: float


def _output(folder: Path, program: Program) -> Path:
    return folder / "out" / program.__name__


def _emptied(path: Path) -> Path:
    shutil.rmtree(path, ignore_errors=True)
    path.parent.mkdir(exist_ok=True)
    return path


def _as_process(program: Program, paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> Run:
    if program is programs.ours:
        chosen = ["--ticker", ",".join(tickers)] if tickers else []
        return run([*TICKRETURNS, "ingest", *paths, *chosen], {"TICKRETURNS_DATA": str(out)})
    module = [sys.executable, "-m", programs.__name__]
    return run([*module, program.__name__, out, " ".join(tickers), *paths])


def _race(
    folder: Path, paths: Sequence[Path], tickers: Sequence[str], *peers: Program
) -> list[Seconds]:
    """Our times and then each peer's, after a run that compiles and warms the file cache."""
    inside, whole = defaultdict(list), defaultdict(list)
    racers = (programs.ours, *peers)
    programs.ours(paths, _emptied(_output(folder, programs.ours)), tickers)
    deadline = time.monotonic() + PATIENCE_SECONDS
    for _ in range(ROUNDS):
        if time.monotonic() > deadline:
            break
        for program in racers:
            out = _emptied(_output(folder, program))
            started = time.perf_counter()
            program(paths, out, tickers)
            inside[program].append(time.perf_counter() - started)
            whole[program].append(_as_process(program, paths, _emptied(out), tickers).seconds)
    return [Seconds(median(inside[one]), median(whole[one])) for one in racers]


def _check_same_quotes(folder: Path) -> None:
    store = Store(_output(folder, programs.ours))
    assert store.tickers()
    for ticker in store.tickers():
        session = store.read(ticker, store.sessions(ticker)[0].date)
        theirs = pq.read_table(_output(folder, programs.itch_book_stored) / f"{ticker}.parquet")
        for name in ("price", "bid", "ask"):
            np.testing.assert_array_equal(getattr(session, name), theirs[name].to_numpy())


def _against_itch_book(
    folder: Path, work: str, path: Path, tickers: Sequence[str], target: float | None
) -> Iterator[Row]:
    peers = (programs.itch_book_stored, programs.itch_book_tables)
    ours, stored, tables = _race(folder, [path], tickers, *peers)
    _check_same_quotes(folder)
    for how, our, same, less in zip(
        ("in-process", "whole process"), ours, stored, tables, strict=True
    ):
        measured = (
            f"{our:.2f} s; itch-book {same:.2f} s: **{same / our:.2f}x** its throughput "
            f"({less / our:.2f}x that of its bare tables, {less:.2f} s)"
        )
        if target and how == "in-process":
            yield Row(f"{work}, {how}", measured, f"at least {target}x", same / our >= target)
        else:
            yield Row(f"{work}, {how}", measured)


def _against_reading(
    work: str, ours: Seconds, peer: Seconds, name: str, target: float
) -> Iterator[Row]:
    def measured(our: float, their: float) -> str:
        return f"{our:.2f} s; {name} {their:.2f} s: **{our / their:.2f}x** its time"

    met = ours.inside <= target * peer.inside
    yield Row(f"{work}, in-process", measured(ours.inside, peer.inside), f"within {target}x", met)
    yield Row(f"{work}, whole process", measured(ours.whole, peer.whole))


def _size(*paths: Path) -> str:
    return f"{sum(path.stat().st_size for path in paths) / MEGABYTE:,.0f} MB"


def _itch(path: Path) -> str:
    return f"ITCH 5.0 ({path.parent.name.removesuffix(' x1')}, {_size(path)})"


def ten_symbols(folder: Path) -> Iterator[Row]:
    """Ten symbols of 200, to stored executions."""
    path = inputs.market_day(folder)
    yield from _against_itch_book(folder, f"{_itch(path)}, 10 of 200 symbols", path, TEN, 2)


def all_symbols(folder: Path) -> Iterator[Row]:
    """All 200 symbols."""
    path = inputs.market_day(folder)
    yield from _against_itch_book(folder, f"{_itch(path)}, all 200 symbols", path, [], 1)


def symbols_in_step(folder: Path) -> Iterator[Row]:
    """Every symbol sends the same message at once, which is kind to caches and to itch-book."""
    path = inputs.market_day(folder, in_step=True)
    yield from _against_itch_book(folder, f"{_itch(path)}, 10 of 200 symbols", path, TEN, 2)
    yield from _against_itch_book(folder, f"{_itch(path)}, all 200 symbols", path, [], 1)


def hard_case(folder: Path) -> Iterator[Row]:
    """Thousands of symbols, sparse references, a million live orders and deep books."""
    path = inputs.hard_day(folder)
    work = f"ITCH 5.0, hard case ({_size(path)}, 5,000 symbols, a million live orders)"
    yield from _against_itch_book(folder, work, path, [], None)


def gzip_input(folder: Path) -> Iterator[Row]:
    """Gzipped ITCH against whichever decompressor is fastest on it."""
    path = inputs.gzipped(inputs.market_day(folder))
    peers = (programs.isal, programs.zlib_ng, programs.rapidgzip)
    ours, *others = _race(folder, [path], TEN, *peers)
    best = others.index(min(others))
    name = f"{peers[best].__name__} alone"
    work = f"gzipped ITCH ({_size(path)})"
    yield from _against_reading(f"{work}, 10 symbols", ours, others[best], name, 1.25)
    ours, fastest = _race(folder, [path], [], peers[best])
    yield from _against_reading(f"{work}, all symbols", ours, fastest, name, 1.25)


def text(folder: Path) -> Iterator[Row]:
    """LOBSTER and Lean against the faster of pyarrow's two ways to read the same files."""
    files = {f"LOBSTER level {levels}": inputs.lobster_pair(folder, levels) for levels in (1, 10)}
    for name, paths in (files | {"Lean, zipped": inputs.lean_days(folder)}).items():
        ours, *peers = _race(folder, paths, [], programs.pyarrow, programs.pyarrow_streaming)
        yield from _against_reading(f"{name} ({_size(*paths)})", ours, min(peers), "pyarrow", 1.5)


def memory(folder: Path) -> Iterator[Row]:
    """Peak resident memory with all symbols kept."""

    def peak(path: Path) -> int:
        out = _emptied(_output(folder, programs.ours))
        return _as_process(programs.ours, [path], out, []).peak_bytes

    small, large = inputs.market_day(folder), inputs.market_day(folder, passes=10)
    peak(small)  # compiling takes memory too
    once, tenfold, hard = peak(small), peak(large), peak(inputs.hard_day(folder))
    yield Row(
        f"memory, all symbols of {_size(small)} and of {_size(large)}",
        f"{once / MEGABYTE:.0f} MB and {tenfold / MEGABYTE:.0f} MB: **{tenfold / once:.2f}x**",
        "under 1 GB, and flat",
        tenfold < MEMORY_LIMIT and tenfold < FLAT * once,
    )
    large.unlink()
    yield Row("memory, hard case", f"{hard / MEGABYTE:.0f} MB", "under 1 GB", hard < MEMORY_LIMIT)


BENCHMARKS: dict[str, Benchmark] = {
    "itch-ten": ten_symbols,
    "itch-all": all_symbols,
    "itch-in-step": symbols_in_step,
    "itch-hard": hard_case,
    "gzip": gzip_input,
    "text": text,
    "memory": memory,
}
