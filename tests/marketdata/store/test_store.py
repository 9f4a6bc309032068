import dataclasses
import datetime as dt
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.writers.stores import contents, rows, run
from tickreturns.common import locations
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.executions.session import Account, Session, SessionInfo
from tickreturns.marketdata.store import Store, parquet

DATE = dt.date(2024, 1, 2)
COLUMNS = ("time_ns", "price", "shares", "side", "bid", "ask", "kind")


def session(ticker="IBM", date=DATE, price=100):
    account = Account(9, 2, 1, {"hidden": 1}, {"odd": 3})
    info = SessionInfo(ticker, date, "test", {"é.csv": "x:1"}, 4, 0, "UTC", 0, 10**13, account)
    wide = np.array([price, 2**62])
    return Session(info, wide, wide, wide, np.int8([-1, 1]), wide - 1, wide + 1, np.uint8([0, 1]))


def test_a_session_comes_back_exactly_and_by_date():
    store, later = Store(), session(date=DATE + dt.timedelta(1))
    store.write(later)
    store.write(session())
    found = store.read("ibm", DATE)
    assert (found.info, rows(found, *COLUMNS)) == (session().info, rows(session(), *COLUMNS))
    assert store.sessions("IBM") == [session().info, later.info]


def test_reading_an_absent_store_neither_fails_nor_makes_it():
    store = Store()
    assert (store.tickers(), store.sessions("IBM"), store.sessions("X" * 999)) == ([], [], [])
    with pytest.raises(TickReturnsError, match="holds no 'IBM' on 2024-01-02"):
        store.read("IBM", DATE)
    assert not store.root.exists()


def test_pandas_alone_reads_the_whole_store():
    for ticker in ("IBM", "BTC/USD"):
        Store().write(session(ticker))
    frame = pd.read_parquet(Store().root)
    assert list(frame.columns) == [
        *COLUMNS,
        "bid_size",
        "ask_size",
        "gap",
        "early_move",
        "late_move",
        "ticker",
    ]
    assert list(frame["ticker"]) == ["BTC/USD", "BTC/USD", "IBM", "IBM"]


def test_no_ticker_leaves_the_store_or_shares_a_folder(tmp_path):
    names = [
        "BRK.B",
        "BTC/USD",
        "BTC%2FUSD",
        "NA",
        "0700",
        "700",
        "..",
        "../../X",
        "/ABS",
        "A.",
        "A",
    ]
    names += ["C:\\X", "CON", "<B>", "É", "*"]
    store = Store(tmp_path / "deep" / "store")
    for name in names:
        store.write(session(name))
    assert store.tickers() == sorted(names)
    assert [store.read(name, DATE).info.ticker for name in names] == names
    assert {path.parents[1] for path in tmp_path.rglob("*.parquet")} == {store.root}


def test_a_different_session_is_refused_unless_it_is_to_replace():
    store = Store()
    store.write(session())
    before = contents(store.root)
    store.write(session())
    with pytest.raises(TickReturnsError, match="--replace"):
        store.write(session(price=101))
    assert contents(store.root) == before
    store.write(session(price=101), replace=True)
    assert store.read("IBM", DATE).price[0] == 101


def test_another_format_version_is_neither_read_nor_overwritten(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(parquet, "FORMAT_VERSION", 4)
        Store().write(session())
    for attempt in (lambda: Store().sessions("IBM"), lambda: Store().write(session())):
        with pytest.raises(TickReturnsError, match="store format 4"):
            attempt()


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-20], lambda data: data[:40] + b"\xff" * 4 + data[44:]]
)
def test_a_damaged_file_is_named(damage):
    Store().write(session())
    (path,) = Store().root.rglob("*.parquet")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(TickReturnsError, match=r"2024-01-02\.parquet: .*damaged"):
        Store().read("IBM", DATE)


def test_a_session_without_executions_can_be_stored():
    empty = {name: getattr(session(), name)[:0] for name in COLUMNS}
    Store().write(dataclasses.replace(session(), **empty))
    assert rows(Store().read("IBM", DATE), *COLUMNS) == []


def test_the_default_root_is_the_checkouts_or_else_the_users(monkeypatch):
    monkeypatch.delenv("TICKRETURNS_DATA")
    in_checkout = locations.book_root() / "data" / "store"
    assert Store().root == in_checkout
    monkeypatch.setattr(locations, "is_checkout", lambda: False)
    assert "tickreturns" in Store().root.parts
    assert Store().root != in_checkout


def test_reading_imports_nothing_heavy():
    Store().write(session())
    script = (
        "import sys; from tickreturns.marketdata.store import Store; store = Store();"
        "store.read('IBM', store.sessions('IBM')[0].date);"
        "print([name for name in ('numba', 'pandas', 'pyarrow') if name in sys.modules])"
    )
    assert run("-c", script, command=[sys.executable]).stdout == "['pyarrow']\n"


def test_a_store_written_in_format_1_opens_whole():
    """The folder was written once, from made-up rows. It must never be written again."""
    store, expected = Store(Path(__file__).with_name("format-1")), session("BRK.B/É")
    (ticker,) = store.tickers()
    found = store.read(ticker, DATE)
    assert found.info == expected.info
    assert rows(found, *COLUMNS) == rows(expected, *COLUMNS)
