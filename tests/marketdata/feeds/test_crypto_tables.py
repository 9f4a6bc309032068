"""Binance's and Tardis's files, as they are delivered."""

import gzip
import io
import random
import zipfile

import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import (
    BOOK_TICKER,
    SAMPLES,
    SECOND,
    executions,
    flags,
    ingested,
    read,
    write,
)
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.feeds.tables.reading import REORDERED
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.reading import source, spool
from tickreturns.marketdata.store import Store

BINANCE, TARDIS = SAMPLES["binance"], SAMPLES["tardis"]
TRADES, QUOTES = BINANCE
MIDNIGHT_MS = 1709596800_000  # of 2024-03-05


def zipped(name, lines):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, "\n".join([*lines, ""]))
    name = name.replace(".csv", ".zip")
    return {name: packed.getvalue(), f"{name}.CHECKSUM": f"{'0' * 64}  {name}\n"}


def tardis_day(exchange="venue", day=5, **tables):
    """Trades and quotes under Tardis's names, and any further tables."""
    tables = dict(zip(("trades", "quotes"), TARDIS.values(), strict=True)) | tables
    later = str(1709632800 + (day - 5) * 86_400)
    return {
        f"{exchange}_{content}_2024-03-{day:02}_XYZ.csv.gz": gzip.compress(
            "".join(f"{line}\n" for line in lines)
            .replace("venue", exchange)
            .replace("1709632800", later)
            .encode()
        )
        for content, lines in tables.items()
    }


def test_binance_names_the_symbol_and_a_resting_buyer_means_a_seller(tmp_path):
    trades = [*BINANCE[TRADES][:2], BINANCE[TRADES][2].replace("false", "true")]
    assert [one[:8] for one in read(tmp_path, BINANCE | {TRADES: trades})] == [
        ("XYZUSDT", "2024-03-05", 36_000 * SECOND + 2 * 10**6, 34.5, 0.5, 1, 34.25, 34.5),
        ("XYZUSDT", "2024-03-05", 36_000 * SECOND + 12 * 10**6, 35.5, 0.5, -1, 35.25, 35.5),
    ]


def test_binance_zips_without_headers_in_their_own_folders(tmp_path):
    for name, lines in BINANCE.items():
        for symbol in ("XYZUSDT", "ABCUSD_PERP"):
            folder = tmp_path / "daily" / name.split("-")[1] / symbol
            write(folder, zipped(name.replace("XYZUSDT", symbol), lines[1:]))
    ingest(tmp_path / "daily", ticker="xyzusdt", quiet=True)
    assert executions(Store()) == read(tmp_path, BINANCE)


