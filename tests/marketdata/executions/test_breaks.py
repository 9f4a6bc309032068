import dataclasses
import datetime as dt

import numpy as np
import pandas as pd
import pytest

from tests.writers.tapes import flags_of, stored_orders, tape
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import market_orders
from tickreturns.marketdata.executions.hours import CME, closures, parse_hours
from tickreturns.marketdata.executions.session import Account, Session, SessionInfo
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

MINUTE, HOUR = 60 * 10**9, 3600 * 10**9
DATE = dt.date(2024, 5, 6)


def session(minutes, kinds=None, format="itch5", **described):
    """One execution at each of these minutes after 09:30, with a rising quote."""
    count = len(minutes)
    account = Account(count, count, count, {}, {})
    info = SessionInfo("X", DATE, format, {}, 2, 0, "America/New_York", 0, 24 * HOUR, account)
    time_ns = np.array([(570 + minute) * MINUTE for minute in minutes])
    bid, ones = 1000 + np.arange(count), np.ones(count, np.int64)
    kind = np.array(kinds or [Kind.VISIBLE] * count, np.uint8)
    info = dataclasses.replace(info, **described)
    return Session(info, time_ns, bid + 1, ones, ones.astype(np.int8), bid, bid + 1, kind)


@pytest.mark.parametrize(
    ("format", "minutes", "kind", "breaks"),
    [
        ("itch5", [1, 2, 3], Kind.AUCTION, [1]),
        ("table", [1, 2, 3], Kind.HALTED, [1]),
        ("table", [1, 2, 3], Kind.AUCTION, []),  # a late open, while other exchanges trade
        ("table", [1, 7, 8], Kind.AUCTION, [1]),
        ("table", [61, 62, 63], Kind.AUCTION, [1]),
        ("itch5", [1, 2, 3], Kind.HIDDEN, []),
    ],
)
def test_an_auction_or_a_halt_among_the_rows(format, minutes, kind, breaks):
    assert list(market_orders(session(minutes, [0, kind, 0], format)).breaks) == breaks


def test_a_break_outlives_a_dropped_order_and_is_no_move():
    halted = session([1, 2, 3, 9, 10, 11], breaks=(579 * MINUTE, 1000 * MINUTE))
    halted.bid[[0, 3]] = 0
    Store().write(halted)
    orders = stored_orders("X")
    assert (len(orders), list(orders.breaks), orders.info.account.moves) == (4, [2], 2)


@pytest.mark.parametrize(
    ("hours", "kept", "breaks"),
    [
        ("09:00-11:00,13:00-15:00", [9, 10, 13, 14], [2]),
        ("13:00-15:00, 09:00-11:00", [9, 10, 13, 14], [2]),
        ("22:00-02:00", [0, 1, 22, 23], [2]),
        ("22:00-00:00", [22, 23], []),
        ("01:00-02:00,02:00-04:00", [1, 2, 3], [1]),
    ],
)
def test_hours_give_the_same_orders_at_ingest_and_afterwards(hours, kept, breaks):
    table = tape(24, "2024-05-06", "1h")
    flags_of(table)
    narrowed = stored_orders(hours=hours)
    flags_of(table, hours=hours, replace=True)
    for orders in (narrowed, stored_orders(), stored_orders(hours="all")):
        assert (list(orders.time_ns // HOUR), list(orders.breaks)) == (kept, breaks)
    assert stored_orders().info.account.kept == len(kept)


def test_overlapping_hours_are_refused():
    with pytest.raises(TickReturnsError, match="overlap"):
        parse_hours("22:00-10:00,09:00-11:00")


@pytest.mark.parametrize(
    ("date", "zone", "hour"),
    [
        (DATE, "UTC", 21.5),
        (dt.date(2024, 1, 8), "UTC", 22.5),
        (DATE, "America/Chicago", 16.5),
        (DATE, "Asia/Tokyo", 6.5),
    ],
)
def test_cmes_closure_in_any_zone(date, zone, hour):
    assert closures(CME, date, zone) == [hour * HOUR]


def test_a_frame_has_real_times_and_prices():
    frame = market_orders(session([1, 2, 9], breaks=(575 * MINUTE,))).to_frame()
    assert frame.time[0] == pd.Timestamp("2024-05-06 09:31", tz="America/New_York")
    assert str(frame.time.dt.tz) == "America/New_York"
    assert frame.iloc[2, 1:7].tolist() == [1, 1, 10.02, 10.03, 10.025, 1]
    assert market_orders(session([1]), hours="01:00-02:00").to_frame().shape == (0, 12)
