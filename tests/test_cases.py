"""Small inputs in real layouts, kept outside the project, through the command line."""

import os
from pathlib import Path

import pytest
from click.testing import CliRunner

import tickreturns as tr
from tickreturns.cli import commands

# Folder -> the signs of its orders, with | at a break and a space between sessions.
SIGNS = {
    "binance": "++--+",
    "crossed-quotes": "++",
    "databento-day-split": "+-|++ -+",
    "databento-ice-sweep": "+",
    "databento-ice-xoff": "+-",
    "databento-mbo-midday": "",
    "databento-mbp10": "+-+-+",
    "databento-no-sides": "+-+-+-",
    "databento-parquet": "+-",
    "futures-break": "+-+|+-",
    "island-latent": "+",
    "lobster-cross": "+",
    "maker-side": "-+--+",
    "mixed-rows": "+-+",
    "nanoseconds-as-float": "+++",
    "no-header": "+-++-",
    "nyse-daily-taq": "+-",
    "per-exchange-quotes": "+-+-+",
    "polygon": "+-",
    "taq-fifth-letter": "++",
    "taq-nbbom": "++",
    "taq-wct": "+",
    "tardis-download-folder": "+-",
    "tardis-empty-day": "+-",
    "tardis-stamps-backwards": "+--+",
    "tardis-two-exchanges": "+- +-",
    "time-spellings": "+++++",
    "wrong-clock": "+++++",
}
OPTIONS = {
    "databento-day-split": "--timezone America/Chicago",
    "island-latent": "--ticker AAAA",
    "no-header": "--ticker XYZ --columns date=1,time=2,price=3,bid=4,ask=5,size=6",
    "taq-fifth-letter": "--ticker GOOGL",
}
FLAGS = {
    "crossed-quotes": "crossed-quotes",
    "databento-mbo-midday": "no-snapshot",
    "maker-side": "sides-reversed",
    "nanoseconds-as-float": "float-times",
    "taq-nbbom": "incomplete-best-quotes",
    "tardis-two-exchanges": "mixed-venues",
    "wrong-clock": "outside-quote",
}
QUOTES = {  # the last order's, where the signs alone would not show a misreading
    "databento-parquet": (100.0, 100.25),
    "mixed-rows": (19.99, 20.03),
    "nyse-daily-taq": (20.0, 20.03),
    "per-exchange-quotes": (20.0, 20.02),
    "polygon": (20.0, 20.03),
    "taq-wct": (50.0, 50.02),
    "tardis-stamps-backwards": (19.99, 20.04),
}


@pytest.fixture
def cases():
    if not (folder := os.environ.get("TICKRETURNS_CASES")):
        pytest.skip("needs the cases: set TICKRETURNS_CASES")
    return Path(folder)


def command(*words):
    result = CliRunner().invoke(commands, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stderr


def stored_frames():
    store = tr.Store()
    (ticker,) = store.tickers()
    return [
        tr.market_orders(store.read(ticker, one.date)).to_frame() for one in store.sessions(ticker)
    ]


def signs(frame):
    stretches = frame.sign.map({1: "+", -1: "-"}).groupby(frame.stretch)
    return "|".join("".join(stretch) for _, stretch in stretches)


@pytest.mark.parametrize("case", SIGNS)
def test_a_case(cases, case, tmp_path, monkeypatch):
    for path in (cases / case).iterdir() if case == "time-spellings" else [cases / case]:
        monkeypatch.setenv("TICKRETURNS_DATA", str(tmp_path / path.name))
        for said in (command("ingest", path, *OPTIONS.get(case, "").split()), command("list")):
            assert f"({FLAGS[case]})" in said if case in FLAGS else "flagged" not in said
        frames = stored_frames()
        assert " ".join(map(signs, frames)) == SIGNS[case]
        if case in QUOTES:
            assert tuple(frames[-1][["bid", "ask"]].iloc[-1]) == QUOTES[case]


@pytest.mark.parametrize(
    ("case", "remedy"), [("maker-side", "--maker-side"), ("wrong-clock", "--shift-quotes=3600")]
)
def test_a_remedy(cases, case, remedy):
    assert remedy.partition("=")[0] in command("ingest", cases / case)
    assert "flagged" not in command("ingest", cases / case, remedy, "--replace")


@pytest.mark.parametrize(
    ("path", "exchange"),
    [
        ("lean/ibm", None),
        ("lobster", None),
        ("databento", None),
        ("taq", "N"),
        ("binance", None),
        ("layouts/esu4.mbp-1.parquet", None),
    ],
)
def test_sound_real_data_raises_no_flag(samples, path, exchange):
    report = tr.ingest(samples / path, exchange=exchange, quiet=True)
    assert (report.stored > 0, report.flagged) == (True, [])
