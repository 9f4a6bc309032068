"""The depth, the gap and the quotes after each order, by hand from each kind of data."""

import numpy as np
import pandas as pd
import pytest

import tickreturns as tr
from tests.marketdata.feeds.text_files import (
    LEAN_QUOTES,
    LEAN_TRADES,
    MESSAGES,
    ORDERBOOK,
    ingested,
)
from tests.markets import session
from tests.writers import dbn
from tests.writers.tapes import apart, stored_orders, tape
from tickreturns.marketdata.reading import source

DETAILS = ["depth", "gap", "mid_early", "mid_late"]


@pytest.fixture(params=[None, 40], ids=["whole", "in small blocks"])
def details(request, tmp_path, monkeypatch):
    """Each order's depth, gap, early and late mid-quote from some files; 0 where missing."""
    if request.param:
        monkeypatch.setattr(source, "BLOCK_BYTES", request.param)
        monkeypatch.setattr("tickreturns.marketdata.feeds.tables.inputs._BATCH_BLOCKS", 1)
        monkeypatch.setattr("tickreturns.marketdata.feeds.tables.ordering._SESSION_ROWS", 1)

    def read(files, exact=False, **options):
        store = ingested(tmp_path, files, **options)[1]
        ticker = store.tickers()[0]
        frame = tr.market_orders(store.read(ticker, store.dates(ticker)[0])).to_frame()
        assert frame.mid_after.equals(frame.mid_early if exact else frame.mid * np.nan)
        return frame[DETAILS].fillna(0).values.tolist()

    return read


# Each message, and two levels of the book after it, in dollars.
BOOK = [
    ("34200.1,1,1,100,10,1", "-,0,10,100,-,0,-,0"),
    ("34200.2,1,2,30,12,-1", "12,30,10,100,-,0,-,0"),
    ("34200.3,1,3,50,12,-1", "12,80,10,100,-,0,-,0"),
    ("34200.4,1,4,70,15,-1", "12,80,10,100,15,70,-,0"),
    ("34201,4,2,30,12,-1", "12,50,10,100,15,70,-,0"),
    ("34201,4,3,50,12,-1", "15,70,10,100,-,0,-,0"),
    ("34202,4,1,40,10,1", "15,70,10,60,-,0,-,0"),
    ("34203,4,4,70,15,-1", "-,0,10,60,-,0,-,0"),
]


def lobster(levels):
    def prices(line, at):
        cells = line.split(",")
        for place in at:
            sign = "-" if place % 4 else ""
            cells[place] = f"{sign}9999999999" if cells[place] == "-" else cells[place] + "0000"
        return cells

    return {
        MESSAGES: [",".join(prices(message, [4])) for message, _ in BOOK],
        ORDERBOOK: [",".join(prices(book, [0, 2, 4, 6])[: 4 * levels]) for _, book in BOOK],
    }


@pytest.mark.parametrize(("levels", "rebuild", "gap"), [(1, False, 0), (2, False, 3), (1, True, 3)])
def test_lobster_as_far_as_its_levels_go(details, levels, rebuild, gap):
    assert details(lobster(levels), exact=True, rebuild=rebuild) == [
        [80, gap, 12.5, 12.5],
        [100, 0, 12.5, 12.5],
        [70, 0, 0, 0],
    ]


def test_lean_has_an_early_and_a_late_quote(details):
    trades = [f"{ms},{price}0000,5,N,1,0" for ms, price in [(36000000, 12), (36001000, 10)]]
    trades += ["36001030,140000,5,N,1,0", "36002000,100000,5,N,1,0"]
    quotes = [
        "35000000,100000,300,0,0,N,1,0",
        "35000000,0,0,120000,200,N,1,0",
        "36000000,0,0,130000,100,N,1,0",  # at the first order's own stamp
        "36000050,0,0,140000,oops,N,1,0",  # just in time
        "36000051,0,0,150000,400,N,1,0",
        "36001010,0,0,140000,,N,1,0",
        "36001040,0,0,160000,100,N,1,0",  # within 50 ms of the second order, but after the third
        "36002000,170000,100,0,0,N,1,0",  # crossed
    ]
    assert details({LEAN_TRADES: trades, LEAN_QUOTES: quotes}) == [
        [200, 0, 11.5, 12],
        [300, 0, 12.5, 12],
        [0, 0, 12, 13],
        [300, 0, 0, 0],
    ]


@pytest.mark.parametrize("form", dbn.SAVED_AS)
@pytest.mark.parametrize(
    ("schema", "gaps", "after"),
    [("mbp-1", (0, 0), 7), ("mbp-10", (992, 990), 7), ("tbbo", (0, 0), 0), ("cmbp-1", (0, 0), 0)],
)
def test_databento_as_far_as_its_records_go(details, form, schema, gaps, after):
    def record(action, side, ask, ms, **more):
        more |= {"schema": schema, "sizes": (20, 30), "time": dbn.NOON + ms * 10**6}
        return dbn.quoted(action, side, ask, 30, 5, ask, **more)

    records = [
        record("T", "B", 7, 1),
        record("C", "A", 8, 1),
        record("C", "A", 50, 1, instrument=8),
        record("C", "A", 9, 1),
        record("T", "B", 9, 2),
        record("C", "A", 11, 3),  # of another event
    ]
    records = records[::4] if schema == "tbbo" else records
    content = dbn.metadata(schema, {"ESH4": 7, "NQH4": 8}) + b"".join(records)
    found = details({f"es.{form}": dbn.SAVED_AS[form](content)}, exact=True)
    assert found == [[30, gaps[0], after, after], [30, gaps[1], 0, 0]]


