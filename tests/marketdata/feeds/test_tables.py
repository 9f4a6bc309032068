import datetime as dt
import io
from decimal import Decimal

import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import SAMPLES, SECOND, executions, ingested, read, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.tables.reading import NO_SIZE, NO_TRADES
from tickreturns.marketdata.ingestion import ingest_frame
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

HOUR = 3600 * SECOND
TAQ, TARDIS, TABLE = SAMPLES["taq"], SAMPLES["tardis"], SAMPLES["one table"]["ticks.csv"]
TAQ_TRADES, TAQ_QUOTES = TAQ["ctm.csv"][0], TAQ["nbbo.csv"][0]


def frame(lines, **options):
    return pd.read_csv(io.StringIO("\n".join(lines)), **options)


def one_table(*rows):
    return {"ticks.csv": ["time,symbol,price,bid,ask", *rows]}


def test_taq(tmp_path):
    first = read(tmp_path, TAQ)[0]
    assert first == (
        "XYZ",
        "2024-03-15",
        35_100 * SECOND + 2,
        34.5,
        100,
        0,
        34.25,
        34.5,
        Kind.VISIBLE,
    )


def test_which_taq_trades_count(tmp_path):
    kinds = {
        "10:00:00,N,BRK,B,@F I,1,5,00": Kind.VISIBLE,
        "10:00:00,N,BRK,B,,1,5,0": Kind.VISIBLE,
        "10:00:00,D,BRK,B,@,1,5,00": Kind.OFF_EXCHANGE,
        "10:00:00,N,BRK,B,@,1,5,01": Kind.IRREGULAR,
        "10:00:00,N,BRK,B,@4 W,1,5,00": Kind.IRREGULAR,
        "10:00:00,N,BRK,B,@,1,0,00": Kind.IRREGULAR,
        "10:00:00,N,BRK,B,@O X,1,5,00": Kind.AUCTION,
        "13:00:00,N,BRK,B,@,1,5,00": Kind.VISIBLE,  # after the close of this half day
    }
    files = {
        "ctm.csv": [TAQ_TRADES, *(f"2023-11-24,{row}" for row in kinds)],
        "nbbo.csv": [TAQ_QUOTES, "2023-11-24,9:30:00,BRK,B,4,5", "2023-11-24,9:30:00,BRK,A,8,9"],
    }
    report, store = ingested(tmp_path, files)
    assert [(one.kind, one.bid) for one in executions(store)] == [
        (kind, 4) for kind in kinds.values()
    ]
    assert report.accounts["BRK.B"].kept == 2
    assert f"{NO_TRADES} (1)" in str(report)


def test_tardis_keeps_all_hours_in_utc_and_fractional_sizes(tmp_path):
    first = read(tmp_path, TARDIS)[0]
    assert first == (
        "XYZ/USD",
        "2024-03-05",
        10 * HOUR + 2000,
        0.25,
        Decimal("0.001"),
        -1,
        0.25,
        0.5,
        0,
    )


def test_taq_from_the_database_has_its_nanoseconds_apart(tmp_path):
    files = {
        "ctm.csv": ["date,time_m,time_m_nano,sym_root,price", "2024-03-15,10:00:00.000001,7,XYZ,5"],
        "nbbo.csv": [
            "date,time_m,time_m_nano,sym_root,best_bid,best_ask",
            "2024-03-15,10:00:00.000001,6,XYZ,4,5",
        ],
    }
    (trade,) = read(tmp_path, files)
    assert (trade.time_ns, trade.bid) == (10 * HOUR + 1007, 4)


def test_a_tardis_trade_that_arrives_after_midnight_does_not_claim_the_day_before(tmp_path):
    midnight = 1709596800 * 10**6
    header = "symbol,timestamp,local_timestamp,price,bid_price,ask_price"
    files = {
        "4th.csv": [header, f"XYZ,{midnight - 9},{midnight - 5},5,4,5"],
        "5th.csv": [header, *(f"XYZ,{midnight + n},{midnight + n + 4},5,4,5" for n in (-1, 1))],
    }
    account = ingested(tmp_path, files)[0].accounts["XYZ"]
    assert (account.kept, account.dropped) == (2, {"outside trading hours": 1})


