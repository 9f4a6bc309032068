"""The programs that ingest and order-book are compared with.

Each takes input paths, an output folder and tickers, and imports only what it needs, so that
`python -m benchmarks.programs NAME OUT TICKERS PATH...` times it fairly as a whole process.
"""

import sys
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

Program = Callable[[Sequence[Path], Path, Sequence[str]], None]
LEVELS = 10
_BLOCK_BYTES = 1 << 20


def ours(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """Ingest into an empty store."""
    from tickreturns.marketdata.ingestion import ingest
    from tickreturns.marketdata.store import Store

    ingest(paths, ticker=tickers or None, store=Store(out), quiet=True)


def _itch_book_batches(path: Path, tickers: Sequence[str]) -> Iterator[Any]:
    import itch_book

    feed = itch_book.open(str(path), price_type="fixed")
    return feed.batches(("bbo", "trades", "symbols"), symbols=tuple(tickers))


def itch_book_tables(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """itch-book's quotes and trades, neither joined nor written."""
    for _ in _itch_book_batches(paths[0], tickers):
        pass


def itch_book_stored(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """itch-book's trades, each with the quote before it, as a Parquet file per symbol."""
    import numpy as np

    names: dict[int, str] = {}
    latest = np.zeros((2, 1 << 16), np.int64)
    parts = []
    for batch in _itch_book_batches(paths[0], tickers):
        names |= dict(zip(batch.symbols["locate"], batch.symbols["symbol"], strict=True))
        quotes, trades = batch.bbo, batch.trades
        order = np.argsort(quotes["locate"], kind="stable")
        locates = quotes["locate"][order]
        keys = locates.astype(np.int64) << 40 | quotes["seq"][order].astype(np.int64)
        asked = trades["locate"].astype(np.int64) << 40 | trades["seq"].astype(np.int64)
        before = keys.searchsorted(asked) - 1
        found = np.flatnonzero(before >= 0)
        found = found[locates[before[found]] == trades["locate"][found]]
        ends = np.flatnonzero(np.diff(locates.astype(np.int32), append=-1))
        part = {name: trades[name] for name in ("locate", "ts_event", "price", "size")}
        part |= {name: trades[name].view(np.uint8) for name in ("side", "kind")}
        for side, name in enumerate(("bid", "ask")):
            prices = quotes[f"{name}_px"]
            part[name] = latest[side, trades["locate"]]
            part[name][found] = prices[order[before[found]]]
            latest[side, locates[ends]] = prices[order[ends]]
        parts.append(part)
    _write_by_symbol(
        {name: np.concatenate([p[name] for p in parts]) for name in parts[0]}, names, out
    )


def _write_by_symbol(columns: dict[str, Any], names: dict[int, str], out: Path) -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq

    locates = columns.pop("locate")
    order = np.argsort(locates, kind="stable")
    arrays = [
        pa.Array.from_buffers(pa.from_numpy_dtype(one.dtype), len(one), [None, pa.py_buffer(one)])
        for one in (column[order] for column in columns.values())
    ]
    table = pa.Table.from_arrays(arrays, list(columns))
    out.mkdir()
    for locate, start, count in zip(
        *np.unique(locates[order], True, return_counts=True), strict=True
    ):
        pq.write_table(
            table.slice(start, count),
            out / f"{names[locate]}.parquet",
            compression="none",
            use_dictionary=False,
            column_encoding="DELTA_BINARY_PACKED",
            write_statistics=False,
        )


def our_depth(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """One symbol's best levels as a DataFrame, which is not written."""
    import tickreturns as tr

    tr.order_book(paths[0], tickers[0], levels=LEVELS, quiet=True)


def itch_book_depth(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """itch-book's table of the same levels as numpy arrays, which are not written."""
    for _ in depth_tables(paths[0], tickers[0]):
        pass


def depth_tables(path: Path, ticker: str) -> Iterator[Any]:
    """itch-book's batches of one symbol's best levels, with prices in 1/10,000 dollar."""
    import itch_book

    feed = itch_book.open(str(path), price_type="fixed")
    return (batch.depth for batch in feed.batches(("depth",), depth=LEVELS, symbols=ticker))


def isal(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """Only decompress, with ISA-L."""
    from isal import igzip

    with igzip.open(paths[0]) as stream:
        while stream.read(_BLOCK_BYTES):
            pass


def _csv_files(paths: Sequence[Path]) -> Iterator[Any]:
    for path in paths:
        if path.suffix == ".zip":
            with zipfile.ZipFile(path) as archive, archive.open(archive.namelist()[0]) as member:
                yield member
        else:
            yield path


def pyarrow(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """Only read CSV files, zipped or not, into tables, on every core."""
    from pyarrow import csv

    for file in _csv_files(paths):
        csv.read_csv(file, csv.ReadOptions(autogenerate_column_names=True))


def pyarrow_streaming(paths: Sequence[Path], out: Path, tickers: Sequence[str]) -> None:
    """The same in batches that are thrown away, which needs little memory."""
    from pyarrow import csv

    for file in _csv_files(paths):
        for _ in csv.open_csv(file, csv.ReadOptions(autogenerate_column_names=True)):
            pass


if __name__ == "__main__":
    name, folder, wanted, *files = sys.argv[1:]
    globals()[name]([Path(file) for file in files], Path(folder), wanted.split())
