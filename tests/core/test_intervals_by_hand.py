"""Ticks, intervals and studies, on values worked by hand."""

from dataclasses import replace
from math import nan, sqrt

import numpy as np
import pytest
from pytest import approx

import tickreturns as tr
from tests.by_hand import pool_of
from tests.markets import session, study, walk
from tickreturns.core import shuffles
from tickreturns.core.caveats import disparate_move_rates, is_gravely_flagged
from tickreturns.core.intervals import cut_into_intervals, half_sums, stack_quantity
from tickreturns.core.orders import market_orders
from tickreturns.core.study import locate, study_of
from tickreturns.core.surrogates import shuffled_by
from tickreturns.marketdata.executions.session import Flag

CENT = 1e-7  # as a return, at the price where a walk starts


def test_the_largest_steps_and_sweeps_follow_the_direction_of_the_return():
    # G = 9, whose best three in a row come first; G = −9, whose best come last; and G = 0.
    rising = [4, 3, 2, -7, 1, 6, 0]
    falling, back = [1, -1, -1, 2, -3, -3, -4], [1, -1, 0, 0, 0, 0, 0]
    (ticks,) = study(walk([*rising, *falling, *back]), length=7).ticks
    data, close = cut_into_intervals(ticks, 7, CENT), {"rel": 1e-4, "nan_ok": True}
    assert data.largest_sweep == approx([9, 10, nan], **close)
    assert data.largest_step == approx([6, 4, nan], **close)
    assert data.largest_with[0] == approx([6, 4, 3, 2, 1], **close)
    assert data.largest_against[1] == approx([2, 1, nan, nan, nan], **close)
    assert data.diffusion == approx([23**2 / 6, 15**2 / 7, 2], **close)


def test_the_halves_of_an_interval():
    # Intervals of five split after two ticks. The steps are numbered, and zeros have no number.
    (ticks,) = study(walk([1, 0, 1, 1, 1, 1, 1, 0, 0, 1]), length=5).ticks
    first, second = half_sums(ticks, 5, np.arange(1.0, 8)[None])
    assert (first.tolist(), second.tolist()) == ([[1, 5 + 6]], [[2 + 3 + 4, 7]])


def test_taking_ticks_breaks_at_gaps_and_nights_and_drops_empty_days():
    (ticks,) = pool_of(2, days=3).ticks  # of four ticks a day
    part = ticks.take(np.array([4, 6, 7, 8, 9]))
    assert (part.bounds.tolist(), part.session_of.tolist()) == ([0, 1, 3, 5], [0, 0, 1])
    assert [info.date.day for info in part.sessions] == [2, 3]
    assert (part.by_day.tolist(), part.market_orders) == ([3, 2], 10)
    assert ticks.take(np.array([0, 1])).bounds.tolist() == [0, 2]


def test_the_unit_is_the_sample_standard_deviation():
    assert pool_of(2).units["A"] == approx(sqrt(3**2 + 3**2) * CENT, rel=1e-5)


def test_a_row_of_the_pool_is_found_in_its_ticker():
    ticks, row = locate(pool_of(2, 3, 4), 6)
    assert (ticks.ticker, row) == ("C", 1)


def test_slots_hold_fifty_orders_of_an_average_day():
    (ticks,) = pool_of(60, days=2).ticks
    assert shuffles.time_of_day_slots(ticks).tolist() == ([0] * 50 + [1] * 50 + [2] * 20) * 2


@pytest.mark.parametrize(
    ("others", "grave", "void"), [(18, True, True), (19, True, False), (2, False, False)]
)
def test_grave_flags_on_a_tenth_of_the_intervals_void_a_pool(others, grave, void):
    data = pool_of(2, others)
    first, second = data.ticks
    info = replace(first.sessions[0], flags=(Flag("x", "Found.", "Caused.", "Mended.", grave),))
    assert (
        is_gravely_flagged(replace(data, ticks=(replace(first, sessions=(info,)), second))) == void
    )


@pytest.mark.parametrize(("moves", "rates"), [(6, None), (7, (0.25, 0.875))])
def test_tickers_are_unlike_beyond_a_factor_of_three_in_their_moves(moves, rates):
    slow, fast = walk([1, 1] + [0] * 6), walk([1] * moves + [0] * (8 - moves), ticker="B")
    assert disparate_move_rates(study(slow, fast, length=2)) == rates


def test_tallies_add_up_over_sessions():
    # Spreads of 1, 1, 1, 2 and 3 ticks of 5 cents on each day, and no order has a side.
    bid, spread = 10_000 + np.array([0, 5, 10, 0, 5]), np.array([5, 5, 5, 10, 15])
    days = (session(np.arange(5), bid, bid + spread, side=0, day=day) for day in (1, 2))
    data = study(*days, length=2)
    (ticks,) = data.ticks
    assert (ticks.inferred_signs, ticks.one_tick_spreads, ticks.spread_in_ticks) == (10, 6, 1.6)
    assert data.intervals.spread * data.units["XYZ"] == approx([5e-4, 7.5e-4] * 2, rel=2e-3)


def test_the_table_of_orders_is_in_currency_and_shares():
    day = session([0, 10**9], [10_000, 10_001], [10_002, 10_004], shares=[250, 5])
    table = market_orders(replace(day, info=replace(day.info, size_decimals=2))).to_frame()
    assert str(table["time"][1]) == "2024-04-01 09:30:01+00:00"
    assert table[["bid", "ask", "mid", "shares"]].to_numpy().tolist() == [
        [100, 100.02, 100.01, 2.5],
        [100.01, 100.04, 100.025, 0.05],
    ]


def test_skipped_ticks_shift_the_intervals():
    (ticks,) = study(walk([1, 2, 4, 8, 16, 32]), length=2).ticks
    assert cut_into_intervals(replace(ticks, skipped=1), 2, CENT).total == approx(
        [2 + 4, 8 + 16], rel=1e-4
    )


def test_a_shuffle_has_its_own_unit_unless_its_returns_all_cancel():
    # Shuffled, the ticks 1, 1, −1, −1 give G = ±2 again or else 0 twice, which is no unit at all.
    (ticks,) = study(walk([1, 1, -1, -1]), length=2).ticks
    data = study_of([replace(ticks, returns=np.array([1.0, 1, -1, -1]))], 2, 0)
    versions = shuffled_by(data, "plain")
    assert {round(version.size[0] ** 2, 9) for version in versions} == {0, 0.5}
    assert stack_quantity(versions, "step") == approx(1 / sqrt(8))


def test_taken_ticks_keep_their_exact_quote_changes():
    (ticks,) = pool_of(2).ticks  # steps of 1, 2, −1 and −2, each counted in both bid and ask
    assert ticks.take(np.array([1, 3])).quote_changes.tolist() == [4, -4]
    assert replace(ticks, quote_changes=None).take(np.array([1, 3])).quote_changes is None


def test_hidden_executions_count_only_when_asked_for_and_each_day_is_a_stretch():
    kinds = [tr.Kind.VISIBLE] * 4 + [tr.Kind.HIDDEN, tr.Kind.VISIBLE]
    for day in 1, 2, 3:
        tr.Store().write(walk([1, 2, -1, -2, 1], kind=kinds, day=day))
    for options, orders in ({}, 5), ({"hidden": True}, 6):
        table = tr.load("XYZ", interval_length=2, **options).market_orders()
        assert table["stretch"].tolist() == np.repeat([0, 1, 2], orders).tolist()
