import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from tickreturns.book.text.model import largest_interval

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.core.intervals import cut_into_intervals
from tickreturns.core.ticks import tick_returns
from tickreturns.paper.statistics.seasonal_adjustment import deseasonalize_ticks


def interval_of(steps):
    """One interval with these steps, in units of a step of 1."""
    ticks = tick_returns([tr.market_orders(walk(steps), keep_all=True)])
    return cut_into_intervals(ticks, len(steps), unit=1e-7)  # the walk starts at 10**7


def assert_exact_decomposition(intervals):
    np.testing.assert_allclose(
        intervals.product + intervals.error_term, intervals.total, rtol=0, atol=1e-9
    )


def test_a_worked_interval():
    x = interval_of([1, 0, 1, -4, 0, 1, 2, 1])
    quantities = [x.total, x.moves, x.step, x.number_difference, x.asymmetry, x.weight, x.diffusion]
    by_hand = [2, 6, 10 / 6, 4, 6 / 5 - 4, 10 / 6, 100 / 6]
    np.testing.assert_allclose(np.concatenate(quantities), by_hand, rtol=1e-3)
    np.testing.assert_allclose(x.largest_with[0], [2, 1, 1, 1, 1], rtol=1e-3)
    np.testing.assert_allclose(x.largest_against[0], [4, *[math.nan] * 4], rtol=1e-3)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(-3, 3), max_size=80), st.integers(2, 9))
def test_eq_7_holds_on_any_walk(steps, length):
    intervals = cut_into_intervals(
        tick_returns([tr.market_orders(walk(steps, start=1000))]), length, 1e-3
    )
    assert len(intervals) == len(steps) // length
    assert_exact_decomposition(intervals)


def test_eq_7_holds_on_every_simulated_and_shuffled_interval(sim):
    assert_exact_decomposition(sim.intervals)
    assert_exact_decomposition(sim.shuffled)


@pytest.mark.real_data
@pytest.mark.parametrize("ticker", ["AIG", "BAC", "IBM", "GOOG", "AAPL"])
def test_eq_7_holds_on_every_real_interval(store_with, ticker):
    assert_exact_decomposition(tr.load(ticker, store=store_with(ticker)).intervals)


def test_a_round_trip_is_exactly_zero_and_has_no_direction():
    x = interval_of([7, 3, 11, -21])
    assert (x.total[0], x.net_steps[0], x.net_flow[0]) == (0, 0, 0)
    assert np.isnan(x.largest_with).all()


def test_undefined_is_missing_and_not_zero():
    still, one_way = interval_of([0, 0, 0]), interval_of([1, 0, 2])
    assert np.isnan([still.step[0], still.asymmetry[0], one_way.asymmetry[0]]).all()
    assert (still.product[0], still.weight[0], one_way.error_term[0]) == (0, 0, 0)


def test_no_return_crosses_a_night_and_remainders_are_counted():
    two_days = study(walk([1] * 7, day=1), walk([-1] * 4, start=5 * 10**6, day=2), length=3)
    assert np.sign(two_days.intervals.total).tolist() == [1, 1, -1]
    assert tr.summarize(two_days).ticks_left_over == 2


def test_no_return_crosses_a_break_and_intervals_start_afresh():
    orders = tr.market_orders(walk([1] * 4 + [500] + [-1] * 6))
    ticks = tick_returns([replace(orders, breaks=np.array([5]))])
    assert ticks.quote_changes.tolist() == [2] * 4 + [-2] * 6
    assert cut_into_intervals(ticks, 3, 1).number_difference.tolist() == [3, -3, -3]


def test_an_interval_knows_its_start_and_its_spread():
    data = study(walk([1, -1, 1, 2], start=10_000, spread=20, time=np.arange(5) * 10**9), length=2)
    frame = data.intervals.to_frame()
    assert frame.start.astype(str).tolist() == ["2024-04-01 09:30:00", "2024-04-01 09:30:02"]
    np.testing.assert_allclose(frame.spread * data.units["XYZ"], 20 / 10_010, rtol=1e-3)


def test_the_start_follows_the_clock_on_the_day_that_it_changes():
    orders = tr.market_orders(walk([1, 1]))
    info = replace(orders.info, date=dt.date(2024, 3, 10), timezone="America/Chicago")
    (start,) = cut_into_intervals(tick_returns([replace(orders, info=info)]), 2, 1).start
    assert start == np.datetime64("2024-03-10T10:30")


def test_flow_takes_the_sign_of_the_order_that_a_return_starts_from():
    signs = [-1, -1, -1, 1, 1]
    assert study(walk([1, 1, -1, -2], side=signs), length=2).intervals.net_flow.tolist() == [-2, 0]


def test_tickers_are_scaled_and_shuffled_each_on_its_own():
    rng = np.random.default_rng(0)
    calm, wild = (rng.choice([-size, size], 5000) for size in (1, 100))
    pooled = study(walk(calm, ticker="A"), walk(wild, ticker="B"))
    frame = pooled.intervals.to_frame()
    np.testing.assert_allclose(frame.groupby("ticker").total.std(), 1)
    np.testing.assert_allclose(pooled.shuffled.step, pooled.intervals.step, rtol=0.3)
    assert not np.allclose(pooled.shuffled.total, pooled.intervals.total)
    largest = largest_interval(pooled)
    assert largest.path[-1] == pytest.approx(largest.total)
    assert abs(largest.total) == frame.total.abs().max()


def test_removing_the_time_of_day_levels_a_wide_morning():
    steps = np.random.default_rng(0).choice([-1, 1], 12_999) * np.repeat([9, 1], [3000, 9999])
    sizes = np.abs(deseasonalize_ticks(study(walk(steps)).ticks[0]).returns)
    assert sizes[:2000].mean() == pytest.approx(sizes[4500:].mean(), rel=0.02)


def test_quote_changes_too_large_for_32_bits_stay_exact():
    sessions = walk([1, -1], day=1), walk([2**30, -(2**31)], start=2**50, day=2)
    ticks = tick_returns(tr.market_orders(day, keep_all=True) for day in sessions)
    assert ticks.quote_changes.tolist() == [2, -2, 2**31, -(2**32)]
