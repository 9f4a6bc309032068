import datetime as dt

import numpy as np
import pytest

from tests.writers import dbn
from tests.writers.dbn import NASDAQ, NOON, UNIT, instant, mbo, metadata, quoted
from tests.writers.stores import ingested, only_session, rows, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

HOUR = 3600 * 10**9
BOOK = mbo("A", "B", 99, 10, order=1) + mbo("A", "A", 101, 10, order=2)
PROBE = mbo("T", "B", 101, 1)


def quotes(session):
    return [(bid // UNIT, ask // UNIT) for bid, ask in rows(session, "bid", "ask")]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_fill_changes_the_book_once_through_its_cancel(tmp_path, monkeypatch, version):
    monkeypatch.setattr(source, "BLOCK_BYTES", 100)
    fill = [mbo("T", "B", 101, 6, flags=0), mbo("F", "A", 101, 6, 2, 0), mbo("C", "A", 101, 6, 2)]
    content = b"".join(
        [metadata(version=version), BOOK, *fill, PROBE, mbo("C", "A", 101, 4, 2), PROBE]
    )
    session = ingested(tmp_path / "es.dbn", content)
    assert quotes(session) == [(99, 101), (99, 101), (99, 0)]
    assert rows(session, "time_ns", "shares", "side")[0] == (12 * HOUR, 6, 1)
    assert (session.info.ticker, session.info.timezone) == ("ESH4", "UTC")


def test_a_quote_is_taken_only_from_a_book_that_an_event_has_finished_with(tmp_path):
    event = mbo("M", "B", 102, 10, order=1, flags=0) + PROBE
    session = ingested(tmp_path / "es.dbn", metadata() + BOOK + event + PROBE)
    assert quotes(session) == [(99, 101), (102, 101)]


def test_the_book_lasts_past_midnight_until_a_snapshot_with_old_event_times(tmp_path):
    later, old = {"time": NOON + 24 * HOUR}, {"event": NOON - 99 * HOUR}
    records = [
        mbo("T", "A", 99, 1, **later),
        mbo("R", "N", 0, 0, flags=40, **later, **old),
        mbo("A", "B", 50, 1, order=1, flags=168, **later, **old),
        mbo("T", "A", 50, 1, **later),
    ]
    ingest(write(tmp_path / "es.dbn", b"".join([metadata(), BOOK, PROBE, *records])), quiet=True)
    first, second = Store().sessions("ESH4")
    assert (first.account.records, second.account.records) == (3, 4)
    assert quotes(Store().read("ESH4", dt.date(2024, 1, 3))) == [(99, 101), (50, 0)]


@pytest.mark.parametrize("schema", ["tbbo", "mbp-1"])
def test_trades_with_their_quote_in_many_instruments(tmp_path, schema):
    records = [
        quoted("A", "B", 5, 1, 5, 7),
        quoted("T", "A", 20, 2, 20, None, instrument=8),
        quoted("T", "B", 7, 3, 5, 7),
        quoted("T", "N", 6, 4, 5, 7),
    ]
    content = metadata(schema, {"ESH4": 7, "NQH4": 8}) + b"".join(records)
    session = ingested(tmp_path / "two.dbn", content, "ESH4")
    assert rows(session, "shares", "side", "kind") == [(3, 1, 0), (4, 0, Kind.NO_AGGRESSOR)]
    assert session.info.account.records == 3
    assert quotes(only_session(ticker="NQH4")) == [(20, 0)]


@pytest.mark.parametrize("opening", ["2024-03-08T14:30", "2024-03-11T13:30"])
def test_us_equities_keep_new_york_hours_across_daylight_saving(tmp_path, opening):
    trades = [
        quoted("T", "B", 7, 1, 5, 7, publisher=NASDAQ, time=instant(opening) + n) for n in (-1, 0)
    ]
    session = ingested(tmp_path / "us.dbn", metadata("tbbo") + b"".join(trades))
    assert session.time_ns[1] == session.info.open_ns == 19 * HOUR // 2
    assert session.info.account.kept == 1


@pytest.mark.parametrize(
    ("announcement", "tickers", "name"),
    [(dbn.mapping(7, "CLF4"), None, "CLF4"), (b"", None, "7"), (b"", "mine", "MINE")],
)
def test_a_file_without_symbols_in_its_metadata(tmp_path, announcement, tickers, name):
    content = metadata(None, {}) + announcement + BOOK + PROBE
    assert ingested(tmp_path / "live.dbn", content, ticker=tickers).info.ticker == name


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (PROBE[:-1], "truncated"),
        (bytes(56), "does not belong"),
        (quoted("T", "B", 1, 1, 1, 1), "does not belong"),
        (PROBE[:38] + b"?" + PROBE[39:], "action"),
        (mbo("T", "B", 1, 1, time=NOON - 1), "backwards"),
        (mbo("T", "B", 1, 1, time=2**64 - 1), "undefined"),
        (mbo("T", "B", 1, 1, publisher=NASDAQ), "several venues"),
        (mbo("A", "B", 1, 1, flags=64), "only its best quote"),
    ],
)
def test_a_fault_is_refused_with_its_byte(tmp_path, bad, cause):
    good = metadata() + BOOK + PROBE
    with pytest.raises(TickReturnsError, match=f"es.dbn, byte {len(good)}: .*{cause}"):
        ingested(tmp_path / "es.dbn", good + bad)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(metadata("ohlcv-1s"), "ohlcv-1s schema is not read"), (metadata()[:50], "truncated")],
)
def test_unusable_metadata_is_refused(tmp_path, content, cause):
    with pytest.raises(TickReturnsError, match=cause):
        ingested(tmp_path / "es.dbn", content)


@pytest.mark.real_data
def test_the_real_futures_hour_gives_its_market_orders_at_the_rebuilt_quote(samples):
    ingest(samples / "databento", quiet=True)
    session = only_session(ticker="ESH4")
    orders = market_orders(session)
    assert (len(orders), orders.inferred, sum(orders.dropped.values())) == (2833, 0, 0)
    assert (orders.bid < orders.ask).all()
    visible = session.kind == Kind.VISIBLE
    first_prices = session.price[visible][session.time_ns[visible].searchsorted(orders.time_ns)]
    np.testing.assert_array_equal(first_prices, np.where(orders.sign > 0, orders.ask, orders.bid))
