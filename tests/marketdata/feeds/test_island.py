import datetime as dt
import zipfile
from decimal import Decimal

import pytest

from tests.writers import flows
from tests.writers.island import TEN, Writer
from tests.writers.stores import ingested, only_session, rows, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

COLUMNS = ("time_ns", "price", "shares", "side", "kind", "bid", "ask")


@pytest.fixture(params=[1, 2], ids=["version 1", "version 2"])
def island(request):
    return Writer(request.param)


def book(island):
    return [island.add(1, "B", 100, 990_000), island.add(2, "S", 100, 1_010_000, display="S")]


def test_the_writer_puts_each_field_at_its_published_offset():
    one, two = (Writer(v).add(123456789, "B", 999999, 12_3456, "ABCDEF") for v in (1, 2))
    assert (one[7], one[17], one[27:33], one[53]) == ("A", "B", "ABCDEF", "Y")
    assert (two[8], two[18], two[25:31], two[41]) == ("A", "B", "ABCDEF", "Y")
    assert (one[33:53], two[31:41]) == ("       12.3456000000", "    123456")


def test_fills_find_their_symbol_by_the_orders_reference(tmp_path, island):
    lines = [
        *book(island),
        island.add(3, "B", 5, 70_000, "MSFT"),
        island.execute(3, 5, match=1),
        island.hidden("S", 7, 1_000_000, match=2),
        island.execute(1, 10, match=3),
        island.cancel(1, 90),
        island.execute(2, 20, match=4),
        island.execute(99, 1, match=5),
        island.broken(3),
    ]
    report = ingest(write(tmp_path / island.name, island.day(*lines)), ticker="AAPL", quiet=True)
    session = only_session()
    dollar = 10**session.info.price_decimals
    assert session.info.date == dt.date(2002, 3, 8)
    assert rows(session, *COLUMNS) == [
        (TEN, 100 * dollar, 7, 1, Kind.HIDDEN, 99 * dollar, 101 * dollar),
        (TEN, 99 * dollar, 10, -1, Kind.BROKEN, 99 * dollar, 101 * dollar),
        (TEN, 101 * dollar, 20, 1, Kind.VISIBLE, 0, 101 * dollar),
    ]
    assert "unknown order (1)" in report.notes[0]


def test_a_latent_order_is_counted_and_flags_its_own_symbol_alone(tmp_path, island):
    other = [island.add(3, "B", 5, 70_000, "MSFT", display="L"), island.execute(3, 5)]
    day = island.day(*book(island), *other, island.execute(1, 10))
    report = ingest(write(tmp_path / island.name, day), quiet=True)
    assert any("display code L" in note and "(1)" in note for note in report.notes)
    assert only_session(ticker="AAPL").info.flags == ()
    assert "latent-orders" in [flag.name for flag in only_session(ticker="MSFT").info.flags]


def test_a_day_as_it_is_published(tmp_path):
    island, path = Writer(2), tmp_path / "S010303-v2.zip"
    test_symbol = [island.add(3, "B", 5, 70_000, "ZVZZT"), island.hidden("B", 1, 70_000, "ZVZZT")]
    day = island.day(*book(island), *test_symbol, island.cancel(3, 5), island.execute(1, 10))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("S010303-v2.txt", day + "\n")
    report = ingest(path, ticker="AAPL", quiet=True)
    by_type = {"A messages": 3, "X messages": 1, "E messages": 1, "P messages": 1}
    assert report.census == {"messages": 8, "symbols": 2, **by_type}
    info = only_session().info
    assert (info.date, info.flags, report.notes) == (dt.date(2003, 1, 3), (), [])


def test_a_day_that_opens_and_never_closes_is_flagged(tmp_path, island):
    lines = island.day(*book(island), island.execute(1, 10)).splitlines(keepends=True)
    (flag,) = ingested(tmp_path / island.name, "".join(lines[:-1])).info.flags
    assert "stops at 10:00" in flag.finding
    part = ingested(tmp_path / island.name, "".join(lines[:-1]), hours="09:30-10:01", replace=True)
    assert part.info.flags == ()


def test_a_stamp_slightly_out_of_order_is_counted(tmp_path, island):
    day = island.day(*book(island), island.execute(1, 10, time=TEN - island.tick_ns))
    report = ingest(write(tmp_path / island.name, day), quiet=True)
    assert only_session().time_ns.tolist() == [TEN]
    assert "the time of the message before (1)" in report.notes[0]


@pytest.mark.real_data
def test_real_lines(samples):
    report = ingest(samples / "layouts" / "S010303-v2.txt", hours="all", quiet=True)
    assert (report.census["messages"], report.census["symbols"]) == (22, 9)
    session = only_session(ticker="HD")
    orders = market_orders(session)
    assert (session.info.date, orders.sign.tolist()) == (dt.date(2003, 1, 3), [-1])
    assert 0 < orders.bid[0] == session.price[0] < orders.ask[0]


def test_a_256th_of_a_dollar_is_exact(tmp_path):
    island = Writer(1)
    day = island.day(island.add(1, "B", 1, Decimal(10_000) / 256), island.execute(1, 1))
    session = ingested(tmp_path / island.name, day)
    assert 256 * session.price[0] == 10**session.info.price_decimals


SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "title": lambda text: "Island, 8 March 2002\n\ntime type message\n" + text,
    "lower case": str.lower,
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "blank spare field, trimmed": lambda text: text.replace("ISLD", ""),
    "no final line end": str.rstrip,
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(tmp_path, monkeypatch, island, save):
    text = island.day(*island.from_events(flows.seeded(100)))
    clean = ingested(tmp_path / island.name, text)
    monkeypatch.setattr(source, "BLOCK_BYTES", 30)
    saved = ingested(tmp_path / island.name, save(text), store=Store(tmp_path / "saved"))
    assert rows(saved, *COLUMNS) == rows(clean, *COLUMNS)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (lambda island: island.cancel(1, 100)[:-2], "truncated"),
        (lambda island: island.cancel(1, 1).rstrip() + island.cancel(1, 1), "length"),
        (lambda island: island.cancel(1, 100).replace(" 100", "1 00"), "not a number"),
        (lambda island: island.add(5, "B", 1, -5), "not a number"),
        (lambda island: island.add(5, "?", 1, 1), "side"),
        (lambda island: island.add(5, "B", 1, 1, display="Q"), "display"),
        (lambda island: island.cancel(1, 1, time=TEN - 10**9), "time runs backwards"),
        (lambda island: "total: 3 messages\n", "time of day"),
    ],
)
def test_a_fault_is_refused_with_its_line(tmp_path, island, bad, cause):
    text = "".join(["Title\n", *book(island), "\n", bad(island)])
    with pytest.raises(TickReturnsError, match=f"{island.name}, line 5: .*{cause}"):
        ingested(tmp_path / island.name, text)