def test_very_small_prices_keep_every_move(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 8)
    bids = ["0.00001", "1.0001e-05", "0.000010001000001"]
    files = one_table(*(f"2024-03-15 10:00:00,PEPE,{bid},{bid},0.00002" for bid in bids))
    assert [one.bid for one in read(tmp_path, files)] == [Decimal(bid) for bid in bids]


def test_symbols_stay_text_and_may_interleave_across_days(tmp_path):
    symbols = ["0700", "BRK.B", "BTC/USD", "NA"]
    rows = [
        f"2024-03-{day} 10:00:0{second},{symbol},{price},{price},9"
        for day in (15, 14)
        for second in (1, 2)
        for price, symbol in enumerate(symbols, 1)
    ]
    assert [(one.ticker, one.date, one.bid) for one in read(tmp_path, one_table(*rows))] == [
        (symbol, f"2024-03-{day}", price)
        for price, symbol in enumerate(symbols, 1)
        for day in (14, 14, 15, 15)
    ]
    assert {one.ticker for one in read(tmp_path, one_table(*rows), ticker="0700,na")} == {
        "0700",
        "NA",
    }
    with pytest.raises(
        TickReturnsError, match=r"700 is not in this data, which holds 0700, BRK\.B"
    ):
        read(tmp_path, one_table(*rows), ticker="700")


