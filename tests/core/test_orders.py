import pytest

from tests.markets import CLOSE, OPEN, session
from tickreturns import Kind, Store, TickReturnsError, market_orders
from tickreturns.core.selection import Selection, parse_dates, resolve_tickers
from tickreturns.marketdata.executions.findings import merge_note


def test_executions_join_on_stamp_and_side_and_keep_the_first_quote():
    orders = market_orders(session([0, 0, 0, 5], 99, [101, 102, 103, 104], side=[1, 1, -1, -1]))
    assert orders.sign.tolist() == [1, -1, -1]
    assert orders.shares.tolist() == [200, 100, 100]
    assert orders.ask.tolist() == [101, 103, 104]
    assert orders.inferred == 0


def test_a_hidden_execution_between_two_does_not_split_an_order():
    fills = session([0, 0, 0], 99, 101, side=[1, -1, 1], kind=[0, Kind.HIDDEN, 0])
    assert market_orders(fills).shares.tolist() == [200]
    assert market_orders(fills, hidden=True).sign.tolist() == [1, -1, 1]


def test_an_unsided_execution_does_not_bridge_a_buy_and_a_sell():
    fills = session([0, 0, 0], 99, 101, side=[1, 0, -1], kind=[0, Kind.HIDDEN, 0])
    orders = market_orders(fills, hidden=True)
    assert (orders.sign.tolist(), orders.shares.tolist()) == ([1, -1], [200, 100])


def test_signs_come_from_the_mid_and_then_from_the_latest_price_change():
    prices = [100, 101, 100, 100, 99, 100]
    orders = market_orders(session(range(6), 99, 101, price=prices, side=0))
    assert orders.sign.tolist() == [0, 1, -1, -1, -1, 1]
    assert orders.inferred == 6


def test_unusable_quotes_are_dropped_and_counted_but_a_locked_one_is_kept():
    orders = market_orders(session(range(4), [0, 102, 100, 99], [101, 101, 100, 0]))
    assert orders.bid.tolist() == [100]
    assert orders.dropped == {"missing or one-sided quote": 2, "crossed quote": 1}


def test_only_visible_executions_within_half_open_hours_count():
    times = [-1, 0, 1, 2, CLOSE - OPEN - 1, CLOSE - OPEN]
    kinds = [0, 0, Kind.AUCTION, Kind.OFF_EXCHANGE, 0, 0]
    assert market_orders(session(times, 99, 101, kind=kinds)).time_ns.tolist() == [OPEN, CLOSE - 1]


def test_a_coarser_clock_joins_more():
    fills = session([1, 999, 1000], 99, 101)
    assert market_orders(fills, merge_ns=1000).shares.tolist() == [200, 100]
    with pytest.raises(TickReturnsError, match="merge_ns"):
        market_orders(fills, merge_ns=0)


def test_a_session_with_nothing_that_counts_has_no_orders():
    assert len(market_orders(session([0], 99, 101, kind=Kind.AUCTION, side=0))) == 0


@pytest.mark.parametrize("side", [0, [1, 1, 1, -1, -1, -1]])
def test_fills_of_one_sign_join_within_a_span_wherever_the_clock_ticks(side):
    times = [99_000, 199_000, 250_000, 260_000, 270_000, 370_001]
    fills = session(times, 99, 101, price=[101, 101, 102, 99, 99, 99], side=side)
    orders = market_orders(fills, merge="100us")
    assert (orders.sign.tolist(), orders.shares.tolist()) == ([1, -1, -1], [300, 200, 100])
    assert market_orders(fills, merge="0.1 ms").shares.tolist() == [300, 200, 100]
    assert merge_note([orders.info]) is None
    assert merge_note([market_orders(fills).info]).startswith("3 market orders follow")


def test_a_span_joins_a_fill_that_emptied_the_quote_but_none_across_a_break():
    fills = session([0, 1, 2], 99, [101, 0, 103], price=[101, 102, 103], side=0)
    orders = market_orders(fills, merge="1ns")
    assert (orders.shares.tolist(), orders.dropped) == ([300], {})
    halted = session([0, 1, 2], 99, 101, kind=[0, Kind.HALTED, 0])
    assert market_orders(halted, merge="1s").breaks.tolist() == [1]


@pytest.mark.parametrize("span", ["100", "0us", "-1ms", "61s", "1h", "", 100])
def test_a_span_needs_its_unit_and_a_sensible_size(span):
    with pytest.raises(TickReturnsError, match="such as 100us"):
        market_orders(session([0], 99, 101), merge=span)


def test_several_ranges_of_dates_choose_sessions_and_rank_tickers():
    for day in range(1, 6):
        Store().write(session([0], 99, 101, day=day))
    Store().write(session(range(9), 99, 101, day=3, ticker="BUSY"))
    dates = parse_dates("2024-04-04:2024-04-09, 2024-04-01:2024-04-02,2024-04-02")
    assert [
        session_of_day.info.date.day for session_of_day in Selection(Store(), dates).sessions("XYZ")
    ] == [
        1,
        2,
        4,
        5,
    ]
    assert [date.day for date in dates.days()] == [1, 2, 4, 5, 6, 7, 8, 9]
    assert (resolve_tickers("top:1", Store(), dates), resolve_tickers("top:1", Store())) == (
        ("XYZ",),
        ("BUSY",),
    )
    with pytest.raises(TickReturnsError, match="cannot read the dates"):
        parse_dates("2024-04-01,")
