"""Damaged text is read or refused with a message; it never crashes or reads out of bounds."""

import io
import random

import numba
import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import SAMPLES, ingested
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.text import decimals

ROUNDS = 80
PIECES = [
    *(bytes([byte]) for byte in b',;\t"\n\r\0\xff-+.eE:/ 09'),
    *(b"", b"9" * 19, b"9" * 25, b"e-400", b"1e18", b"\xef\xbb\xbf", "²٣".encode()),
]
SPELLINGS = ("2024.03.15D10:00:{}.5", "15MAR2024:10:00:{}.5")
TEXTS = SAMPLES | {
    "no header": {name: lines[1:] for name, lines in SAMPLES["binance"].items()},
    "spellings": {
        "ticks.csv": ["time,sym,type,value"]
        + [
            f"{SPELLINGS[i % 2].format(10 + i)} GMT+0100,XYZ,{('BID', 'ASK', 'TRADE')[i % 3]},5"
            for i in range(14)
        ]
    },
}


@pytest.fixture(scope="module", autouse=True)
def bounds_checks():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("scan", "rescale", "shorten"):
            checked = numba.njit(boundscheck=True)(getattr(decimals, name).py_func)
            patch.setattr(decimals, name, checked)
        yield


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(rng.choice([len(data), 150]))
        piece = rng.choice(PIECES) if rng.random() < 0.8 else rng.randbytes(2)
        data = data[:at] + piece + data[at + rng.choice([0, 1, 1, 8]) :]
    return data[: rng.randrange(1, len(data))] if rng.random() < 0.1 else data


def files_of(sample):
    if sample == "parquet":
        text = io.StringIO("\n".join(SAMPLES["one table"]["ticks.csv"]))
        return {
            "ticks.parquet": pd.read_csv(text, parse_dates=["time"]).to_parquet(compression=None)
        }
    return {name: "\n".join([*lines, ""]).encode() for name, lines in TEXTS[sample].items()}


@pytest.mark.parametrize("sample", [*TEXTS, "parquet"])
def test_mutated_files(tmp_path, sample):
    rng, files, refused = random.Random(sample), files_of(sample), 0
    for _ in range(ROUNDS):
        name = rng.choice(list(files))
        try:
            report, _ = ingested(tmp_path, files | {name: mutated(files[name], rng)})
        except TickReturnsError as error:
            assert any(name in str(error) for name in files)
            refused += 1
        else:
            for account in report.accounts.values():
                assert account.executions == account.kept + sum(account.dropped.values())
    assert 0 < refused < ROUNDS
