"""What Databento's records mean, in each of the ways that they are saved."""

import random

import pytest

from tests.marketdata.feeds.mutate import mutated
from tests.writers import dbn
from tests.writers.dbn import (
    ICE,
    ICE_OFF_MARKET,
    NASDAQ,
    NOON,
    UNIT,
    US_MINI,
    mbo,
    metadata,
    quoted,
)
from tests.writers.stores import ingested, only_session, rows, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.feeds.databento import contents
from tickreturns.marketdata.ingestion import ingest, ingest_frame
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store

SECOND = 10**9
TEN = dbn.instant("2024-01-02T15:00")  # in New York
COLUMNS = ("time_ns", "price", "shares", "side", "bid", "ask", "kind")


@pytest.fixture(params=dbn.SAVED_AS)
def save(request, tmp_path):
    def saved(schema, records, symbols=None):
        content = dbn.SAVED_AS[request.param](metadata(schema, symbols) + b"".join(records))
        return write(tmp_path / "job" / f"day.{schema}.{request.param}", content)

    return saved


def orders_of(path, **options):
    ingest(path, quiet=True, **options)
    return market_orders(only_session())


def trades(sides, **more):
    """One trade a second, at the ask and the bid in turn."""
    return [
        quoted("T", side, (7, 5)[at % 2], at + 1, 5, 7, time=TEN + at * SECOND, **more)
        for at, side in enumerate(sides)
    ]


def fill(order, price, time):
    at = {"time": TEN + time * SECOND}
    return [
        mbo("T", "B", price, 1, flags=0, **at),
        mbo("F", "A", price, 1, order, flags=0, **at),
        mbo("C", "A", price, 1, order, **at),
    ]


@pytest.mark.parametrize("schema", ["tbbo", "mbp-1", "mbp-10", "tcbbo", "cmbp-1"])
def test_only_records_with_action_t_are_trades(save, schema):
    others = [quoted(action, "B", 5, 9, 5, None, schema, time=TEN) for action in "ACM"]
    orders = orders_of(save(schema, others + trades("BA", schema=schema)))
    assert rows(orders, "sign", "shares") == [(1, 1), (-1, 2)]
    assert rows(orders, "bid", "ask") == [(5 * UNIT, 7 * UNIT)] * 2


@pytest.mark.parametrize("prices", [float, int])
def test_a_dataframe_gives_what_its_file_gives(tmp_path, prices):
    book = [mbo("A", "B", 99, 9, 2**64 - 1), mbo("A", "A", 101, 9, 2**64 - 2)]
    content = metadata() + b"".join(book + fill(2**64 - 2, 101, 0))
    frame = dbn.as_frame(content)
    frame["price"] = frame["price"] if prices is float else (frame["price"] * UNIT).astype(int)
    ingest_frame(frame.tz_convert("America/Chicago"), quiet=True)
    expected = ingested(tmp_path / "es.dbn", content, store=Store(tmp_path / "other"))
    assert rows(only_session(), *COLUMNS) == rows(expected, *COLUMNS) != []


@pytest.mark.parametrize("block", [56, 1000])
def test_mbo_from_mid_session_drops_the_fills_of_unknown_orders(save, monkeypatch, block):
    monkeypatch.setattr(source, "BLOCK_BYTES", block)
    book = [mbo("A", "B", 90, 9, 1), mbo("A", "A", 110, 9, 2)]
    orders = orders_of(save("mbo", [*book, *fill(8, 101, 0), *fill(9, 102, 1), *fill(2, 110, 2)]))
    assert (len(orders), orders.info.account.dropped) == (1, {"against an unknown order": 2})
    assert "no-snapshot" in [flag.name for flag in orders.info.flags]


@pytest.mark.parametrize(
    ("first", "order"), [(mbo("R", "N", 0, 0), 9), (mbo("A", "B", 1, 1, 5, 168), 9), (b"", 2)]
)
def test_mbo_with_a_snapshot_or_with_all_its_orders_is_not_flagged(save, first, order):
    book = [first, mbo("A", "B", 90, 9, 1), mbo("A", "A", 110, 9, 2)]
    orders = orders_of(save("mbo", [*book, *fill(order, 110, 0)]))
    assert (len(orders), orders.info.flags) == (1, ())


