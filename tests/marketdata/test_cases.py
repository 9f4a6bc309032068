"""Small inputs in real layouts, kept outside the project, through the command line."""

import pytest
from click.testing import CliRunner

import tickreturns as tr
from tickreturns.cli import commands

# Folder -> the signs of its orders, with | at a break and a space between sessions.
SIGNS = {
    "alpaca-conditions": "+--+",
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
    "hive-folders": "+-++- ++-++",
    "island-latent": "+",
    "lobster-cross": "+",
    "maker-side": "-+--+",
    "max-float-ask": "-+-",
    "mixed-rows": "+-+",
    "mt5-export": "+-+",
    "nanoseconds-as-float": "+++",
    "negative-prices": "--|+",
    "no-header": "+-++-",
    "nyse-daily-taq": "+-",
    "own-offset": "+-+-",
    "per-exchange-quotes": "+-+-+",
    "polygon": "+-",
    "recorder-pair": "+-++--",
    "refinitiv-gmt-columns": "+-+-+",
    "signed-size": "++--++",
    "snapshot-rows": "++0--+",
    "symbol-case": "+- +-",
    "taq-fifth-letter": "++",
    "taq-nbbom": "++",
    "taq-quotes": "+ + +",
    "taq-utc-stamps": "+-+-",
    "taq-wct": "+",
    "tardis-download-folder": "+-",
    "tardis-empty-day": "+-",
    "tardis-stamps-backwards": "+--+",
    "tardis-two-exchanges": "+- +-",
    "time-spellings": "+++++",
    "unit-change": "++--++",
    "wrong-clock": "+++++",
}
OPTIONS = {
    "alpaca-conditions": "--columns condition=conditions",
    "databento-day-split": "--timezone America/Chicago",
    "island-latent": "--ticker AAAA",
    "mt5-export": "--ticker XYZ --columns "
    "price=<LAST>,date=<DATE>,time=<TIME>,bid=<BID>,ask=<ASK>,size=<VOLUME>",
    "no-header": "--ticker XYZ --columns date=1,time=2,price=3,bid=4,ask=5,size=6",
    "own-offset": "--timezone Pacific/Auckland",
    "recorder-pair": "--ticker XYZ",
    "refinitiv-gmt-columns": "--timezone America/New_York --hours 09:30-16:00",
    "snapshot-rows": "--ticker XYZ --columns time=time_msc,price=last",
    "taq-fifth-letter": "--ticker GOOGL",
}
FLAGS = {
    "alpaca-conditions": "unused-exchange-column",
    "crossed-quotes": "crossed-quotes",
    "databento-mbo-midday": "no-snapshot",
    "maker-side": "sides-reversed",
    "nanoseconds-as-float": "float-times",
    "negative-prices": "negative-prices",
    "snapshot-rows": "snapshot-rows",
    "taq-nbbom": "incomplete-best-quotes",
    "taq-utc-stamps": "utc-stamps",
    "tardis-two-exchanges": "mixed-venues",
    "wrong-clock": "outside-quote",
}
QUOTES = {  # the last order's, where the signs alone would not show a misreading
    "databento-parquet": (100.0, 100.25),
    "mixed-rows": (19.99, 20.03),
    "mt5-export": (19.99, 20.03),
    "nyse-daily-taq": (20.0, 20.03),
    "per-exchange-quotes": (20.0, 20.02),
    "polygon": (20.0, 20.03),
    "taq-quotes": (100.0, 100.1),
    "taq-wct": (50.0, 50.02),
    "tardis-stamps-backwards": (19.99, 20.04),
}


def command(*words):
    result = CliRunner().invoke(commands, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0
    return result.stderr


def stored_frames():
    store = tr.Store()
    infos = (info for ticker in store.tickers() for info in store.sessions(ticker))
    return [tr.market_orders(store.read(one.ticker, one.date)).to_frame() for one in infos]


def signs(frame):
    stretches = frame.sign.map({1: "+", -1: "-", 0: "0"}).groupby(frame.stretch)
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
    ("case", "remedy"),
    [
        ("maker-side", "--maker-side"),
        ("own-offset", "--timezone=Pacific/Auckland"),
        ("quote-after", "--quote-after"),
        ("taq-utc-stamps", "--utc-stamps"),
        ("wrong-clock", "--shift-quotes=3600"),
    ],
)
def test_a_remedy(cases, case, remedy):
    assert remedy.partition("=")[0] in command("ingest", cases / case)
    assert "flagged" not in command("ingest", cases / case, remedy, "--replace")


@pytest.mark.parametrize(
    ("case", "flag"), [("quote-after", "quote-after"), ("rounded-prices", "locked-quotes")]
)
def test_a_case_is_flagged_and_its_control_is_not(cases, case, flag):
    assert f"flagged ({flag})" in command("ingest", cases / case)
    assert "flagged" not in command("ingest", cases / f"{case}-control", "--replace")


def test_widened_float32(cases):
    command("ingest", cases / "widened-float32")
    (frame,) = stored_frames()
    assert ((frame.bid + frame.ask).round(9).diff().dropna() != 0).sum() == 30


def test_offset_stamps(cases):
    ingest = "ingest", cases / "offset-stamps", "--hours=09:30-16:00"
    assert "--timezone" in command(*ingest).partition("flagged")[2]
    assert "flagged" not in command(*ingest, "--timezone=America/New_York", "--replace")
    assert list(map(len, stored_frames())) == [300]


def test_trading_day(cases):
    with pytest.raises(tr.TickReturnsError, match=r"night session.*midnight") as refusal:
        command("ingest", cases / "trading-day")
    assert "sort" not in str(refusal.value)


def test_a_pair_without_headers(cases):
    trades, quotes = (cases / "headerless-pair" / name / "xyz.csv" for name in ("trades", "quotes"))
    columns = "--columns=date=1,time=2,price=3,size=4,bid=3,ask=4"
    command("ingest", trades, "--partner", quotes, "--ticker", "XYZ", columns)
    orders = stored_frames()[0][["sign", "shares", "bid", "ask"]].to_numpy().tolist()
    assert orders == [[1, 100, 20.0, 20.02], [-1, 200, 20.0, 20.03]]


def test_repeated_trades(cases):
    assert "values of another (4,000)" in command("ingest", cases / "repeated-trades")
    (frame,) = stored_frames()
    assert (len(frame), frame.shares[0]) == (4000, 3)


def test_deflate64(cases):
    with pytest.raises(tr.TickReturnsError, match=r"Deflate64.* is not read: unpack it"):
        command("ingest", cases / "deflate64")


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
