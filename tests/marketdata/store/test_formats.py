"""Stores of every format keep opening. The folders beside this file are never written again."""

import datetime as dt
import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.writers import dbn, itch
from tests.writers.stores import contents, write
from tests.writers.tapes import filed, stored_orders, tape
from tickreturns.cli.listing import sessions_table
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store

HOUR = 3600 * 10**9


def as_format(version, **changed):
    """Take from the stored sessions all that an earlier format did not have."""

    def older(footer):
        later = ["gives", "outdated", "contracts", "details", "filled"]
        footer["parts"] = list(map(older, footer["parts"]))
        if version == 1:
            later += ["flags", "closed", "breaks", "venue", "parts"]
            for key in ("market_orders", "moves", "lost"):
                del footer["account"][key]
        return {key: x for key, x in footer.items() if key not in later} | {"version": version}

    for path in Store().root.rglob("*.parquet"):
        footer = json.loads(pq.read_metadata(path).metadata[b"tickreturns"])
        metadata = {"tickreturns": json.dumps(older(footer) | changed)}
        table = pq.ParquetFile(path).read().select(range(7))
        pq.write_table(table.replace_schema_metadata(metadata), path)


def as_format_1(**changed):
    shutil.rmtree(Store().root / ".receipts")
    as_format(1, **changed)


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


def test_a_store_written_in_format_3_opens_whole_and_in_pandas():
    root = Path(__file__).with_name("format-3")
    session = Store(root).read("ABC", dt.date(2024, 5, 6))
    info, orders = session.info, market_orders(session)
    assert (info.gives, info.outdated) == (("depth", "gap", "quote after"), False)
    assert (info.contracts, orders.breaks.tolist()) == ({"7": 2, "8": 1}, [2])
    assert (orders.depth.tolist(), orders.gap.tolist()) == ([30, 20, 0], [1, 0, 4])
    assert (orders.early.tolist(), orders.late.tolist()) == ([2023, 0, 2062], [2030, 2040, 0])
    rows = pd.read_parquet(root)
    assert (rows.bid + rows.ask + rows.early_move).fillna(0).tolist() == [2023, 0, 2062]


def sized(table, bid_size=30, ask_size=30):
    return table.assign(bid_size=bid_size, ask_size=ask_size)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("size", [30, 0.25])  # the second brings decimals that the rows lacked
def test_ingesting_again_fills_in_an_earlier_format(tmp_path, version, size):
    path = tmp_path / "t.csv"
    filed(path, tape(9))
    as_format(version)
    old = stored_orders()
    assert (old.info.gives, old.info.outdated, old.depth.tolist()) == ((), True, [0] * 9)
    assert "Ingest or fetch the data again" in sessions_table(Store(), "ABC").remarks[-1]
    with pytest.raises(TickReturnsError, match="with other executions"):
        filed(tmp_path / "u.csv", sized(tape(9, seed=1)))
    assert "now with the depth" in filed(path, sized(tape(9), size, size)).notes[0]
    new = stored_orders().to_frame()
    assert new.depth.tolist() == [size] * 9
    assert new.iloc[:, :7].values.tolist() == old.to_frame().iloc[:, :7].values.tolist()
    assert " depth " in sessions_table(Store(), "ABC").table
    assert ingest(path, quiet=True).unchanged == 1


def test_a_receipt_does_not_skip_an_outdated_session_even_if_its_data_gives_nothing(tmp_path):
    filed(tmp_path / "t.csv", tape(9))
    as_format(2)
    assert ingest(tmp_path / "t.csv", quiet=True).stored == 1
    assert (stored_orders().info.gives, stored_orders().info.outdated) == ((), False)


def test_each_part_of_a_day_is_filled_in_by_its_own_file(tmp_path):
    day, zone = tape(20, "2024-05-06 23:59:50+00:00"), {"timezone": "America/Chicago"}
    parts = {tmp_path / "a.csv": day[:10], tmp_path / "b.csv": day[10:]}
    for path, table in parts.items():
        filed(path, table, **zone)
    as_format(2)
    found = []
    for (path, table), size in zip(parts.items(), (0.5, 7), strict=True):
        filed(path, sized(table, size, size), **zone)
        frame = (orders := stored_orders()).to_frame().fillna(0)
        found.append((orders.info.outdated, frame.depth.tolist()))
        assert (list(frame.bid), list(frame.shares)) == (list(day.bid), [10] * 20)
    assert found == [(True, [0.5] * 10 + [0] * 10), (False, [0.5] * 10 + [7] * 10)]
    assert ingest(list(parts), quiet=True, **zone).stored == 0


def test_of_two_files_with_one_sessions_executions_the_richer_stays(tmp_path):
    filed(tmp_path / "poor.csv", tape(9))
    assert filed(tmp_path / "rich.csv", sized(tape(9), 0.5, 0.5)).stored == 1
    assert ingest(tmp_path / "poor.csv", quiet=True).unchanged == 1
    with pytest.raises(TickReturnsError, match="with other depths"):
        filed(tmp_path / "other.csv", sized(tape(9)))
    assert stored_orders().to_frame().depth.tolist() == [0.5] * 9
    ingest(tmp_path / "other.csv", replace=True, quiet=True)
    assert stored_orders().depth.tolist() == [30] * 9


def test_format_2_gives_its_contracts_as_notices(tmp_path):
    content = dbn.metadata("tbbo", {"ES.v.0": 7}) + dbn.quoted("T", "B", 7, 1, 5, 7)
    ingest(write(tmp_path / "es.dbn", content), quiet=True)
    as_format(2)
    assert stored_orders("ES.V.0").info.contracts == {"7": 1}