@pytest.mark.parametrize(("publisher", "shares"), [(ICE, [3]), (99, [3]), (101, [1, 1, 1])])
def test_ices_stamps_hold_a_sequence_number(save, publisher, shares):
    at = {"publisher": publisher, "time": TEN + 9000}
    sweep = [quoted("T", "B", 7 + n, 1, 5, 7, event=TEN + 3 * n, **at) for n in range(3)]
    assert orders_of(save("tbbo", sweep)).shares.tolist() == shares


@pytest.mark.parametrize(("venue", "off"), [(ICE, ICE_OFF_MARKET), (81, 82)])
def test_off_exchange_trades_are_dropped_even_if_they_come_first(save, venue, off):
    block = quoted("T", "B", 6, 500, 5, 7, publisher=off, time=TEN)
    orders = orders_of(save("tbbo", [block, *trades("BA", publisher=venue)]))
    assert (orders.shares.tolist(), orders.info.account.dropped) == ([1, 2], {"off-exchange": 1})


def test_an_off_market_record_leaves_the_book_alone(save):
    book = [mbo("A", "B", 90, 9, 1, publisher=ICE), mbo("A", "A", 110, 9, 2, publisher=ICE)]
    cleared, trade = mbo("R", "N", 0, 0, publisher=84), mbo("T", "B", 110, 1, publisher=ICE)
    assert orders_of(save("mbo", [*book, cleared, trade])).ask.tolist() == [110 * UNIT]


@pytest.mark.parametrize("patience", [2, 100])
@pytest.mark.parametrize("publisher", [US_MINI, 38, 30])
def test_signs_are_inferred_where_a_dataset_gives_no_side(save, monkeypatch, publisher, patience):
    monkeypatch.setattr(contents, "TRADES_TO_JUDGE", patience)
    orders = orders_of(save("tbbo", trades("NNNN", publisher=publisher)))
    assert (orders.sign.tolist(), orders.inferred) == ([1, -1, 1, -1], 4)


def test_a_trade_without_a_side_is_left_out_where_others_have_one(save, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 80)
    with pytest.raises(TickReturnsError, match="no visible execution"):
        orders_of(save("tbbo", trades("NN", publisher=NASDAQ)))
    assert orders_of(save("tbbo", trades("NNB", publisher=US_MINI))).shares.tolist() == [3]


@pytest.mark.parametrize("publisher", [NASDAQ, 111, 135])
def test_us_stocks_keep_new_yorks_hours(save, publisher):
    info = orders_of(save("tbbo", trades("B", publisher=publisher))).info
    assert (info.timezone, info.open_ns) == ("America/New_York", 34_200 * SECOND)


def test_several_venues_are_told_apart_by_the_option_that_the_error_gives(save):
    both = zip(trades("BA", publisher=39), trades("BA", publisher=41), strict=True)
    path = save("tbbo", [record for pair in both for record in pair])
    with pytest.raises(TickReturnsError, match="--exchange, such as 39 or 41"):
        orders_of(path)
    with pytest.raises(TickReturnsError, match="none of its publishers, which are 39, 41"):
        orders_of(path, exchange="N")
    assert orders_of(path, exchange="41").shares.tolist() == [1, 2]


def test_venues_share_a_consolidated_quote(save):
    first, second = (trades("BA", publisher=one, schema="tcbbo") for one in (122, 124))
    assert orders_of(save("tcbbo", [first[0], second[1]])).shares.tolist() == [1, 2]


def test_instruments_without_symbols_are_chosen_by_number(tmp_path):
    records = trades("B") + trades("B", instrument=8)
    path = write(tmp_path / "two.dbn", metadata("tbbo", {}) + b"".join(records))
    with pytest.raises(TickReturnsError, match="7 and 8: give --ticker a number"):
        orders_of(path, ticker="ES")
    assert orders_of(path, ticker="8").info.ticker == "8"


