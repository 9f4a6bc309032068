import datetime as dt

import pytest

from tests.writers import flows, itch
from tests.writers.itch import NAME, SECOND, TEN
from tests.writers.stores import contents, ingested, only_session, rows, write
from tickreturns.errors import TickReturnsError
from tickreturns.feeds.kinds import Kind
from tickreturns.feeds.nasdaq import itch5
from tickreturns.ingestion import ingest
from tickreturns.reading import source
from tickreturns.store import Store

BOOK = [itch.directory("AAPL"), itch.add(1, "B", 100, 990_000), itch.add(2, "S", 100, 1_010_000)]
FILL = itch.execute(2, 10)


def test_a_fill_has_the_resting_price_the_aggressors_side_and_an_exact_time(tmp_path):
    session = ingested(tmp_path / NAME, itch.day(*BOOK, itch.execute(1, 30, time=TEN + 1)))
    found = rows(session, "time_ns", "price", "shares", "side", "bid", "ask")
    assert found == [(TEN + 1, 990_000, 30, -1, 990_000, 1_010_000)]
    assert (session.info.price_decimals, session.info.format) == (4, "itch5")


def test_a_c_message_always_reduces_the_order_and_is_a_trade_only_if_printable(tmp_path):
    frames = [
        itch.add(3, "S", 100, 1_020_000),
        itch.execute_at(2, 40, 1_005_000),
        itch.execute_at(2, 60, 1_005_000, printable="N"),
        itch.execute(3, 1),
    ]
    report = ingest(write(tmp_path / NAME, itch.day(*BOOK, *frames)), quiet=True)
    assert rows(only_session(), "price", "ask") == [(1_005_000, 1_010_000), (1_020_000, 1_020_000)]
    assert "non-printable" in report.notes[0]


@pytest.mark.parametrize(("name", "side"), [(NAME, 0), ("S071114-v50.txt", -1)])
def test_a_hidden_fill_leaves_the_book_and_has_no_side_since_2014(tmp_path, name, side):
    session = ingested(tmp_path / name, itch.day(*BOOK, itch.hidden("B", 100, 990_000), FILL))
    assert rows(session, "kind", "side", "bid") == [
        (Kind.HIDDEN, side, 990_000),
        (Kind.VISIBLE, 1, 990_000),
    ]


def test_auctions_halts_broken_trades_and_unknown_orders_are_dropped_and_counted(tmp_path):
    frames = [
        itch.cross(500, 1_000_000, match=1),
        itch.cross(0, 0, match=2),
        itch.execute(2, 1, match=3),
        itch.trading_state("H"),
        itch.execute(2, 1, match=4),
        itch.trading_state("T"),
        itch.execute(2, 1, match=5),
        itch.execute(99, 1, match=6),
        itch.broken(3),
    ]
    account = ingested(tmp_path / NAME, itch.day(*BOOK, *frames)).info.account
    assert (account.records, account.kept) == (12, 1)
    assert account.dropped == dict.fromkeys(
        ["auction", "during a halt", "broken trade", "against an unknown order"], 1
    )


def test_the_closing_event_ends_a_short_day(tmp_path):
    noon = 43_200 * SECOND
    frames = [*BOOK, FILL, itch.system("M", noon), itch.execute(2, 1, time=noon + 1)]
    info = ingested(tmp_path / NAME, b"".join(frames)).info
    assert (info.close_ns, info.account.dropped) == (noon, {"outside trading hours": 1})


@pytest.mark.parametrize(
    "name", [NAME + ".gz", "S013019-v50.txt", "20190130.BX_ITCH_50", "nasdaq 2019-01-30.bin"]
)
def test_the_date_comes_from_the_name(tmp_path, name):
    assert ingested(tmp_path / name, itch.day(*BOOK, FILL)).info.date == dt.date(2019, 1, 30)


def test_a_name_without_a_date_needs_the_option(tmp_path):
    with pytest.raises(TickReturnsError, match="--date"):
        ingested(tmp_path / "day.itch", itch.day(*BOOK, FILL))
    session = ingested(tmp_path / "day.itch", itch.day(*BOOK, FILL), date="2020-02-03")
    assert session.info.date == dt.date(2020, 2, 3)


def test_chosen_tickers_are_stored_as_they_are_in_a_full_pass(tmp_path):
    names = ["AAPL", "BRK.B", "ZXZZTpA", "NA"]
    stocks = [itch.small_stock(name, locate, locate) for locate, name in enumerate(names, 1)]
    path = write(tmp_path / NAME, itch.day(*stocks))
    ingest(path, quiet=True, store=Store(tmp_path / "all"))
    ingest(path, quiet=True, ticker="brk.b,ZXZZTPA")
    assert Store().tickers() == ["BRK.B", "ZXZZTPA"]
    assert contents(Store().root).items() < contents(tmp_path / "all").items()


@pytest.mark.parametrize("block", [1, 7, 257, 258, 1000])
def test_frames_may_span_blocks_lack_lengths_and_lack_a_directory(tmp_path, monkeypatch, block):
    frames = itch.from_events(flows.seeded(150))
    whole = ingested(tmp_path / NAME, itch.day(*frames))
    monkeypatch.setattr(source, "BLOCK_BYTES", block)
    monkeypatch.setattr(itch5, "CHUNK_MESSAGES", 11)
    bare = b"".join(b"\0\0" + frame[2:] for frame in frames[2:])
    cut = ingested(tmp_path / NAME, bare, store=Store(tmp_path / "cut"))
    columns = ("time_ns", "price", "shares", "bid", "ask")
    assert len(whole.time_ns) > 20
    assert rows(cut, *columns) == rows(whole, *columns)


def test_a_message_type_from_a_later_revision_is_skipped_and_counted(tmp_path):
    path = write(tmp_path / NAME, itch.day(*BOOK, itch.frame("Z", bytes(9)), FILL))
    assert "not in ITCH 5.0, skipped (1)" in ingest(path, quiet=True).notes[0]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (FILL[:-1], "ends inside a message"),
        (FILL[:1], "ends inside a message"),
        (b"\0\x20" + FILL[2:] + bytes(50), "type 'E' and length 32"),
        (bytes(50), "corrupt"),
        (itch.execute(2, 1, time=TEN - 1), "time runs backwards"),
        (itch.execute(2, 1, time=90_000 * SECOND), "past the end of the day"),
        (itch.add(5, "?", 1, 1), "neither B nor S"),
        (itch.add(5, "B", 1, 1, "MSFT"), "stock locate"),
        (b"", "ends before the market closes"),
    ],
)
def test_a_fault_is_refused_with_its_byte(tmp_path, bad, cause):
    good = b"".join([itch.system("O", 0), *BOOK, FILL])
    with pytest.raises(TickReturnsError, match=f"{NAME}, byte {len(good)}: .*{cause}"):
        ingested(tmp_path / NAME, good + bad)
    assert Store().tickers() == []


def test_part_of_a_day_is_read_when_its_hours_are_given(tmp_path):
    part = b"".join([itch.system("O", 0), *BOOK, FILL])
    report = ingest(write(tmp_path / NAME, part), hours="09:30-10:30", quiet=True)
    assert report.stored == 1
    assert "may be truncated" in report.notes[0]