@pytest.mark.parametrize(
    ("date", "lot", "depth"), [("20240315", 1, 500), ("20240315", 100, 500), ("20251103", 1, 5)]
)
def test_taq_adds_up_the_exchanges_at_the_best_price_in_shares(details, date, lot, depth):
    quotes = [("N", 12, 2), ("P", 13, 7), ("T", 12, 3)]
    files = {
        "trades.csv": ["DATE,TIME_M,SYM_ROOT,EX,SIZE,PRICE", f"{date},10:00:01,XYZ,N,100,12"],
        "quotes.csv": [
            "DATE,TIME_M,SYM_ROOT,EX,BID,BIDSIZ,ASK,ASKSIZ",
            *(f"{date},10:00:00,XYZ,{ex},10,{lot},{ask},{n * lot}" for ex, ask, n in quotes),
        ],
    }
    assert details(files) == [[depth, 0, 11, 11]]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("bid_price,bid_amount,ask_price,ask_amount", {}),
        ("best_bid,best_bid_qty,best_ask,best_ask_qty", {}),
        ("bid,bsize,ask,asize", {}),
        ("bid,x,ask,y", {"columns": {"bid_size": "x", "ask_size": "y"}}),
    ],
)
def test_sizes_and_late_quotes_may_be_finer_than_the_trades(details, header, options):
    trades = ["time,symbol,price,size", *(f"2024-03-15 10:0{n}:00,X,12,1" for n in (1, 2))]
    rows = ["00:00,10,1,12,0.12500000001", "01:00.02,10,1,12.5,-3", "01:30,10,1e99,12,"]
    quotes = [f"time,symbol,{header}", *(f"2024-03-15 10:{x}".replace(",", ",X,", 1) for x in rows)]
    found = details({"trades.csv": trades, "quotes.csv": quotes}, **options)
    assert found == [[0.125, 0, 11, 11.25], [0, 0, 11, 11]]


def test_a_table_with_the_quote_in_each_row_has_nothing_after(details):
    rows = [f"2024-03-15 10:00:00.0{n},X,12,10,12,{size}" for n, size in enumerate(["7", "n/a"])]
    found = details({"t.csv": ["time,symbol,price,bid,ask,ask_size", *rows]})
    assert found == [[7, 0, 0, 0], [0, 0, 0, 0]]


def test_rows_of_one_side_among_the_trades(details):
    rows = ["0,BID,10,4", "0,ASK,12,6", "1,TRADE,12,6", "1,ASK,13,9", "1.05,BID,11,1"]
    lines = ["time,type,value,size", *(f"2024-03-15 10:00:0{row}" for row in rows)]
    assert details({"t.csv": lines}, ticker="X") == [[6, 0, 11.5, 12]]


def test_a_spike_that_only_follows_an_order_is_screened_out():
    trades, quotes = apart(tape(60))
    wrong = quotes[30:31].assign(time=trades.time[30] + pd.Timedelta("20ms"), ask=9000)
    quotes = pd.concat([quotes, wrong]).sort_values("time")
    tr.ingest_frame(trades, quotes, quiet=True)
    assert np.flatnonzero(stored_orders().late == 0).tolist() == [30]
    assert stored_orders(keep_all=True).late[30] == quotes.bid[30].iloc[0] + 9000


def test_data_without_them_gives_missing_values():
    orders = tr.market_orders(session([0, 1], 99, 101))
    assert (orders.exact, orders.late.tolist()) == (False, [0, 0])
    assert orders.to_frame()[[*DETAILS, "mid_after"]].isna().all(axis=None)


def with_returns(store, ticker):
    orders = tr.load(ticker, store=store).market_orders()
    return orders[orders.tick_return.notna()]


def own_share(orders, after="mid_after"):
    orders = orders[orders[after].notna()]
    own = np.log(orders[after] / orders.mid)
    return (own * orders.tick_return).sum() / (orders.tick_return**2).sum()


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("ticker", "count", "moving", "share", "largest"),
    [("AAPL", 3289, 2182, 0.449, 0.38), ("GOOG", 5929, 3670, 0.389, 0.30)],
)
def test_the_own_impact_in_lobsters_samples(store_with, ticker, count, moving, share, largest):
    orders = with_returns(store_with(ticker), ticker)
    moves, steps = orders.mid_after != orders.mid, orders.tick_return.abs()
    assert (len(orders), moves.sum(), round(own_share(orders), 3)) == (count, moving, share)
    top = orders[steps >= steps[steps > 0].quantile(0.99)]
    assert own_share(top) == pytest.approx(largest, abs=0.015)
    assert moves.equals(orders.shares >= orders.depth)
    assert ticker != "AAPL" or round((orders.shares == orders.depth).mean(), 2) == 0.62


@pytest.mark.real_data
def test_aapls_own_impact_is_half_the_gap_but_its_step_is_not(samples):
    (messages,) = (samples / "lobster").glob("AAPL*message*")
    tr.ingest(messages, rebuild=True, quiet=True)
    orders = with_returns(tr.Store(), "AAPL").query("mid_after != mid")
    moves = orders.mid_after - orders.mid, orders.mid * np.expm1(orders.tick_return)
    halves = [np.isclose(orders.sign * move, orders.gap / 2).mean() for move in moves]
    assert np.round(halves, 2).tolist() == [0.96, 0.19]


@pytest.mark.real_data
def test_the_own_share_of_a_future_and_its_range_in_ibm(store_with):
    future, ibm = (with_returns(store_with(name), name) for name in ("ESH4", "IBM"))
    assert (len(future), (future.mid_after != future.mid).sum()) == (2832, 723)
    assert own_share(future) == pytest.approx(0.54, abs=0.03)
    assert [round(own_share(ibm, x), 2) for x in ("mid_early", "mid_late")] == [0.41, 0.67]
    assert ibm.mid_after.isna().all()