@pytest.mark.parametrize(("publisher", "breaks"), [(1, [1]), (101, [])])
def test_cme_closes_for_an_hour_each_day(save, publisher, breaks):
    times = map(dbn.instant, ["2024-01-02T21:59:59", "2024-01-02T23:00:01"])
    records = [quoted("T", "B", 7, 1, 5, 7, time=time, publisher=publisher) for time in times]
    assert orders_of(save("tbbo", records)).breaks.tolist() == breaks


STATUSES = [
    dbn.status(True, NOON),
    dbn.status(False, TEN + 1, instrument=8),
    dbn.status(True, TEN + 2, instrument=8),
    dbn.status(False, TEN + SECOND + 1),
    dbn.status(True, TEN + SECOND + 2),
]


@pytest.mark.parametrize("named", [slice(0, 1), slice(0, 2), slice(None, None, -1)])
def test_a_status_file_beside_the_trades_gives_their_halts(save, named):
    paths = save("tbbo", trades("BAB")), save("status", STATUSES, {"ESH4": 7, "NQH4": 8})
    assert orders_of(paths[named]).breaks.tolist() == [2]


def test_a_live_sessions_file_holds_its_own_halts(tmp_path):
    first, second, third = trades("BAB")
    content = b"".join([metadata(None), *STATUSES[:1], first, second, *STATUSES[1:], third])
    assert orders_of(write(tmp_path / "live.dbn", content)).breaks.tolist() == [2]


@pytest.mark.parametrize(
    "schema", ["trades", "ohlcv-1m", "bbo-1s", "definition", "statistics", "imbalance", "status"]
)
@pytest.mark.parametrize("form", ["dbn", "csv"])
def test_any_other_schema_is_named_and_no_option_gets_it_read(tmp_path, schema, form):
    path = write(tmp_path / f"day.{form}", dbn.SAVED_AS[form](metadata(schema)))
    columns = {"time": "ts_event", "price": "price", "bid": "price", "ask": "price"}
    for options in ({}, {"columns": columns}):
        with pytest.raises(TickReturnsError, match=f"Databento's {schema.split('-')[0]}.* schema"):
            ingest(path, quiet=True, **options)


def test_a_table_that_only_borrows_the_names_of_the_stamps_is_a_plain_table(tmp_path):
    text = f"ts_recv,ts_event,instrument_id,price,bid,ask\n{TEN},{TEN},X,7,5,7\n"
    options = {"columns": {"time": "ts_event", "symbol": "instrument_id"}}
    assert ingested(tmp_path / "own.csv", text, **options).info.format == "table"


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_a_damaged_table_is_read_or_refused(tmp_path, form):
    content = dbn.SAVED_AS[form](metadata("tbbo") + b"".join(trades("BANB")))
    status = dbn.SAVED_AS[form](metadata("status", {"ESH4": 7, "NQH4": 8}) + b"".join(STATUSES))
    rng, refused = random.Random(form), 0
    for number in range(60):
        pair = (mutated(content, rng), status) if number % 3 else (content, mutated(status, rng))
        path = write(tmp_path / f"day.tbbo.{form}", pair[0])
        write(tmp_path / f"day.status.{form}", pair[1])
        try:
            ingest(path, replace=True, quiet=True)
        except TickReturnsError:
            refused += 1
    assert 0 < refused < 60


@pytest.mark.real_data
def test_a_real_file_gives_the_same_orders_as_dbn_and_as_its_clients_parquet(samples, tmp_path):
    found = []
    for name in ("esu4.mbp-1.dbn.zst", "esu4.mbp-1.parquet"):
        store = Store(tmp_path / name)
        ingest(samples / "layouts" / name, store=store, quiet=True)
        days = [market_orders(store.read("ESU4", info.date)) for info in store.sessions("ESU4")]
        assert not any(day.info.flags for day in days)
        found.append([row for day in days for row in rows(day, "time_ns", "sign", "bid", "ask")])
    assert len(found[0]) == 120
    assert found[0] == found[1]
