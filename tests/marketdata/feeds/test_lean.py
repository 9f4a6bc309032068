import io
import zipfile
from decimal import Decimal

import pytest

from tests.marketdata.feeds.text_files import (
    LEAN_QUOTES,
    LEAN_TRADES,
    SAMPLES,
    executions,
    ingested,
    read,
    write,
)
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.feeds.lean import SUSPICIOUS_QUOTES
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

FILES = SAMPLES["lean"]
QUOTES = ["35000000,1000000,1,0,0,N,1,0", "35000000,0,0,1000200,1,N,1,0"]


def zipped(name, lines):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, "\n".join(lines))
    return buffer.getvalue()


def test_a_trade_meets_the_last_sound_quote_stamped_earlier(tmp_path):
    quotes = [
        *QUOTES,
        "35000001,0,0,1000300,1,N,1,0",
        "35000002,5,1,0,0,N,1,1",
        "36000000.5,1000100,1,0,0,N,1,0",
    ]
    report, store = ingested(
        tmp_path, {LEAN_TRADES: ["36000000.5,1000150.5,7,N,1,0"], LEAN_QUOTES: quotes}
    )
    price, ask = Decimal("100.01505"), Decimal("100.03")
    assert executions(store) == [
        ("XYZ", "2013-10-07", 36_000_000_500_000, price, 7, 0, 100, ask, Kind.VISIBLE)
    ]
    assert report.accounts["XYZ"].notices == {SUSPICIOUS_QUOTES: 1}
    assert report.accounts["XYZ"].records == 6


def test_which_trades_count(tmp_path):
    kinds = {
        "N,1,0": Kind.VISIBLE,
        "N,b0000021,0": Kind.VISIBLE,
        "N,,0": Kind.VISIBLE,
        "D,1,0": Kind.OFF_EXCHANGE,
        "N,1,1": Kind.IRREGULAR,
        "N,2001,0": Kind.IRREGULAR,
        "N,40,0": Kind.AUCTION,
    }
    trades = [f"36000000,1000000,1,{ending}" for ending in kinds]
    found = read(tmp_path, {LEAN_TRADES: trades, LEAN_QUOTES: QUOTES})
    assert [one.kind for one in found] == list(kinds.values())


def test_the_ticker_comes_from_inside_the_zip(tmp_path):
    files = {
        "20131007_trade.zip": zipped(LEAN_TRADES, FILES[LEAN_TRADES]),
        "20131007_quote.zip": zipped(LEAN_QUOTES, FILES[LEAN_QUOTES]),
    }
    assert read(tmp_path, files) == read(tmp_path, FILES)
    with pytest.raises(TickReturnsError, match="ABC is not in this data"):
        read(tmp_path, files, ticker="ABC")
    other = {"20131007_quote.zip": zipped(LEAN_QUOTES.replace("xyz", "abc"), QUOTES)}
    with pytest.raises(TickReturnsError, match=r"it is of 'xyz', but its partner .* is of 'abc'"):
        read(tmp_path, files | other)


def test_the_ticker_comes_from_the_folder_or_the_option_otherwise(tmp_path):
    files = {"20131007_trade.csv": FILES[LEAN_TRADES], "20131007_quote.csv": FILES[LEAN_QUOTES]}
    assert list(ingest(write(tmp_path / "brk.b", files), quiet=True).accounts) == ["BRK.B"]
    assert read(tmp_path, files, ticker="XYZ") == read(tmp_path, FILES)
    with pytest.raises(TickReturnsError, match="--ticker"):
        read(tmp_path, files)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({LEAN_TRADES: FILES[LEAN_TRADES]}, "quote file is not beside it"),
        (FILES | {LEAN_TRADES: ["36000000,1000,1100,900,1050,5000"]}, "not bars"),
        (FILES | {LEAN_QUOTES: FILES[LEAN_QUOTES][::-1]}, "line 3: .*runs backwards"),
        (FILES | {LEAN_QUOTES: FILES[LEAN_TRADES]}, "6 filled cells, where a Lean equity quote"),
        (
            {LEAN_TRADES: ["36000000,1000000,1,N,1,0"] * 100, LEAN_QUOTES: QUOTES},
            "Quote_Tick.csv, line 2: .* 1,000 seconds before its trades do",
        ),
    ],
)
def test_faults(tmp_path, files, message):
    with pytest.raises(TickReturnsError, match=message):
        read(tmp_path, files)


@pytest.mark.real_data
def test_the_real_sample_gives_its_market_orders(samples):
    ingest(samples / "lean" / "ibm", quiet=True)
    store = Store()
    sessions = (store.read("IBM", info.date) for info in store.sessions("IBM"))
    assert sum(len(market_orders(session).sign) for session in sessions) == 64_328


def test_one_exchange_keeps_its_trades(tmp_path):
    trades = SAMPLES["lean"][LEAN_TRADES]
    files = SAMPLES["lean"] | {LEAN_TRADES: [trades[0].replace(",N,", ",P,"), *trades[1:]]}
    assert read(tmp_path, files, exchange="p") == read(tmp_path, files)[:1]
    with pytest.raises(TickReturnsError, match="no trade on the exchange 'K', only on 'N', 'P'"):
        read(tmp_path, files, exchange="K")
