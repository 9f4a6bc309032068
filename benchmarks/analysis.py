"""The analysis at the paper's scale, and the start-up time of the command line."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

import tickreturns as tr
from benchmarks.rows import LIBRARY, MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run
from tickreturns.marketdata.simulation import simulated_sessions

TICKERS = [f"SIM{number}" for number in range(10)]
SESSIONS = 200  # of 5,001 market orders: a million a ticker
GIGABYTE = 1000 * MEGABYTE
SIMULATE = """
import sys, tickreturns as tr
from tickreturns.marketdata.simulation import simulated_sessions

store, days = tr.Store(), int(sys.argv[1])
for seed, ticker in enumerate(sys.argv[2:]):
    if len(store.sessions(ticker)) < days:
        for session in simulated_sessions("persistent", days, seed, ticker):
            store.write(session)
"""


def _store(root: Path, library: Path, script: str, *words: str) -> dict[str, str]:
    """The environment of a library and a store that it wrote, since formats differ by release."""
    if library != LIBRARY:
        root = root.with_name(f"{root.name}-{library.parent.name}")
    environment = {"TICKRETURNS_DATA": str(root), "PYTHONPATH": str(library)}
    run([sys.executable, "-c", script, *words], environment)
    return environment


def _paper_scale(folder: Path, library: Path = LIBRARY) -> tuple[str, dict[str, str]]:
    environment = _store(folder / "paper-scale", library, SIMULATE, str(SESSIONS), *TICKERS)
    return ",".join(TICKERS), environment


def _small_store(folder: Path, library: Path = LIBRARY) -> tuple[str, dict[str, str]]:
    """The real IBM sample if it is at hand, else simulated data of about its size."""
    if samples := os.environ.get("TICKRETURNS_SAMPLES"):
        words = TICKRETURNS[-1], "fetch", "--from", str(Path(samples, "lean"))
        return "IBM", _store(folder / "one-week", library, *words)
    return "IBM-SIZED", _store(folder / "one-week", library, SIMULATE, "13", "IBM-SIZED")


def _build(ticker: str, environment: dict[str, str]) -> tuple[float, int, int]:
    """Seconds, the summed peak memory of the build's processes, and its largest page or figure."""
    with tempfile.TemporaryDirectory() as out:
        started, peak = time.perf_counter(), 0
        command = [*TICKRETURNS, "build", "--ticker", ticker, "--out", out]
        quiet = subprocess.DEVNULL
        build = psutil.Popen(command, env=os.environ | environment, stdout=quiet, stderr=quiet)
        while build.poll() is None:
            with suppress(psutil.Error):
                family = [build, *build.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.1)
        seconds = time.perf_counter() - started
        if build.returncode:
            raise RuntimeError(f"{command} failed")
        files = [*Path(out).glob("chapters/*.html"), *Path(out).glob("_images/*")]
        return seconds, peak, max(path.stat().st_size for path in files)


def stats_at_scale(folder: Path) -> Iterator[Row]:
    tickers, environment = _paper_scale(folder)
    done = run([*TICKRETURNS, "stats", "--ticker", tickers], environment)
    yield Row(
        "`stats` with the scorecard, 10 million market orders in ten tickers",
        f"{done.seconds:.1f} s, {done.peak_bytes / GIGABYTE:.2f} GB",
    )


def breadth(folder: Path) -> Iterator[Row]:
    """The same 5 million orders as 5 tickers and as 500."""
    store = tr.Store(folder / "breadth")
    if not store.tickers():
        for seed in range(5):
            for day, session in enumerate(
                simulated_sessions("persistent", SESSIONS, seed, f"A{seed}")
            ):
                store.write(session)
                store.write(
                    replace(session, info=replace(session.info, ticker=f"B{seed}.{day // 2}"))
                )
    seconds = []
    for prefix in "AB":
        names = ",".join(name for name in store.tickers() if name.startswith(prefix))
        command = [*TICKRETURNS, "stats", "--ticker", names]
        seconds.append(
            min(run(command, {"TICKRETURNS_DATA": str(store.root)}).seconds for _ in "12")
        )
    few, many = seconds
    yield Row(
        "`stats` on 5 million market orders, as 5 tickers and as 500",
        f"{few:.1f} s and {many:.1f} s: {many / few:.2f}x",
    )
    by_ticker = run([*command, "--by", "ticker"], {"TICKRETURNS_DATA": str(store.root)}).seconds
    yield Row(
        "`stats --by ticker` on those 500", f"{by_ticker:.1f} s: {by_ticker / many:.2f}x the pooled"
    )


def book_at_scale(folder: Path) -> Iterator[Row]:
    seconds, peak, largest = _build(*_paper_scale(folder))
    yield Row(
        "the whole book on that data",
        f"{seconds:.0f} s, {peak / GIGABYTE:.2f} GB; largest page or figure {largest // 1000} kB",
    )


def small_stats(folder: Path) -> Iterator[Row]:
    ticker, environment = _small_store(folder)
    for words in ["--help"], ["stats", "--ticker", ticker]:
        seconds = min(run([*TICKRETURNS, *words], environment).seconds for _ in range(3))
        work = f"`tickreturns {' '.join(words)}`"
        yield Row(work, f"{seconds:.2f} s")


def small_book(folder: Path) -> Iterator[Row]:
    ticker, environment = _small_store(folder)
    seconds, _, _ = _build(ticker, environment)
    yield Row(f"the {ticker} book", f"{seconds:.0f} s")


# By the benchmark's name: its data, its command and the rounds.
COMPARED = {
    "stats": (_paper_scale, "stats", 2),
    "book": (_paper_scale, "build", 1),
    "small-book": (_small_store, "build", 3),
}


def against_checkout(name: str, folder: Path, checkout: Path) -> Iterator[Row]:
    """Whole processes of this checkout and another, in turn. The best round of each counts."""
    data, command, rounds = COMPARED[name]
    sides = [data(folder, library) for library in (LIBRARY, checkout / "lib")]

    def timed(ticker: str, environment: dict[str, str]) -> Run:
        with tempfile.TemporaryDirectory() as out:
            options = ["--out", out] if command == "build" else []
            return run([*TICKRETURNS, command, "--ticker", ticker, *options], environment)

    runs = [[timed(*side) for side in sides] for _ in range(rounds)]
    figures = []
    for unit, field in ("s", "seconds"), ("CPU s", "cpu_seconds"):
        here, there = (min(getattr(pair[side], field) for pair in runs) for side in (0, 1))
        figures.append(f"{here:.1f} {unit} for {there:.1f}: **{here / there:.2f}x**")
    what = "10 million market orders" if data is _paper_scale else sides[0][0]
    yield Row(f"`{command}` on {what}, against the other checkout", "; ".join(figures))


BENCHMARKS: dict[str, Benchmark] = {
    "stats": stats_at_scale,
    "breadth": breadth,
    "book": book_at_scale,
    "small-stats": small_stats,
    "small-book": small_book,
}
