"""The analysis at the paper's scale, and the start-up time of the command line."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

import tickreturns as tr
from benchmarks.rows import MEGABYTE, TICKRETURNS, Benchmark, Row, run
from tickreturns.simulation import simulated_sessions

TICKERS = [f"SIM{number}" for number in range(10)]
SESSIONS = 200  # of 5,001 market orders: a million a ticker
GIGABYTE = 1000 * MEGABYTE


def _paper_scale(folder: Path) -> dict[str, str]:
    store = tr.Store(folder / "paper-scale")
    for seed, ticker in enumerate(TICKERS):
        if len(store.sessions(ticker)) < SESSIONS:
            for session in simulated_sessions("persistent", SESSIONS, seed, ticker):
                store.write(session)
    return {"TICKRETURNS_DATA": str(store.root)}


def _small_store(folder: Path) -> tuple[str, dict[str, str]]:
    """The real IBM sample if it is at hand, else simulated data of about its size."""
    store = tr.Store(folder / "one-week")
    if samples := os.environ.get("TICKRETURNS_SAMPLES"):
        tr.fetch(source=Path(samples, "lean"), store=store, quiet=True)
    else:
        for session in simulated_sessions("persistent", 13, 0, "IBM-SIZED"):
            store.write(session)
    return "IBM" if samples else "IBM-SIZED", {"TICKRETURNS_DATA": str(store.root)}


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
    done = run([*TICKRETURNS, "stats", "--ticker", ",".join(TICKERS)], _paper_scale(folder))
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
    seconds, peak, largest = _build(",".join(TICKERS), _paper_scale(folder))
    yield Row(
        "the whole book on that data",
        f"{seconds:.0f} s, {peak / GIGABYTE:.2f} GB; largest page or figure {largest // 1000} kB",
    )


def start_up(folder: Path) -> Iterator[Row]:
    ticker, environment = _small_store(folder)
    for words in ["--help"], ["stats", "--ticker", ticker]:
        seconds = min(run([*TICKRETURNS, *words], environment).seconds for _ in range(3))
        work = f"`tickreturns {' '.join(words)}`"
        yield Row(work, f"{seconds:.2f} s")


def small_book(folder: Path) -> Iterator[Row]:
    ticker, environment = _small_store(folder)
    seconds, _, _ = _build(ticker, environment)
    yield Row(f"the {ticker} book", f"{seconds:.0f} s")


BENCHMARKS: dict[str, Benchmark] = {
    "stats": stats_at_scale,
    "breadth": breadth,
    "book": book_at_scale,
    "start-up": start_up,
    "small-book": small_book,
}
