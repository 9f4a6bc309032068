"""Made-up files in the size and shape of those that `fetch` downloads. Each is made once."""

import bisect
import datetime as dt
import hashlib
import random
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from benchmarks.inputs import _csv, _new
from tickreturns.marketdata.downloads.catalogue import entry_named
from tickreturns.marketdata.downloads.layouts import Part
from tickreturns.marketdata.reading.date_range import date_ranges

# Not the real file's name, so that no book takes this day for the real one.
ISLAND_NAME = "S010303-v2-made-up"
COIN = "MADEUPUSD_PERP"
QUOTES_A_DAY, ORDERS_A_DAY = 600_000, 40_000
_HOUR_MS = 3_600_000
_FEWEST_RESTING = 4  # on a side; below this, orders are only reduced


def island_day(folder: Path) -> Path:
    """ITCH 2.0 with the published counts of messages and symbols, and its last blank line."""
    path = folder / "island-2003" / f"{ISLAND_NAME}.zip"
    if not path.exists():
        lines = _island_lines(entry_named("island-2003").layout.parts((), None)[0])
        _zip(path, f"{ISLAND_NAME}.txt", iter(lambda: "".join(islice(lines, 9999)).encode(), b""))
    return path


def _island_lines(real: Part) -> Iterator[str]:
    rng, chance = np.random.default_rng(2003), random.Random(2003)
    symbols = real.census["symbols"]
    names = [f"M{rank:04}" for rank in range(symbols)]
    names[2], names[500] = "ZVZZT", "ZWZZT"  # test symbols, one busy enough for the top ten
    counts = [real.census[f"{letter} messages"] for letter in "AXEP"]
    counts[0] -= symbols
    letters = ["A"] * symbols + rng.permutation(np.repeat(list("AXEP"), counts)).tolist()
    activity = np.arange(4, symbols + 4) ** -1.4
    drawn = rng.choice(symbols, sum(counts), p=activity / activity.sum())
    books: list[tuple[list, list]] = [([], []) for _ in names]  # [-price or price, ref, shares]
    prices = (10 * rng.integers(10_000, 60_000, symbols)).tolist()
    selling, match = [False] * symbols, 0

    yield f"{7 * _HOUR_MS:8}SS\n"
    messages = zip(
        _island_times(len(letters), rng), letters, [*range(symbols), *drawn.tolist()], strict=True
    )
    for ref, (time, letter, stock) in enumerate(messages, 1):
        while letter in "XE" and not any(books[stock]):
            stock = chance.randrange(symbols)
        in_a_run = letter == "E" and chance.random() >= 0.3  # of market orders from one side
        side = selling[stock] if in_a_run else chance.random() < 0.5
        if letter in "XE" and not books[stock][side]:
            side = not side
        own, other = books[stock][side], books[stock][not side]
        if letter in "AP":
            away = 10 * (1 + int(chance.expovariate(1 / 25)))  # on a grid of $0.001
            key = (-other[0][0] if other else prices[stock] * (1 if side else -1)) + away
            shares = 100 * chance.randint(1, 10)
            order = f"{ref:9}{'BS'[side]}{shares:6}{names[stock]:6}{abs(key):10}"
            if letter == "A":
                bisect.insort(own, [key, ref, shares])
            match += letter == "P"
            yield f"{time:8}A{order}Y\n" if letter == "A" else f"{time:8}P{order}{match:9}\n"
            continue
        place = 0 if letter == "E" else chance.randrange(len(own))
        _, resting, left = own[place]
        shares = left if len(own) > _FEWEST_RESTING else 1
        own[place][2] -= shares
        if shares == left:
            del own[place]
        if letter == "E":
            selling[stock], match = side, match + 1
        yield f"{time:8}{letter}{resting:9}{shares:6}{f'{match:9}' * (letter == 'E')}\n"
    yield f"{20 * _HOUR_MS:8}SE\n\n"


def _island_times(count: int, rng: np.random.Generator) -> list[int]:
    """From 07:00 to 20:00, nearly all in trading hours, and busiest at their two ends."""
    trading = 9.5 + 6.5 * rng.beta(0.8, 0.9, count)
    hours = np.where(rng.random(count) < 0.94, trading, rng.uniform(7, 20, count))
    return np.sort(hours * _HOUR_MS).astype(np.int64).tolist()


def binance_days(folder: Path, days: Iterable[dt.date]) -> None:
    """Trades and quotes of a small coin-margined future, each with its checksum beside it."""
    for day in days:
        (part,) = entry_named("binance-cm").layout.parts((COIN,), date_ranges(day))
        paths = [folder / "binance-cm" / file.path for file in part.files]
        if paths[-1].with_suffix(".zip.CHECKSUM").exists():
            continue
        for path, table in zip(paths, _binance_tables(day), strict=True):
            header = ",".join(table).encode() + b"\n"
            _zip(path, f"{path.stem}.csv", [header, _csv(list(table.values()))])
            path.with_suffix(".zip.CHECKSUM").write_text(f"{sha256(path)}  {path.name}\n")


def _binance_tables(day: dt.date) -> tuple[dict, dict]:
    rng, count = np.random.default_rng(day.toordinal()), QUOTES_A_DAY
    midnight = (day - dt.date(1970, 1, 1)).days * 24 * _HOUR_MS
    time = midnight + 2 * np.sort(rng.choice(12 * _HOUR_MS, count, replace=False))
    width = np.exp(np.repeat(rng.normal(0, 0.4, count // 3000), 3000))
    steps = rng.geometric(1 / (1 + 2 * width)) * rng.choice([-1, 1], count)
    bid = 300_000 + np.cumsum(steps * (rng.random(count) < 0.07))
    ask = bid + 1 + (rng.random(count) < 0.1)
    # As in the files since January 2024, the rows are out of order.
    mixed = np.arange(count).reshape(2, -1).T.ravel()
    quotes = {
        "update_id": (1000 * midnight + np.cumsum(rng.integers(1, 40, count)))[mixed],
        "best_bid_price": _in_cents(bid[mixed]),
        "best_bid_qty": rng.integers(1, 9000, count),
        "best_ask_price": _in_cents(ask[mixed]),
        "best_ask_qty": rng.integers(1, 9000, count),
        "transaction_time": time[mixed],
        "event_time": time[mixed] + rng.integers(1, 9, count),
    }
    met = np.sort(rng.choice(count - 1, ORDERS_A_DAY, replace=False))
    selling = bid[met + 1] - bid[met] + rng.normal(0, 1, len(met)) < 0
    fills = rng.geometric(0.6, len(met))
    met, selling = np.repeat(met, fills), np.repeat(selling, fills)
    price, size = np.where(selling, bid[met], ask[met]), rng.integers(1, 500, len(met))
    trades = {
        "id": 10**6 * day.toordinal() + np.arange(len(met)),
        "price": _in_cents(price),
        "qty": size,
        "base_qty": np.round(1000 * size / price, 8),
        "time": time[met] + 1,
        "is_buyer_maker": selling,
    }
    return quotes, trades


def _in_cents(prices: NDArray[np.int64]) -> pa.Array:
    return pa.array(prices / 100).cast(pa.decimal128(12, 2))


def _zip(path: Path, member: str, blocks: Iterable[bytes]) -> None:
    with (
        _new(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=4) as archive,
        archive.open(member, "w") as packed,
    ):
        packed.writelines(blocks)


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
