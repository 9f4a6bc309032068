"""TAQ in all its forms, and Polygon's files of the same tape."""

import gzip
import io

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
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.feeds.common.partners import BEST_OF_ALL
from tickreturns.marketdata.feeds.tables import ordering
from tickreturns.marketdata.feeds.tables.reading import WITHDRAWN
from tickreturns.marketdata.ingestion import ingest, ingest_frame
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

TEN = 36_000 * SECOND
# Second, exchange, condition, correction; and the kind that follows.
TRADES = [
    (2, "N", "", 0, Kind.VISIBLE),
    (4, "P", "F I", 0, Kind.VISIBLE),
    (6, "D", "", 0, Kind.OFF_EXCHANGE),
    (8, "N", "Z", 0, Kind.IRREGULAR),
    (10, "N", "", 8, Kind.IRREGULAR),
    (12, "N", "6", 0, Kind.AUCTION),
]
# Second, exchange, bid, ask, and whether it is firm.
QUOTES = [
    (0, "N", 30, 34, True),
    (1, "P", 31, 35, True),
    (3, "M", 10, 90, True),
    (5, "P", 29, 33, True),
    (7, "P", 32, 33, False),
    (9, "N", 0, 34, True),
    (11, "M", 10, 0, True),
]
BEST = [(31, 34), (31, 34), (30, 33), (30, 34), (10, 34), (10, 34)]
# For each form, the file's name, its header and a row, of trades and then of quotes.
FORMS = {
    "daily": (
        ("ctm.csv", "DATE,TIME_M,EX,SYM_ROOT,TR_SCOND,SIZE,PRICE,TR_CORR"),
        "20240315,10:00:{0:02}.0,{1},XYZ,{2},100,32,{3:02}",
        ("cqm.csv", "DATE,TIME_M,EX,SYM_ROOT,BID,ASK,QU_COND"),
        "20240315,10:00:{0:02}.0,{1},XYZ,{2},{3},{letter}",
    ),
    "monthly": (
        ("ct.csv", "symbol,date,time,price,size,corr,cond,ex"),
        "XYZ,15MAR2024,10:00:{0:02},32,100,{3},{2},{1}",
        ("cq.csv", "symbol,date,time,bid,ofr,mode,ex"),
        "XYZ,15MAR2024,10:00:{0:02},{2},{3},{number},{1}",
    ),
    "R": (
        ("trades.csv", "DT,EX,SYMBOL,COND,SIZE,PRICE,CORR"),
        "2024-03-15T14:00:{0:02}Z,{1},XYZ,{2},100,32,{3}",
        ("quotes.csv", "DT,EX,BID,OFR,MODE,SYMBOL"),
        "2024-03-15T14:00:{0:02}Z,{1},{2},{3},{number},XYZ",
    ),
    "NYSE": (
        (
            "EQY_US_ALL_TRADE_20240315",
            "Time|Exchange|Symbol|Sale Condition|Trade Volume|Trade Price"
            "|Trade Correction Indicator",
        ),
        "1000{0:02}000000000|{1}|XYZ|{2:4}|100|32|{3:02}",
        (
            "SPLITS_US_ALL_BBO_X_20240315",
            "Time|Exchange|Symbol|Bid_Price|Offer_Price|Quote_Condition",
        ),
        "1000{0:02}000000000|{1}|XYZ|{2}|{3}|{letter}",
    ),
}


def form(name):
    (trades, trade_header), trade, (quotes, quote_header), quote = FORMS[name]
    end = ["END|20240315|7"] * (name == "NYSE")
    modes = {True: {"letter": "R", "number": 12}, False: {"letter": "N", "number": 9}}
    return {
        trades: [trade_header, *(trade.format(*row) for row in TRADES), *end],
        quotes: [quote_header, *(quote.format(*row, **modes[row[4]]) for row in QUOTES), *end],
    }


@pytest.mark.parametrize("name", FORMS)
def test_every_form_screens_its_trades_and_takes_the_best_of_the_exchanges(tmp_path, name):
    assert [(one.time_ns, one.kind, (one.bid, one.ask)) for one in read(tmp_path, form(name))] == [
        (TEN + row[0] * SECOND, row[4], best) for row, best in zip(TRADES, BEST, strict=True)
    ]
    assert not flags(tmp_path, form(name))


