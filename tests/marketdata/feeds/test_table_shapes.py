"""Tables that mix rows, lack a header, run out of order or hold columns that are not used."""

import io
import re
import shlex
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import (
    SAMPLES,
    SECOND,
    executions,
    flags,
    ingested,
    read,
    write,
)
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.tables import ordering
from tickreturns.marketdata.feeds.tables.reading import OTHER_TYPES, REORDERED
from tickreturns.marketdata.ingestion import ingest, ingest_frame
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

TEN = "2024-03-15 10:00:00"


@pytest.fixture(params=["whole", "in pieces"])
def pieces(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr(source, "BLOCK_BYTES", 10)
        monkeypatch.setattr(ordering, "_SESSION_ROWS", 2)


@pytest.mark.parametrize("sample", SAMPLES)
def test_sound_samples_raise_no_doubt_about_their_columns(tmp_path, sample):
    assert not [name for name in flags(tmp_path, SAMPLES[sample]) if "column" in name]


def test_mixed_rows_with_a_blank_side_unchanged(tmp_path, pieces):
    rows = ["Quote,,,7,9", "Trade,9,1,,", "Quote,,,,9.25", "Correction,1,1,,", "Trade,7,2,,"]
    rows += ["Quote,,,0,", "Auction,8,3,,"]
    lines = ["#RIC,Date-Time,Type,Price,Volume,Bid Price,Ask Price"]
    report, store = ingested(tmp_path, {"t.csv": lines + [f"X.N,{TEN},{row}" for row in rows]})
    assert [one[3:] for one in executions(store)] == [
        (9, 1, 0, 7, 9, Kind.VISIBLE),
        (7, 2, 0, 7, 9.25, Kind.VISIBLE),
        (8, 3, 0, 0, 9.25, Kind.AUCTION),
    ]
    assert report.accounts["X.N"].records == 6
    assert f"{OTHER_TYPES} (1)" in str(report)


@pytest.mark.parametrize("header", ["times,type,value,size", "time,event_type,price,size"])
def test_mixed_rows_with_one_price_column(tmp_path, pieces, header):
    rows = ["BID,7,5", "ASK,9,5", "TRADE,9,1", "ASK,9.5,5", "ASK,10,5", "TRADE,7,2", "BID,6,5"]
    lines = [header, *(f"{TEN},{row}" for row in rows)]
    found = read(tmp_path, {"t.csv": lines}, ticker="X")
    assert [one[3:8] for one in found] == [(9, 1, 0, 7, 9), (7, 2, 0, 7, 10)]
    ingest_frame(pd.read_csv(io.StringIO("\n".join(lines))), ticker="X", quiet=True)
    assert executions(Store()) == found


def test_bid_and_ask_beside_a_table_of_quotes_are_not_types_of_row(tmp_path):
    files = {
        "trades.csv": ["time,price,type", f"{TEN}.1,7,bid", f"{TEN}.2,9,ask"],
        "quotes.csv": ["time,bid,ask", f"{TEN},7,9"],
    }
    assert [one.price for one in read(tmp_path, files, ticker="X")] == [7, 9]


def test_a_table_without_a_header_is_read_by_the_numbers_of_its_columns(tmp_path):
    files = {"x.csv": ["03/15/2024,10:00:01,3,2,4,5", "03/15/2024,10:00:02,6,6,7,1"]}
    columns = {"date": "1", "time": "2", "price": "3", "bid": "4", "ask": "5", "size": "6"}
    found = read(tmp_path, files, ticker="X", columns=columns)
    assert [one[3:8] for one in found] == [(3, 5, 0, 2, 4), (6, 1, 0, 6, 7)]
    numbered = {"x.csv": ["0,1,2,3,4,5", *files["x.csv"]]}
    as_headed = {role: str(int(number) - 1) for role, number in columns.items()}
    assert read(tmp_path, numbered, ticker="X", columns=as_headed) == found
    with pytest.raises(TickReturnsError, match="number them from 1"):
        read(tmp_path, files, format="table")
    spoilt = {"x.csv": ["03/15/2024,10:00:00,n/a,,,5", *files["x.csv"]]}
    with pytest.raises(TickReturnsError, match="line 1"):
        read(tmp_path, spoilt, ticker="X", columns=columns)
    with pytest.raises(TickReturnsError, match="one number twice"):
        read(tmp_path, files, columns=columns | {"bid": "3"})


def at_seconds(*seconds):
    rows = (f"{1710496800 + one},X,{row + 1},1,99" for row, one in enumerate(seconds))
    return {"t.csv": ["time,symbol,price,bid,ask", *rows]}


def test_late_rows_are_put_in_order_and_counted(tmp_path, pieces):
    report, store = ingested(tmp_path, at_seconds(0, 20, 22, 25, 30, 20, 50, 49.999, 50))
    assert [one.price for one in executions(store)] == [1, 2, 6, 3, 4, 5, 8, 7, 9]
    assert report.accounts["X"].notices[REORDERED] == 2


def test_a_row_past_the_limit_is_refused(tmp_path, pieces):
    with pytest.raises(TickReturnsError, match=r"line 5: .* over 10 seconds earlier"):
        read(tmp_path, at_seconds(0, 30, 25, 19.999))


def test_quotes_on_a_slow_clock_look_truncated_until_they_are_shifted(tmp_path):
    seconds = range(1710496800, 1710496950)
    files = {
        "trades.csv": ["time,symbol,price", *(f"{one}.5,X,{one + 1}" for one in seconds)],
        "quotes.csv": [
            "time,symbol,bid,ask",
            *(f"{one - 3600},X,{one},{one + 1}" for one in seconds),
        ],
    }
    with pytest.raises(TickReturnsError, match=r"look truncated.*--shift-quotes"):
        read(tmp_path, files)
    assert [one.bid for one in read(tmp_path, files, shift_quotes=3600)] == list(seconds)


def test_each_symbol_keeps_its_own_decimals(tmp_path):
    prices = {"BIG": "70000", "MID": "2.5", "TINY": "0.000000000000000012"}
    for symbols in (["BIG", "MID"], list(prices)):
        rows = [f"{TEN},{name},{prices[name]},{prices[name]},{prices[name]}" for name in symbols]
        _, store = ingested(tmp_path, {"t.csv": ["time,symbol,price,bid,ask", *rows * 2]})
        assert [one.price for one in executions(store)[::2]] == [
            Decimal(prices[s]) for s in symbols
        ]
        assert [store.sessions(name)[0].price_decimals for name in symbols[:2]] == [0, 1]


@pytest.mark.parametrize("last", [0.1 + 0.2, 0.3001, 1e-12, 1 / 3, np.nan, 1e15 + 2])
def test_floats_give_what_their_text_gives(tmp_path, last):
    bid = [*np.arange(1, 100) * 0.07, last] if last != 1e15 + 2 else [last]
    table = pd.DataFrame({"time": TEN, "symbol": "X", "price": 7.0, "bid": bid, "ask": 7.0})
    ingest_frame(table, quiet=True)
    assert executions(Store()) == read(tmp_path, {"t.csv": table.to_csv(index=False)})


@pytest.mark.parametrize("kind", ["csv", "parquet"])
@pytest.mark.parametrize(("per_second", "flagged"), [(SECOND, True), (10**6, False), (1, False)])
def test_floats_that_cannot_hold_their_stamps_are_flagged(tmp_path, kind, per_second, flagged):
    time = np.array([1710496800.25, 1710496801.123456]) * per_second
    table = pd.DataFrame({"time": time, "symbol": "X", "price": 5, "bid": 4, "ask": 5})
    files = {f"t.{kind}": getattr(table, f"to_{kind}")(index=False)}
    assert ("float-times" in flags(tmp_path, files)) == flagged


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Sale Cond", ["@", "Z"], [("X", 0, Kind.VISIBLE), ("X", 0, Kind.IRREGULAR)]),
        ("corr", ["0", "8"], [("X", 0, Kind.VISIBLE), ("X", 0, Kind.IRREGULAR)]),
        ("m", ["true", "false"], [("X", -1, Kind.VISIBLE), ("X", 1, Kind.VISIBLE)]),
        ("instrument", ["X", "Y"], [("X", 0, Kind.VISIBLE)]),
        ("venue", ["CODE", "DARK"], [("X", 0, Kind.VISIBLE)]),
        ("kind", ["other", "trade"], [("X", 0, Kind.VISIBLE)]),
    ],
)
def test_a_telling_column_is_flagged_and_its_remedies_work(tmp_path, header, cells, expected):
    def table(values):
        return {"t.csv": [f"time,price,{header},bid,ask", *(f"{TEN},5,{v},4,5" for v in values)]}

    def flags_of(files, **options):
        found = flags(tmp_path, files, ticker="X", **options)
        return [flag for name, flag in found.items() if name.startswith("unused")]

    assert not flags_of(table(cells[:1] * 2))
    (flag,) = flags_of(table(cells))
    assert repr(header) in flag.finding
    (option, value), (_, clearing) = re.findall(
        r"--(columns|exchange) ([\w=]+(?:'.*?')?)", flag.remedy
    )
    mended = dict([shlex.split(value)[0].split("=")]) if option == "columns" else value
    found = read(tmp_path, table(cells), ticker="X", **{option: mended})
    assert [(one.ticker, one.side, one.kind) for one in found] == expected
    assert not flags_of(table(cells), **{option: mended})
    assert not flags_of(table(cells), columns={clearing.removesuffix("="): ""})


