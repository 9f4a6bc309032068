"""Ingest against the fastest other tools, taking turns on the same files."""

import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pyarrow.parquet as pq

from benchmarks import inputs, programs, whole_day
from benchmarks.programs import Program
from benchmarks.rows import LIBRARY, MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run
from tickreturns.marketdata.store import Store

ROUNDS = 3
PATIENCE_SECONDS = 30  # no further round is begun after this
TEN = [inputs.symbol(book) for book in range(0, inputs.SYMBOLS, inputs.SYMBOLS // 10)]
SHORT_DAY = 10_000_000  # messages
_HOW = ("in-process", "whole process")
_ITCH_BOOK = (programs.itch_book_stored, programs.itch_book_tables)
_START_UP = f"start-up: ITCH 5.0 of {inputs.FEW_MESSAGES:,} messages"

Works = dict[str, tuple[list[Path], list[str]]]  # by description: the files and the tickers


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


def _ingest(
    paths: Sequence[Path], out: Path, tickers: Sequence[str], library: Path = LIBRARY
) -> Run:
    chosen = ["--ticker", ",".join(tickers)] if tickers else []
    environment = {
        "TICKRETURNS_DATA": str(out),
        "PYTHONPATH": str(library),
        "PYTHONDONTWRITEBYTECODE": "",  # an installed package has its bytecode
    }
    return run([*TICKRETURNS, "ingest", *paths, *chosen], environment)


def _as_process(program: Program, paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> Run:
    if program is programs.ours:
        return _ingest(paths, out, tickers)
    module = [sys.executable, "-m", programs.__name__]
    return run([*module, program.__name__, out, " ".join(tickers), *paths])


def _compile(folder: Path, library: Path = LIBRARY) -> None:
    """Keep the first use of the ITCH reader, which compiles it, out of what is measured."""
    _ingest([inputs.market_day(folder)], _emptied(folder / "out" / "first"), TEN, library)


def _cache(paths: Sequence[Path]) -> None:
    """Read files, so that no program is the first to get them from the disk."""
    for path in paths:
        with path.open("rb") as file:
            while file.read(MEGABYTE):
                pass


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


def _throughput(ours: float, stored: float, tables: float) -> str:
    return (
        f"{ours:.2f} s; itch-book {stored:.2f} s: **{stored / ours:.2f}x** its throughput "
        f"({tables / ours:.2f}x that of its bare tables, {tables:.2f} s)"
    )


def _against_reading(work: str, ours: Seconds, peer: Seconds, name: str) -> Iterator[Row]:
    for how, our, their in zip(_HOW, ours, peer, strict=True):
        measured = f"{our:.2f} s; {name} {their:.2f} s: **{our / their:.2f}x** its time"
        yield Row(f"{work}, {how}", measured)


def _size(*paths: Path) -> str:
    return f"{sum(path.stat().st_size for path in paths) / MEGABYTE:,.0f} MB"


def _text_files(folder: Path) -> dict[str, list[Path]]:
    files = {f"LOBSTER level {levels}": inputs.lobster_pair(folder, levels) for levels in (1, 10)}
    return files | {"Lean, zipped": inputs.lean_days(folder)}


def _day(path: Path, messages: int) -> str:
    return (
        f"gzipped ITCH 5.0 ({_size(path)}, {messages / 10**6:.0f} million messages, "
        f"{whole_day.SYMBOLS:,} symbols)"
    )


def nasdaq_day(folder: Path, messages: int = whole_day.MESSAGES) -> Iterator[Row]:
    """A whole market, every symbol, to stored executions. Each program runs once."""
    path = inputs.nasdaq_day(folder, messages)
    _compile(folder)
    _cache([path])
    runs = [
        _as_process(one, [path], _emptied(_output(folder, one)), [])
        for one in (programs.ours, *_ITCH_BOOK)
    ]
    _check_same_quotes(folder)
    work = f"{_day(path, messages)}, all symbols, whole process"
    yield Row(work, _throughput(*(one.seconds for one in runs)))
    ours, theirs = (
        f"{one.peak_bytes / MEGABYTE:,.0f} MB and {one.cpu_seconds:.0f} CPU s" for one in runs[:2]
    )
    yield Row("the same: peak memory and processor time", f"{ours}; itch-book {theirs}")


def real_flow(folder: Path) -> Iterator[Row]:
    """Ten symbols of 200, and all of them, to stored executions."""
    path = inputs.market_day(folder)
    work = f"ITCH 5.0 ({path.parent.name.removesuffix(' x1')}, {_size(path)})"
    for chosen, tickers in (("10 of", TEN), ("all", [])):
        times = _race(folder, [path], tickers, *_ITCH_BOOK)
        _check_same_quotes(folder)
        for how, *seconds in zip(_HOW, *times, strict=True):
            yield Row(f"{work}, {chosen} {inputs.SYMBOLS} symbols, {how}", _throughput(*seconds))


def gzip_input(folder: Path) -> Iterator[Row]:
    """The ten busiest symbols of a gzipped market, against its decompression alone."""
    path = inputs.nasdaq_day(folder, SHORT_DAY)
    busiest = [inputs.symbol(book) for book in whole_day.busiest(10)]
    ours, peer = _race(folder, [path], busiest, programs.isal)
    yield from _against_reading(f"{_day(path, SHORT_DAY)}, 10 symbols", ours, peer, "ISA-L alone")


def text(folder: Path) -> Iterator[Row]:
    """LOBSTER and Lean against the faster of pyarrow's two ways to read the same files."""
    for name, paths in _text_files(folder).items():
        ours, *peers = _race(folder, paths, [], programs.pyarrow, programs.pyarrow_streaming)
        yield from _against_reading(f"{name} ({_size(*paths)})", ours, min(peers), "pyarrow")


def memory(folder: Path) -> Iterator[Row]:
    """Peak resident memory with all symbols kept, for one file and for one five times as long."""
    _compile(folder)
    small, large = inputs.market_day(folder), inputs.market_day(folder, passes=5)
    short, long = (
        _as_process(programs.ours, [path], _emptied(_output(folder, programs.ours)), []).peak_bytes
        for path in (small, large)
    )
    yield Row(
        f"peak memory, ITCH 5.0, all symbols of {_size(small)} and of {_size(large)}",
        f"{short / MEGABYTE:.0f} MB and {long / MEGABYTE:.0f} MB: **{long / short:.2f}x**",
    )
    large.unlink()


def start_up(folder: Path) -> Iterator[Row]:
    """A file so small that the time is that of starting."""
    _compile(folder)
    paths, out = [inputs.few_messages(folder)], _output(folder, programs.ours)
    best = min(_ingest(paths, _emptied(out), []).seconds for _ in range(ROUNDS))
    yield Row(_START_UP, f"{best:.2f} s")


def _flow_works(folder: Path) -> Works:
    path = inputs.market_day(folder)
    return {
        f"ITCH 5.0 ({_size(path)}), {chosen} {inputs.SYMBOLS} symbols": ([path], tickers)
        for chosen, tickers in (("10 of", TEN), ("all", []))
    }


def _day_works(folder: Path, messages: int) -> Works:
    path = inputs.nasdaq_day(folder, messages)
    return {f"{_day(path, messages)}, all symbols": ([path], [])}


def _text_works(folder: Path) -> Works:
    return {f"{name} ({_size(*one)})": (one, []) for name, one in _text_files(folder).items()}


# By the benchmark's name: its work, and whether itch-book runs too.
COMPARED: dict[str, tuple[Callable[[Path], Works], bool]] = {
    "start-up": (lambda folder: {_START_UP: ([inputs.few_messages(folder)], [])}, False),
    "itch-flow": (_flow_works, True),
    "itch-short-day": (partial(_day_works, messages=SHORT_DAY), True),
    "text": (_text_works, False),
    "itch-day": (partial(_day_works, messages=whole_day.MESSAGES), True),
}


def against_checkout(name: str, folder: Path, checkout: Path) -> Iterator[Row]:
    """Whole processes of this checkout, another and itch-book, in turn. The best round counts."""
    works, with_peer = COMPARED[name]
    stores = {
        LIBRARY: _output(folder, programs.ours),
        checkout / "lib": folder / "out" / "other",
    }
    peer, peer_out = programs.itch_book_stored, _output(folder, programs.itch_book_stored)
    for work, (paths, tickers) in works(folder).items():
        for library, out in stores.items():
            if name == "text":
                _ingest(paths, _emptied(out), tickers, library)
            else:
                _compile(folder, library)
        _cache(paths)
        rounds: list[list[Run]] = []
        deadline = time.monotonic() + PATIENCE_SECONDS
        while len(rounds) < ROUNDS and time.monotonic() < deadline:
            runs = [_ingest(paths, _emptied(out), tickers, one) for one, out in stores.items()]
            runs += [_as_process(peer, paths, _emptied(peer_out), tickers)] if with_peer else []
            rounds.append(runs)
        seconds, cpu_seconds, peaks = (
            np.min([[getattr(one, field) for one in runs] for runs in rounds], 0)
            for field in ("seconds", "cpu_seconds", "peak_bytes")
        )
        sizes = [sum(x.stat().st_size for x in out.rglob("*.parquet")) for out in stores.values()]
        figures = [
            f"{here:,.{places}f} {unit} for {there:,.{places}f}: **{here / there:.2f}x**"
            for unit, places, (here, there) in (
                ("s", 2, seconds[:2]),
                ("CPU s", 2, cpu_seconds[:2]),
                ("MB of memory", 0, peaks[:2] / MEGABYTE),
                ("MB stored", 2, np.array(sizes) / MEGABYTE),
            )
        ]
        yield Row(f"{work}, against the other checkout", "; ".join(figures))
        if with_peer:
            _check_same_quotes(folder)
            yield Row(
                "the same, against itch-book",
                f"itch-book {seconds[2]:.2f} s, {cpu_seconds[2]:.2f} CPU s, "
                f"{peaks[2] / MEGABYTE:,.0f} MB: **{seconds[2] / seconds[0]:.2f}x** its throughput "
                f"(the other checkout {seconds[2] / seconds[1]:.2f}x)",
            )


BENCHMARKS: dict[str, Benchmark] = {
    "start-up": start_up,
    "itch-day": nasdaq_day,
    "itch-short-day": partial(nasdaq_day, messages=SHORT_DAY),
    "itch-flow": real_flow,
    "gzip": gzip_input,
    "text": text,
    "memory": memory,
}