@pytest.mark.parametrize("name", FORMS)
def test_one_exchange_keeps_its_own_trades_and_quotes(tmp_path, name):
    report, store = ingested(tmp_path, form(name), exchange="p")
    assert [one[2:8] for one in executions(store)] == [(TEN + 4 * SECOND, 32, 100, 0, 31, 35)]
    assert "other exchanges skipped (9)" in str(report)
    with pytest.raises(TickReturnsError, match="no trade on the exchange 'K', only on 'D', 'N'"):
        read(tmp_path, form(name), exchange="K")


def test_the_best_quote_is_that_of_a_plain_loop_whatever_the_pieces(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 150)
    monkeypatch.setattr(ordering, "_ALL_ROWS", 30)
    rng, latest, expected = np.random.default_rng(0), {}, {"A": [], "B": []}
    trades, quotes = [FORMS["monthly"][0][1]], ["symbol,date,time,bid,ofr,ex,mmid"]
    for minute in range(300):
        symbol, who = rng.choice(["A", "B"]), rng.choice(["N,", "T,CAES", "T,TRIM", "P,"])
        bid, ask = rng.choice([0, 8, 9.5, 9.25]), rng.choice([0, 10, 11.125])
        latest[symbol, who] = bid, ask
        bids, asks = zip(*(one for key, one in latest.items() if key[0] == symbol), strict=True)
        expected[symbol].append((max(bids), min(filter(None, asks), default=0)))
        start = f"{symbol},20020415,{10 + minute // 60}:{minute % 60:02}"
        quotes.append(f"{start}:00,{bid},{ask},{who}")
        trades.append(f"{start}:01,10,1,0,,N")
    found = read(tmp_path, {"ct.csv": trades, "cq.csv": quotes})
    assert [(one.bid, one.ask) for one in found] == expected["A"] + expected["B"]


def test_the_quotes_show_a_cleaned_table_of_trades_to_be_taq():
    trades, quotes = (pd.read_csv(io.StringIO("\n".join(one))) for one in form("R").values())
    ingest_frame(trades[["DT", "SYMBOL", "PRICE"]], quotes, quiet=True)
    (info,) = Store().sessions("XYZ")
    assert info.timezone == "America/New_York"
    assert "--columns exchange=,condition=" in info.flags[0].remedy


@pytest.mark.parametrize(
    "lines",
    [
        ["date,time_m,ex,sym_root,tr_scond,price,nbo,nbb", "2024-03-15,10:00:01,N,XYZ,@,8,8,7"],
        ["DT,SYMBOL,EX,COND,PRICE,BID,OFR", "2024-03-15 10:00:01,XYZ,N,0,8,7,8"],
    ],
)
def test_a_trade_may_have_its_quote_in_its_row(tmp_path, lines):
    report, store = ingested(tmp_path, {"wct.csv": lines}, exchange="N")
    assert [one[6:] for one in executions(store)] == [(7, 8, Kind.VISIBLE)]
    assert BEST_OF_ALL in str(report)


NBBOM = ["DATE,TIME_M,EX,SYM_ROOT,BID,ASK,BEST_BID,BEST_ASK", "20240315,9:59:59,P,XYZ,1,99,31,33"]
COMPLETE = ["DATE,TIME_M,SYM_ROOT,BEST_BID,BEST_ASK", "20240315,9:59:59,XYZ,32,33"]


def test_the_incomplete_table_of_best_quotes_is_flagged(tmp_path):
    files = {"a.csv": form("daily")["ctm.csv"], "b.csv": NBBOM}
    assert read(tmp_path, files)[0][6:8] == (31, 33)
    assert "complete_nbbo" in flags(tmp_path, files)["incomplete-best-quotes"].remedy