def test_plain_quotes_by_exchange_are_flagged_until_their_column_is_named(tmp_path):
    files = {
        "trades.csv": ["time,symbol,price", f"{TEN}.2,X,5"],
        "quotes.csv": ["time,symbol,venue,bid,ask", f"{TEN}.0,X,A,4,5", f"{TEN}.1,X,B,1,9"],
    }
    (flag,) = flags(tmp_path, files).values()
    assert "--columns exchange=venue" in flag.remedy
    assert read(tmp_path, files, columns={"exchange": "venue"})[0][6:8] == (4, 5)
    assert not flags(tmp_path, files, columns={"exchange": "venue"})


def test_a_column_that_differs_only_between_symbols_is_no_doubt(tmp_path):
    lines = ["time,symbol,exchange,price,bid,ask", *[f"{TEN},A,N,5,4,5", f"{TEN},B,Q,5,4,5"] * 2]
    assert not flags(tmp_path, {"t.csv": lines})


def test_an_exchange_cannot_be_chosen_where_none_is_named(tmp_path):
    with pytest.raises(TickReturnsError, match="--exchange cannot choose"):
        read(tmp_path, SAMPLES["one table"], exchange="N")


def test_databento_is_never_read_as_a_plain_table(tmp_path):
    columns = {"time": "ts_event", "bid": "size", "ask": "flags"}
    with pytest.raises(TickReturnsError, match="Databento's"):
        read(tmp_path, SAMPLES["databento"], format="table", columns=columns)


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_a_row_without_a_price_is_a_quote(tmp_path, pieces, kind):
    rows = ["7,9,,", ",,9,1", ",9.5,,", "8,,8,2", ",10,,0", ",,10,3"]
    text = "\n".join(["time,bid,ask,price,size", *(f"{TEN},{row}" for row in rows), ""])
    files = {f"t.{kind}": text if kind == "csv" else pd.read_csv(io.StringIO(text)).to_parquet()}
    found = read(tmp_path, files, ticker="X")
    assert [one[3:8] for one in found] == [(9, 1, 0, 7, 9), (8, 2, 0, 8, 9.5), (10, 3, 0, 8, 10)]
    with pytest.raises(TickReturnsError, match="line 8: price '' is missing"):
        read(tmp_path, {"t.csv": f"{text}{TEN},,,,4\n"}, ticker="X")