def test_the_open_stays_at_half_past_nine_across_daylight_saving(tmp_path):
    files = one_table(
        "2024-03-08T14:29:59Z,XYZ,5,4,5",
        "2024-03-08T14:30:00Z,XYZ,5,4,5",
        "2024-03-11T13:30:00Z,XYZ,5,4,5",
        "2024-03-12T01:00:00Z,XYZ,5,4,5",
    )
    report, store = ingested(tmp_path, files, timezone="America/New_York", hours="09:30-16:00")
    assert [(one.date[-2:], one.time_ns // SECOND) for one in executions(store)] == [
        ("08", 34_199), ("08", 34_200), ("11", 34_200), ("11", 75_600),
    ]  # fmt: skip
    assert report.accounts["XYZ"].kept == 2
    assert report.accounts["XYZ"].notices == {NO_SIZE: 4}


@pytest.mark.parametrize("stamp", ["2024-10-27 23:30:00", "2024-10-27T22:30:00Z"])
def test_the_25th_hour_is_kept(tmp_path, stamp):
    report, store = ingested(tmp_path, one_table(f"{stamp},XYZ,5,4,5"), timezone="Europe/Berlin")
    assert executions(store)[0][1:3] == ("2024-10-27", 49 * HOUR // 2)
    assert report.accounts["XYZ"].kept == 1


def test_an_empty_or_negative_quote_is_missing_rather_than_carried_on(tmp_path):
    files = {
        "trades_20240315.csv": ["time,price", "10:00:02,5", "10:00:04,5"],
        "quotes_20240315.csv": ["time,bid,ask", "10:00:01,4,5", "10:00:03,,-1"],
    }
    found = read(tmp_path, files, ticker="XYZ")
    assert [(one.date, one.bid, one.ask) for one in found] == [
        ("2024-03-15", 4, 5),
        ("2024-03-15", 0, 0),
    ]


def test_a_mapping_serves_both_files(tmp_path):
    files = {
        "trades.csv": ["Zeit;Kurs;side", "2024-03-15 10:00:02;5,5;X"],
        "quotes.csv": ["Zeit;Geld;Brief", "2024-03-15 10:00:01;4,5;5,5"],
    }
    columns = {"time": "zeit", "price": "Kurs", "bid": "Geld", "ask": "Brief", "side": ""}
    assert read(tmp_path, files, columns=columns, ticker="XYZ")[0][3:8] == (5.5, 1, 0, 4.5, 5.5)


def test_partners_are_found_by_name_or_as_the_only_other_table(tmp_path):
    expected = read(tmp_path, TAQ)
    assert read(tmp_path, {"x7f.csv": TAQ["ctm.csv"], "k2p.csv": TAQ["nbbo.csv"]}) == expected
    assert read(tmp_path, TAQ | TARDIS) == expected + read(tmp_path, TARDIS)
    quotes = write(tmp_path / "elsewhere", {"q.csv": TAQ["nbbo.csv"]}) / "q.csv"
    assert read(tmp_path, {"t.csv": TAQ["ctm.csv"]}, partner=quotes) == expected


@pytest.mark.parametrize("sample", ["taq", "tardis", "one table"])
def test_parquet_and_frames_give_what_csv_gives(tmp_path, sample):
    frames = {name: frame(lines) for name, lines in SAMPLES[sample].items()}
    expected = read(tmp_path, SAMPLES[sample])
    files = {name.replace(".csv", ".parquet"): one.to_parquet() for name, one in frames.items()}
    assert read(tmp_path, files) == expected
    ingest_frame(*frames.values(), quiet=True)
    assert executions(Store()) == expected


def test_a_typed_index_brings_its_time_zone(tmp_path):
    trades = frame(TABLE, parse_dates=["time"], index_col="time", dtype={"symbol": "category"})
    trades = trades.rename_axis(None).tz_localize("Asia/Hong_Kong").astype({"bid": "float32"})
    trades["price"] = trades["price"].map(Decimal)
    ingest_frame(trades, quiet=True)
    expected = read(tmp_path, {"ticks.csv": TABLE})
    assert executions(Store()) == expected == read(tmp_path, {"t.parquet": trades.to_parquet()})
    assert Store().read("XYZ", dt.date(2024, 3, 15)).info.timezone == "Asia/Hong_Kong"


def test_a_bad_cell_of_a_frame_is_named_by_position():
    trades = frame(TABLE).astype({"price": object})
    trades.loc[3, "price"] = "halted"
    with pytest.raises(TickReturnsError, match="DataFrame of trades, row 3: price 'halted'"):
        ingest_frame(trades, quiet=True)


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({"ctm.csv": TAQ["ctm.csv"]}, {}, "trades but no quotes.*--partner"),
        (
            TAQ | {"nbbo.csv": [TAQ_QUOTES, "20240318,9:30:00,XYZ,,4,5"]},
            {},
            "no quote for any symbol",
        ),
        ({"t.csv": ["time,timestamp,price,bid,ask"]}, {}, "--columns time=NAME"),
        ({"t.csv": ["when,price,bid,ask"]}, {}, "--columns time=NAME.*'when'"),
        ({"t.csv": TABLE}, {"columns": {"size": "lots"}}, "no column 'lots'"),
        ({"t.csv": TABLE}, {"columns": {"colour": "size"}}, "colour"),
        ({"t.csv": TABLE[:1]}, {}, "line 1: no rows of data"),
        ({"t.csv": ["time,price,bid,ask", "2024-03-15 10:00:00,5,4,5"]}, {}, "--ticker"),
        ({"t.parquet": frame(TABLE).to_parquet()[:-20]}, {}, "truncated or corrupt Parquet"),
        (
            {
                "a.csv": ["time,price", "2024-03-15 10:00:02,5"],
                "b.csv": ["time,bid,ask", "2024-03-15 10:00:01,4,5"],
            },
            {"ticker": "XYZ"},
            "--partner",
        ),
        (
            {
                "trades.csv": ["time,price", "2024-03-15 10:00:02,5"],
                "quotes.csv": ["time,bid,ask", "2024-03-15T09:00:01Z,4,5"],
            },
            {"ticker": "XYZ"},
            "--timezone",
        ),
    ],
)
def test_faults(tmp_path, files, options, message):
    with pytest.raises(TickReturnsError, match=message):
        read(tmp_path, files, **options)
