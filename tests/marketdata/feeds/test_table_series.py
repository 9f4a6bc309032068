"""Repeats, holes, snapshots and clocks, which only a table's trades in their order can show."""

import io

import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import BOOK_TICKER, SECOND, executions, flags, ingested, read
from tests.writers.stores import only_session
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.feeds.tables import ordering
from tickreturns.marketdata.feeds.tables.reading import REPEATS
from tickreturns.marketdata.ingestion import ingest_frame
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store

TEN = 1709632800  # 2024-03-05 10:00 UTC
PLAIN = "time,symbol,trade_id,price,size,bid,ask"


@pytest.fixture(params=["whole", "in pieces"])
def pieces(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr(source, "BLOCK_BYTES", 100)
        monkeypatch.setattr(ordering, "_SESSION_ROWS", 2)


def plain(ids, wait=5):
    rows = (f"{TEN + at * wait:.3f},X,{one},{4 + at % 2},1,4,5" for at, one in enumerate(ids))
    return {"t.csv": [PLAIN, *rows]}


def binance(ids, wait=5):
    rows = (f"{one},5,1,5,{int((TEN + at * wait) * 1000)},false" for at, one in enumerate(ids))
    return {
        "X-trades-2024-03-05.csv": ["id,price,qty,quote_qty,time,is_buyer_maker", *rows],
        "X-bookTicker-2024-03-05.csv": [BOOK_TICKER, f"1,4,1,5,1,{TEN * 1000 - 1},9"],
    }


@pytest.mark.parametrize("spelt", ["{}", "a{}-f0"])
def test_a_row_repeated_with_its_id_is_dropped_and_counted(tmp_path, pieces, spelt):
    # Trades 2 and 3 differ only in their ids, and are both real.
    rows = [(0, 1, 7), (0, 1, 7), (20, 2, 3), (20, 3, 3), (20, 2, 3), (20, 3, 3), (40, 4, 1)]
    lines = [f"{TEN + at},X,{spelt.format(one)},5,{size},4,5" for at, one, size in rows]
    report, store = ingested(tmp_path, {"t.csv": [PLAIN, *lines]})
    assert market_orders(only_session(store)).shares.tolist() == [7, 6, 1]
    assert (report.accounts["X"].records, report.accounts["X"].notices[REPEATS]) == (7, 3)
    assert len(read(tmp_path, {"t.csv": [PLAIN, *lines]}, columns={"id": ""})) == 7


def test_binances_repeats_may_come_anywhere(tmp_path):
    files = binance(range(5))
    twice = {name: [*lines, *lines[1:]] for name, lines in files.items()}
    assert read(tmp_path, twice) == read(tmp_path, files)


@pytest.mark.parametrize("ids", [["", "", ""], [9, 9, 9]], ids=["blank", "of the order"])
def test_equal_fills_stay_where_the_id_is_not_the_trades(tmp_path, ids):
    lines = [f"{TEN},X,{one},5,{size},4,5" for one, size in zip(ids, (1, 1, 2), strict=True)]
    assert [one.shares for one in read(tmp_path, {"t.csv": [PLAIN, *lines]})] == [1, 1, 2]


def as_floats(ids):
    return plain(map(float, ids))


def as_floats_in_parquet(ids):
    return {"t.parquet": pd.read_csv(io.StringIO("\n".join(as_floats(ids)["t.csv"]))).to_parquet()}


@pytest.mark.parametrize("layout", [plain, binance, as_floats, as_floats_in_parquet])
def test_a_hole_in_running_ids_is_a_break_and_is_flagged_with_its_times(tmp_path, pieces, layout):
    session = only_session(ingested(tmp_path, layout([*range(12), *range(42, 50)]))[1])
    (flag,) = session.info.flags
    assert (flag.name, market_orders(session).breaks.tolist()) == ("missing-trades", [12])
    assert "skip 30 between 10:00:55 and 10:01:00" in flag.finding


@pytest.mark.parametrize(
    "files",
    [
        binance([1, 2, 5, 6, 12, 13, 14, 17]),
        binance([1, 2, 3, 40, 41], wait=0.125),
        plain([1, 2, 3, 400, 401, 950, 951, 952, 1400, 2000]),
    ],
    ids=["a few skipped", "more in a burst", "shared with other symbols"],
)
def test_harmless_skips_are_no_hole(tmp_path, files):
    info = only_session(ingested(tmp_path, files)[1]).info
    assert (info.flags, info.breaks) == ((), ())


def quoted(rows):
    lines = (f"{TEN + at},X,{row}" for at, row in enumerate(rows))
    return {"t.csv": ["time,symbol,price,size,bid,ask", *lines]}


def test_snapshots_are_flagged_and_both_remedies_work(tmp_path):
    files = quoted(["9,5,7,9", "9,5,7,10", "9,5,8,10", "8,2,8,10", "8,2,7,10"])
    assert "3 of 3 rows" in flags(tmp_path, files)["snapshot-rows"].finding
    assert not flags(tmp_path, files, columns={"type": ""})
    blanked = quoted(["9,5,7,9", ",,7,10", ",,8,10", "8,2,8,10", ",,7,10"])
    assert [one[3:8] for one in read(tmp_path, blanked)] == [(9, 5, 0, 7, 9), (8, 2, 0, 8, 10)]


def test_round_lots_at_a_steady_price_are_no_snapshots(tmp_path):
    rows = ["9,5,7,9", "9,5,8,9", "9,5,7,9", "9,5,8,9", "8,5,8,9"]
    assert not flags(tmp_path, quoted(rows))


def test_a_running_total_is_not_taken_for_sizes(tmp_path):
    sizes = [1 + at * at % 7 for at in range(30)]
    rows = [f"{4 + at % 2},{{}},4,5" for at in range(30)]
    totals = quoted(map(str.format, rows, pd.Series(sizes).cumsum()))
    assert "running total" in flags(tmp_path, totals)["snapshot-rows"].finding
    assert not flags(tmp_path, quoted(map(str.format, rows, sizes)))


def taq_days(zone, condition=""):
    """A trade each half hour of the Friday before the clocks change, and of the Monday after."""
    days = ("2024-03-08", "2024-03-11")
    times = [pd.date_range(f"{day} 09:45", f"{day} 15:45", freq="30min") for day in days]
    stamps = times[0].append(times[1]).tz_localize("America/New_York").tz_convert(zone)
    rows = (f"{one},X,N,5,1,{condition},4,5" for one in stamps.tz_localize(None))
    return {"tq.csv": ["DT,SYMBOL,EX,PRICE,SIZE,COND,BID,OFR", *rows]}


def test_stamps_in_utc_are_flagged_and_read_across_a_change_of_the_clocks(tmp_path):
    local, utc = taq_days("America/New_York"), taq_days("UTC")
    assert "--utc-stamps" in flags(tmp_path, utc)["utc-stamps"].remedy
    assert not flags(tmp_path, local)
    assert not flags(tmp_path, utc, utc_stamps=True)
    assert read(tmp_path, utc, utc_stamps=True) == read(tmp_path, local)
    ingest_frame(pd.read_csv(io.StringIO("\n".join(utc["tq.csv"]))), utc_stamps=True, quiet=True)
    assert executions(Store()) == read(tmp_path, local)


def test_trading_after_hours_is_no_sign_of_utc(tmp_path):
    late = [f"2024-03-11 17:0{minute}:00,X,N,5,1,T,4,5" for minute in range(9)]
    header, *rows = taq_days("America/New_York")["tq.csv"]
    assert not flags(tmp_path, {"tq.csv": [header, rows[-1], *late]})


@pytest.mark.parametrize(
    ("header", "row", "hour"),
    [
        ("#RIC,Date[G],Time[G],Type", "X,01-JUL-2024,14:00:00,Trade", 10),
        ("symbol,Time (UTC)", "X,2024-01-02 14:00:00", 9),
        ("symbol,Gmt time", "X,2024-01-02 14:00:00", 9),
        ("symbol,time", "X,2024-01-02 14:00:00", 14),
    ],
)
def test_a_header_that_names_utc_is_believed(tmp_path, header, row, hour):
    files = {"t.csv": [f"{header},price,bid,ask", f"{row},5,4,5"]}
    assert read(tmp_path, files, timezone="America/New_York")[0].time_ns == hour * 3600 * SECOND