@pytest.mark.parametrize("size", ["", ",2"])
def test_a_pair_without_headers_is_read_by_numbers(tmp_path, size):
    trades = write(tmp_path / "a", {"x.csv": [f"03/15/2024,10:00:01,9.5{size}"]}) / "x.csv"
    quotes = write(tmp_path / "b", {"x.csv": ["03/15/2024,10:00:00,9.25,9.5"]}) / "x.csv"
    columns = {"date": "1", "time": "2", "price": "3", "size": size and "4", "bid": "3", "ask": "4"}
    ingest(trades, partner=quotes, ticker="X", columns=columns, quiet=True)
    assert [one[3:8] for one in executions(Store())] == [(9.5, 2 if size else 1, 0, 9.25, 9.5)]


def test_conditions_may_be_the_lists_that_pandas_writes(tmp_path):
    lists = [["@"], [" ", "F", "I"], ["@", "Z"], ["O"], []]
    table = pd.DataFrame({"time": TEN, "price": 5, "bid": 4, "ask": 5, "conditions": lists})
    for files in ({"t.csv": table.to_csv()}, {"t.parquet": table.to_parquet()}):
        found = read(tmp_path, files, ticker="X", columns={"condition": "conditions"})
        kinds = [one.kind.name for one in found]
        assert kinds == ["VISIBLE", "VISIBLE", "IRREGULAR", "AUCTION", "VISIBLE"]


@pytest.mark.parametrize("none", [np.finfo(float).max, 1.79769e308, 3.4028235e38, np.inf])
def test_the_largest_float_stands_for_no_price(tmp_path, none):
    table = pd.DataFrame({"time": TEN, "price": 5.5, "bid": [5, 5, -none], "ask": [6, none, 6]})
    for files in ({"t.csv": table.to_csv()}, {"t.parquet": table.to_parquet()}):
        assert [one[6:8] for one in read(tmp_path, files, ticker="X")] == [(5, 6), (5, 0), (0, 6)]


def test_a_small_letter_marks_another_security(tmp_path):
    stored = {"ABPC": "ABPC", "ABpC": "AB.PRC", "ABw": "AB.WI", "ABrw": "AB.RTWI", "abw": "ABW"}
    rows = (f"{TEN},{symbol},{price},1,9" for price, symbol in enumerate(stored, 1))
    files = {"t.csv": ["time,symbol,price,bid,ask", *rows]}
    store = ingested(tmp_path, files)[1]
    assert [one.ticker for one in sorted(executions(store), key=lambda one: one.price)] == [
        *stored.values()
    ]
    assert [store.spelling(symbol) for symbol in stored] == [*stored.values()]
    assert [one.price for one in read(tmp_path, files, ticker="ABpC")] == [2]


@pytest.mark.parametrize("symbol", ["ABpC", "ABp", "ABpR", "ABw", "ABr", "ABpCw", "AB.Crw"])
def test_a_marked_symbol_finds_what_earlier_releases_stored_in_upper_case(tmp_path, symbol):
    files = {"t.csv": ["time,symbol,price,bid,ask", f"{TEN},{symbol.upper()},5,4,5"]}
    assert ingested(tmp_path, files)[1].spelling(symbol) == symbol.upper()
