"""From `fetch` to a book, as whole processes, with made-up files served on loopback."""

import datetime as dt
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from benchmarks import published
from benchmarks.rows import MEGABYTE, TICKRETURNS, Benchmark, Row, Run, run

FIRST_DAY = dt.date(2024, 3, 1)
# The command line, with every source moved to the server and the made-up Island day catalogued.
_ON_LOOPBACK = """
from dataclasses import replace
from tickreturns.cli import main
from tickreturns.marketdata.downloads import catalogue, layouts

def moved(entry, island={island!r}):
    if island and entry.name == "island-2003":
        day = replace(entry.layout.days[0], files=(layouts.File(*island),), executions={{}})
        entry = replace(entry, layout=replace(entry.layout, days=(day,)))
    return replace(entry, url={url!r} + entry.name + "/")

catalogue.ENTRIES = tuple(map(moved, catalogue.ENTRIES))
main()
"""


class _Silent(SimpleHTTPRequestHandler):
    def log_message(self, *arguments: object) -> None:
        pass


@contextmanager
def _served(folder: Path) -> Iterator[str]:
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Silent, directory=folder)) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


def _fetch_and_build(
    folder: Path, choice: list[str], ticker: str, island: tuple[str, int, str] | None = None
) -> tuple[Run, Run]:
    out = folder / "out" / choice[0]
    shutil.rmtree(out, ignore_errors=True)
    variables = {"TICKRETURNS_DATA": str(out / "store"), "no_proxy": "*"}
    with _served(folder / "published") as url:
        program = _ON_LOOPBACK.format(url=url, island=island)
        fetched = run([sys.executable, "-c", program, "fetch", *choice], variables)
    built = run([*TICKRETURNS, "build", "--ticker", ticker, "--out", out / "book"], variables)
    return fetched, built


def _figures(fetched: Run, built: Run) -> str:
    return (
        f"{fetched.seconds + built.seconds:.0f} s: fetch {fetched.seconds:.1f} s and "
        f"{fetched.peak_bytes / MEGABYTE:,.0f} MB, build {built.seconds:.0f} s and "
        f"{built.peak_bytes / MEGABYTE:,.0f} MB"
    )


def island(folder: Path) -> Iterator[Row]:
    path = published.island_day(folder / "published")
    size = path.stat().st_size
    runs = _fetch_and_build(
        folder, ["island-2003"], "top:10", (path.name, size, published.sha256(path))
    )
    work = f"made-up Island day ({size / MEGABYTE:.0f} MB), fetch and a book of top:10"
    yield Row(work, _figures(*runs))


def binance(folder: Path) -> Iterator[Row]:
    for count in (3, 30):
        days = [FIRST_DAY + dt.timedelta(later) for later in range(count)]
        published.binance_days(folder / "published", days)
        choice = ["binance-cm", "--ticker", published.COIN, "--dates", f"{days[0]}:{days[-1]}"]
        work = (
            f"{count} made-up Binance days ({count * published.QUOTES_A_DAY:,} quotes, "
            f"{count * published.ORDERS_A_DAY:,} market orders), fetch and a book"
        )
        yield Row(work, _figures(*_fetch_and_build(folder, choice, published.COIN)))


BENCHMARKS: dict[str, Benchmark] = {"island": island, "binance": binance}
