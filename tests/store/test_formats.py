"""Stores of every format keep opening. The folders beside this file are never written again."""

import datetime as dt
import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from tests.writers import itch
from tests.writers.stores import contents, write
from tests.writers.tapes import filed, stored_orders, tape
from tickreturns.errors import TickReturnsError
from tickreturns.ingestion import ingest
from tickreturns.orders import market_orders
from tickreturns.store import Store

HOUR = 3600 * 10**9


def as_format_1(**changed):
    """Take from the stored sessions all that format 1 did not have."""
    shutil.rmtree(Store().root / ".receipts")
    for path in Store().root.rglob("*.parquet"):
        footer = json.loads(pq.read_metadata(path).metadata[b"tickreturns"])
        for key in ("flags", "closed", "breaks", "venue", "parts"):
            del footer[key]
        for key in ("market_orders", "moves", "lost"):
            del footer["account"][key]
        metadata = {"tickreturns": json.dumps(footer | {"version": 1} | changed)}
        pq.write_table(pq.ParquetFile(path).read().replace_schema_metadata(metadata), path)


def test_format_1_gets_the_checks_without_being_written_to(tmp_path):
    filed(tmp_path / "t.csv", tape(9).assign(side=-tape(9).side))
    as_format_1()
    before = contents(Store().root)
    for info in (Store().sessions("ABC")[0], stored_orders().info):
        assert [flag.name for flag in info.flags] == ["sides-reversed"]
    assert Store().activity()["ABC"].market_orders == 9
    assert contents(Store().root) == before


def test_a_file_that_is_now_read_differently_renews_its_format_1_session(tmp_path):
    filed(tmp_path / "t.csv", tape(9))
    as_format_1(digest="of other rows")
    with pytest.raises(TickReturnsError, match="read with other options"):
        ingest(tmp_path / "t.csv", hours="10:00-11:00", quiet=True)
    with pytest.raises(TickReturnsError, match="with other executions"):
        filed(tmp_path / "u.csv", tape(8))
    report = ingest(tmp_path / "t.csv", quiet=True)
    assert (report.stored, "changed by today's reader" in report.notes[0]) == (1, True)


def test_a_format_1_session_gains_its_halts_when_it_is_read_again(tmp_path):
    halt = [itch.trading_state(state, time=itch.TEN + 5 + n) for n, state in enumerate("HT")]
    day = itch.day(itch.small_stock(), *halt, itch.execute(12, 1, time=itch.TEN + 9))
    ingest(write(tmp_path / itch.NAME, day), quiet=True)
    as_format_1()
    assert list(stored_orders("AAPL").breaks) == []
    ingest(tmp_path / itch.NAME, quiet=True)
    assert list(stored_orders("AAPL").breaks) == [1]


def test_a_store_written_in_format_2_opens_whole():
    session = Store(Path(__file__).with_name("format-2")).read("ABC", dt.date(2024, 5, 6))
    info = session.info
    assert (list(info.sources), info.venue, info.breaks) == (["a", "b"], "V", (10 * HOUR + 5,))
    assert info.hours == ((9 * HOUR, 11 * HOUR), (13 * HOUR, 15 * HOUR))
    assert [(flag.name, flag.grave) for flag in info.flags] == [("made-up", True)]
    assert (info.account.market_orders, info.account.moves) == (4, 1)
    frame = market_orders(session).to_frame()
    assert (list(frame.bid), list(frame.stretch)) == ([10.1, 10.2, 10.31, 10.32], [0, 1, 2, 2])