def test_binance_rows_in_any_order_give_the_same_days(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 200)
    monkeypatch.setattr(spool, "BUFFER_BYTES", 1000)
    times = [MIDNIGHT_MS + row // 3 * 1_500_000 for row in range(300)]  # three to a stamp
    rows = {
        TRADES: [f"{row},{row + 1.5},1,1,{time + 1},true" for row, time in enumerate(times)],
        QUOTES: [
            f"{row},{row + 1},1,{row + 2 + 0.5 ** (row // 99)},1,{time},9"
            for row, time in enumerate(times)
        ],
    }
    expected = read(tmp_path, {name: [BINANCE[name][0], *rows[name]] for name in rows})
    assert [one.bid for one in expected] == [row // 3 * 3 + 3 for row in range(300)]
    assert len({one.date for one in expected}) == 2
    shuffled = {name: random.Random(0).sample(rows[name], 300) for name in rows}
    report, store = ingested(tmp_path, shuffled)
    assert executions(store) == expected
    assert report.accounts["XYZUSDT"].notices[REORDERED] > 300


@pytest.mark.parametrize(
    ("name", "lines", "words"),
    [
        ("XYZUSDT-trades-2024-03-06.csv", ["1,5.0,1.0,5.0,1709596800000,True,True"], "spot trades"),
        ("XYZUSDT-1m-2024-03-05.csv", ["1709596800000,5,5,5,5"], "klines"),
        ("l2.csv", ["symbol,timestamp,is_snapshot,side,price,amount"], "changes to book levels"),
        ("venue_liquidations_2024-03-05_XYZ.csv", next(iter(TARDIS.values())), "liquidations"),
        ("daily.csv", ["Date,Open,High,Low,Close", "2024-03-05,1,2,1,2"], "bars"),
    ],
)
def test_a_layout_that_is_not_read_is_named(tmp_path, name, lines, words):
    with pytest.raises(TickReturnsError, match=f"{words}.*not read"):
        ingest(write(tmp_path / "one", {name: lines}) / name, quiet=True)
    report, _ = ingested(tmp_path, BINANCE | {name: lines})
    assert report.stored == 1
    assert words in str(report)


def test_an_empty_day_gets_a_note_but_empty_quotes_for_trades_fail(tmp_path):
    for empty in (tardis_day(day=6, trades=[], quotes=[]), tardis_day(day=6, trades=[])):
        report, _ = ingested(tmp_path, tardis_day() | empty)
        assert report.stored == 1
        assert "2024-03-06_XYZ.csv.gz: it is empty" in str(report)
    with pytest.raises(TickReturnsError, match=r"it has trades, but its partner .* is empty"):
        read(tmp_path, tardis_day(quotes=[]))


def test_book_ticker_is_preferred_to_quotes(tmp_path):
    stream = [line.replace(",0.25,", ",0.125,") for line in list(TARDIS.values())[1]]
    report, store = ingested(tmp_path, tardis_day(book_ticker=stream))
    assert executions(store)[0].bid == 0.125
    assert "book_ticker_2024-03-05_XYZ.csv.gz, a pair taken in preference to venue_q" in str(report)


def test_one_symbol_on_two_exchanges_is_flagged_until_one_is_chosen(tmp_path):
    files = tardis_day("spot") | tardis_day("futures", day=6)
    assert "futures, spot" in flags(tmp_path, files)["mixed-venues"].finding
    assert read(tmp_path, files, exchange="spot") == read(tmp_path, TARDIS)
    assert "mixed-venues" not in flags(tmp_path, files, exchange="spot")


def test_the_times_of_arrival_are_flagged(tmp_path):
    files = {"t.csv": ["symbol,timestamp,local_timestamp,price,bid,ask", "X,1,1709632800,5,4,5"]}
    assert list(flags(tmp_path, files, columns={"time": "local_timestamp"})) == ["arrival-times"]


@pytest.mark.real_data
def test_the_real_minutes_of_binance(samples):
    ingest(samples / "binance", quiet=True)
    (info,) = Store().sessions("BTCUSDT")
    orders = market_orders(Store().read("BTCUSDT", info.date))
    assert (len(orders), (orders.sign > 0).sum()) == (5436, 2781)
    assert not info.flags


@pytest.mark.real_data
@pytest.mark.parametrize("vendor", ["binance", "tardis"])
def test_real_quotes_give_a_later_trade_their_last_row(samples, tmp_path, vendor):
    (path,) = (samples / "layouts").glob("*-bookTicker-*" if vendor == "binance" else "*_quotes_*")
    last = pd.read_csv(path).iloc[-1]
    if vendor == "binance":
        assert ",".join(last.index) == BOOK_TICKER
        trades = [BINANCE[TRADES][0], f"1,5,1,5,{last['transaction_time'] + 1:.0f},true"]
    else:
        stamp = last["timestamp"] + 1
        trades = ["symbol,timestamp,local_timestamp,price", f"{last['symbol']},{stamp},{stamp},5"]
    name = path.name.replace("bookTicker", "trades").replace("quotes", "trades")
    (trade,) = read(tmp_path, {path.name: path.read_bytes(), name: trades})
    assert float(trade.bid) == last.filter(like="bid_price").item()
    assert float(trade.ask) == last.filter(like="ask_price").item()


@pytest.mark.real_data
def test_real_trades_of_tardis(samples, tmp_path):
    (path,) = (samples / "layouts").glob("*_trades_*")
    real = pd.read_csv(path)
    symbol, stamp = real["symbol"][0], real["timestamp"][0] - 1
    quotes = [
        "symbol,timestamp,local_timestamp,bid_price,ask_price",
        f"{symbol},{stamp},{stamp},1,2",
    ]
    files = {path.name: path.read_bytes(), path.name.replace("trades", "quotes"): quotes}
    assert [(float(one.price), one.shares, one.side) for one in read(tmp_path, files)] == [
        (row.price, row.amount, 1 if row.side == "buy" else -1) for row in real.itertuples()
    ]