def test_of_several_tables_of_quotes_the_fittest_is_taken_and_named(tmp_path):
    files = form("daily") | {"nbbom.csv": NBBOM}
    assert read(tmp_path, files)[0][6:8] == BEST[0]
    files["complete_nbbo.csv"] = COMPLETE
    report, store = ingested(tmp_path, files)
    assert executions(store)[0][6:8] == (32, 33)
    assert "complete_nbbo.csv, a pair taken in preference to cqm.csv, nbbom.csv" in str(report)
    assert read(tmp_path, files, exchange="N")[0][6:8] == (30, 34)


def test_own_quotes_without_their_exchange_are_flagged(tmp_path):
    files = form("R") | {"quotes.csv": ["DT,BID,OFR,SYMBOL", "2024-03-15T14:00:00Z,31,33,XYZ"]}
    assert list(flags(tmp_path, files)) == ["quotes-without-exchange"]


def test_a_fifth_letter_joins_its_root(tmp_path):
    header = "date,time_m,sym_root,sym_suffix,price,nbb,nbo"
    rows = [
        f"20240315,10:00:00,{symbol},5,4,5" for symbol in ("WXYZ,A", "WXYZ,", "XYZ,A", "XYZ,PRA")
    ]
    found = read(tmp_path, {"wct.csv": [header, *rows]})
    assert [one.ticker for one in found] == ["WXYZ", "WXYZA", "XYZ.A", "XYZ.PRA"]
    assert len(read(tmp_path, {"wct.csv": [header, *rows]}, ticker="WXYZA")) == 1


def test_nyse_splits_its_quotes_by_letter(tmp_path):
    trades, quotes = form("NYSE").values()
    files = {
        "EQY_US_ALL_TRADE_20240315.gz": gzip.compress(
            "\n".join([trades[0], trades[1].replace("XYZ", "AB C"), *trades[1:]]).encode()
        ),
        "SPLITS_US_ALL_BBO_A_20240315": [line.replace("XYZ", "AB C") for line in quotes],
        "SPLITS_US_ALL_BBO_X_20240315": quotes,
    }
    found = read(tmp_path, files)
    assert [(one.ticker, one.bid, one.ask) for one in found[:2]] == [
        ("AB.C", *BEST[0]),
        ("XYZ", *BEST[0]),
    ]
    assert read(tmp_path, files, ticker="XYZ") == found[1:]


def test_nyse_times_keep_their_nanoseconds_and_a_lost_last_line_is_flagged(tmp_path):
    files = SAMPLES["nyse"]
    assert read(tmp_path, files)[1].time_ns == (9 * 3600 + 45 * 60 + 1) * SECOND + 2
    assert list(flags(tmp_path, {name: one[:-1] for name, one in files.items()})) == [
        "no-last-line"
    ]


def test_polygon_in_its_two_folders(tmp_path):
    ten = 1710511200 * SECOND
    kinds = {
        '"14,41",0,11': Kind.VISIBLE,
        ",,10": Kind.VISIBLE,
        '"17,41",0,10': Kind.AUCTION,
        '"2,37",0,10': Kind.IRREGULAR,
        ",1,10": Kind.IRREGULAR,
        ",0,4": Kind.OFF_EXCHANGE,
    }
    trades = ["ticker,conditions,correction,exchange,price,participant_timestamp,sip_timestamp"]
    trades += [f"XYP,{cells},5,0,{ten + 1}" for cells in kinds] + [f"XYp,,0,10,5,0,{ten + 1}"]
    quotes = ["ticker,ask_exchange,ask_price,bid_price,conditions,sip_timestamp"]
    quotes += [f"XYP,11,5,4,1,{ten}", f"XYp,12,5,3,1,{ten}"]
    write(tmp_path / "sip/trades_v1/2024/03", {"2024-03-15.csv": trades})
    write(tmp_path / "sip/quotes_v1/2024/03", {"2024-03-15.csv": quotes})
    ingest(tmp_path / "sip", quiet=True)
    assert [(one.ticker, one.time_ns, one.bid, one.kind) for one in executions(Store())] == [
        ("XY.PR", TEN + 1, 3, Kind.VISIBLE),
        *(("XYP", TEN + 1, 4, kind) for kind in kinds.values()),
    ]


