"""Own impact, drivers and forecasts, on orders few enough to work by hand."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.beyond import drivers, forecast, own_impact
from tickreturns.book.text import impact as page
from tickreturns.cli.stats import as_json


def orders(own, revisions, *, late=None, depth=0, gap=0, **options):
    """Whole steps of the mid-quote. With ``late``, trades and quotes came apart."""
    session = walk(np.add(own, revisions), **options)
    count, twice_mid = len(session.bid), session.bid + session.ask

    def after(steps):
        return twice_mid + 2 * np.append(steps, 0).astype(np.int64)

    return replace(
        session,
        info=replace(session.info, format="lobster" if late is None else "table"),
        ask_size=np.resize(depth, count),
        gap=np.resize(gap, count),
        early=after(own),
        late=after(own if late is None else late),
    )


OWN, REVISIONS = [2, 0, 1, 0, 3], [0, 1, -1, -2, 1]  # the steps are 2, 1, 0, −2 and 4


def test_the_own_share_counts_the_order_left_over_too():
    # (2·2 + 3·4) / (4 + 1 + 4 + 16)
    found = tr.impact(study(orders(OWN, REVISIONS), length=2))
    assert found.share == approx(16 / 25, 1e-5)


def test_quotes_of_their_own_give_a_range_and_no_share():
    # Late: (2·2 + 1·1 + 4·4) / 25
    data = study(orders(OWN, REVISIONS, late=[2, 1, 0, 0, 4]), length=2)
    found = json.loads(as_json(data))["impact"]
    assert found["share"] is None
    assert (found["early"]["share"], found["late"]["share"]) == approx((0.64, 0.84), 1e-5)
    assert (found["low"], found["high"]) == approx((0.64, 0.84), 1e-5)
    assert "between 64% and 84%" in page.in_a_sentence(data).markdown


def test_a_session_without_the_quote_after_is_in_neither_sum():
    data = study(orders(OWN, REVISIONS), walk([9, 9, -9, 5], day=2), length=2)
    assert tr.impact(data).share == approx(16 / 25, 1e-5)
    assert "the quote after (for 56% of them)" in page.holdings(data).markdown


def test_data_without_it_gets_a_reason_and_a_free_source():
    data = study(walk([1, 2, -1, 3]), length=2)
    assert json.loads(as_json(data))["impact"]["low"] is None
    assert "no quote just after" in tr.impact(data).note
    assert "island-2003" in page.holdings(data).markdown
    assert "binance" in page.forecasts(data).markdown


def test_a_pool_has_the_mean_of_its_tickers_shares_whatever_their_scale():
    steps = np.random.default_rng(0).choice([-1, 1], 400)
    loud, quiet = orders(50 * steps, 0 * steps, ticker="A"), orders(steps, 3 * steps, ticker="B")
    assert tr.impact(study(loud, quiet, length=10)).share == approx((1 + 1 / 4) / 2, 1e-4)


def test_a_small_sample_is_cut_finer_for_its_interval():
    rng = np.random.default_rng(0)
    found = tr.impact(study(orders(*rng.integers(-2, 3, (2, 1500)))))
    assert 0.4 < found.low < found.share < found.high < 0.6


def test_the_largest_steps_are_the_top_hundredth():
    own, revisions = np.resize([1, -1], 200), np.zeros(200, int)
    revisions[[10, 20]] = 9, 19  # steps of 10 and 20
    found = own_impact.own_share(study(orders(own, revisions)), largest=True)
    assert found.share == approx((10 + 20) / (100 + 400), 1e-4)


def test_only_the_part_that_widens_grows():
    # Each interval goes up twice. The last three, the largest 5%, have revisions of 5 and not 1.
    revisions = np.repeat([1] * 57 + [5] * 3, 2)
    found = own_impact.widening(study(orders(revisions * 0 + 2, revisions), length=2), "early")
    assert (found.own.value, found.revisions.value) == approx((1, 5), 1e-3)


def test_habits():
    # Half the gap is 2, 1, 1, 1 and 2. It is two of three own impacts, and two of four steps.
    session = orders(OWN, REVISIONS, gap=[4, 2, 2, 2, 4, 2], depth=[100, 300, 0, 100, 50, 1])
    found = own_impact.habits(study(session, length=2))
    assert (found.own_is_half_gap, found.step_is_half_gap) == approx((2 / 3, 2 / 4))
    assert found.sized_to_depth == approx(2 / 4)


def test_half_means_leave_out_zeros_and_what_is_missing():
    (ticks,) = study(walk([1, 2, 3, 4, 5, 6, 7, 8, 9]), length=4).ticks
    values = np.array([2, 4, 0, 5, np.nan, np.nan, 1, 2, 99])
    np.testing.assert_allclose(own_impact.half_means(ticks, 4, values), [[3, np.nan], [5, 1.5]])


def test_a_gap_that_is_wide_by_chance_is_a_step_but_no_driver():
    rng = np.random.default_rng(0)
    half_gap = rng.integers(1, 30, 20_000)
    data = study(orders(half_gap * rng.choice([-1, 1], 20_000), 0, gap=2 * half_gap))
    assert drivers.step_by_step(data)["gap"].rank_correlation > 0.99
    # Every order has one size, as in a table without sizes, and no quote is ever revised.
    assert drivers.drivers(data) == {"gaps": False, "quotes": False}
    assert "cannot test volume" in page.answer(data).markdown


def test_a_falling_price_links_nothing_to_steps_of_one_tick():
    steps = np.random.default_rng(0).choice([-1, 1], 20_000, p=[0.7, 0.3])
    data = study(orders(0 * steps, steps, gap=2, start=12_000))
    assert not any(drivers.drivers(data).values())
    assert drivers.link(data, "revision") == drivers.CONSTANT


def test_rank_correlation_with_ties():
    # The ranks are 1, 2, 3, 4 and 1.5, 1.5, 4, 3: r = 3.5 / √(5 · 4.5).
    data = study(walk([1, -2, 3, 4], shares=[5, 5, 9, 7, 1]), length=2)
    assert drivers.step_by_step(data)["size"].rank_correlation == approx(3.5 / math.sqrt(22.5))


def test_running_means_know_only_their_own_stretchs_past():
    (ticks,) = study(walk([1, 1, 2, 2, 1, 1]), walk([1, 2, 1, 1], day=2), length=2).ticks
    values = np.array([8.0, 0, 2, 4, 99, 99, 3, 3, 99, 99])
    found = np.exp(forecast.running_means(ticks, 2, values))[:, 0]
    kept = 0.5 ** (1 / 5)
    third = (8 * kept**3 + 2 * kept + 4) / (kept**3 + kept + 1)
    np.testing.assert_allclose(found, [np.nan, 8, third, np.nan, 3])


def test_a_forecast_is_fitted_without_its_own_fold():
    # The other fold has slopes of 3 and of 1.
    known, fold = np.array([[1.0], [2], [1], [2]]), np.array([0, 0, 1, 1])
    assert forecast._missed(known, np.array([1.0, 2, 3, 6]), fold) == approx([-2, -4, 2, 4])


def test_one_date_gives_no_forecast_and_a_wrong_candidate_an_error():
    data = study(walk(np.random.default_rng(0).integers(-5, 6, 30_000)))
    assert tr.held_out_errors(data, "spread").isna().all(axis=None)
    with pytest.raises(tr.TickReturnsError, match="no candidate 'volume'"):
        tr.held_out_errors(data, "volume")