def test_polygon_conditions_may_be_lists():
    trades, quotes = (
        pd.read_csv(io.StringIO("\n".join(one))) for one in SAMPLES["polygon"].values()
    )
    ingest_frame(trades[:3].assign(conditions=[[14, 41], None, [2]]), quotes, quiet=True)
    assert [one.kind for one in executions(Store())] == [Kind.VISIBLE] * 2 + [Kind.IRREGULAR]


@pytest.mark.real_data
def test_the_real_sample_on_its_own_exchange(samples):
    ingest(samples / "taq", exchange="N", quiet=True)
    infos = Store().sessions("XXX")
    days = [market_orders(Store().read("XXX", info.date)) for info in infos]
    assert [len(day) for day in days] == [3691, 3477]
    returns = np.concatenate([np.diff(np.log(day.bid + day.ask)) for day in days])
    assert returns.std() == pytest.approx(1.46e-4, abs=0.005e-4)
    assert not any(info.flags for info in infos)


@pytest.mark.real_data
def test_the_real_sample_across_its_thinned_exchanges_is_flagged(samples):
    ingest(samples / "taq", quiet=True)
    first, second = Store().sessions("XXX")
    for info in (first, second):
        assert any(flag.grave and "--exchange" in flag.remedy for flag in info.flags)


@pytest.mark.real_data
def test_nyse_files_as_delivered(samples, tmp_path):
    """The excerpts are of two symbols, so each gets a made-up partner."""
    trades, quotes = (
        next((samples / "layouts").glob(f"*_ALL_{content}_*")) for content in ("TRADE", "BBO")
    )
    made_up = form("NYSE")
    real = pd.read_csv(trades, sep="|")
    header = made_up["SPLITS_US_ALL_BBO_X_20240315"][0]
    files = {trades.name: trades.read_bytes()}
    files[quotes.name] = [header, f"040000000000000|N|{real['Symbol'][0]}|60|70|R"]
    found = read(tmp_path, files)
    assert [float(one.price) for one in found] == real["Trade Price"].tolist()
    assert [one.kind == Kind.OFF_EXCHANGE for one in found] == (real["Exchange"] == "D").tolist()

    real = pd.read_csv(quotes, sep="|")
    header = made_up["EQY_US_ALL_TRADE_20240315"][0]
    files = {quotes.name: quotes.read_bytes()}
    files[trades.name] = [header, f"150000000000000|N|{real['Symbol'][0]}||1|58|00"]
    (trade,) = read(tmp_path, files)
    latest = real.groupby("Exchange")[["Bid_Price", "Offer_Price"]].last().replace(0, np.nan)
    assert float(trade.bid) == latest["Bid_Price"].max()
    assert float(trade.ask) == latest["Offer_Price"].min()


@pytest.mark.parametrize(
    "header",
    [
        "TIME_M,EX,SYM_ROOT,BID,BIDSIZ,ASK,ASKSIZ,QU_CANCEL",
        "Time,Exchange,Symbol,Bid_Price,Bid_Size,Offer_Price,Offer_Size,Quote_Cancel_Correction",
    ],
)
@pytest.mark.parametrize(
    ("quote", "best", "withdrawn"),
    [
        ("32,1,33,1,A", (32, 33), 0),
        ("32,,33,,", (32, 33), 0),
        ("32,1,0,0,", (32, 35), 0),
        ("32,0,33,1,", (30, 33), 1),
        ("32,1,33,0,", (32, 35), 1),
        ("32,1,33,1,B", (30, 35), 1),
        ("33,1,32,1,", (30, 35), 1),
    ],
)
def test_a_quote_that_cannot_be_traded_on_withdraws_the_one_before(
    tmp_path, header, quote, best, withdrawn
):
    quotes = ["10:00:00,N,X,30,1,35,1,", "10:00:01,P,X,31,1,34,1,", f"10:00:02,P,X,{quote}"]
    files = {
        "ctm.csv": ["TIME_M,EX,SYM_ROOT,TR_SCOND,PRICE", "10:00:03,N,X,,33"],
        "cqm.csv": [header, *quotes],
    }
    report, store = ingested(tmp_path, files, date="2024-03-15")
    assert [one[6:8] for one in executions(store)] == [best]
    assert report.accounts["X"].notices.get(WITHDRAWN, 0) == withdrawn
