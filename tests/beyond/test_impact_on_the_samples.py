"""What a separate implementation found on the real samples."""

import json

import numpy as np
import pytest
from pytest import approx

import tickreturns as tr
from tickreturns.beyond.drivers import drivers, link, step_by_step
from tickreturns.beyond.forecast import coming_first, gain
from tickreturns.beyond.own_impact import own_share, widening
from tickreturns.cli.stats import as_json

pytestmark = pytest.mark.real_data


@pytest.fixture
def sample(store_with):
    return lambda ticker: tr.load(ticker, store=store_with(ticker))


@pytest.mark.parametrize(
    ("ticker", "share", "within"),
    [("AAPL", 0.449, 5e-4), ("GOOG", 0.389, 5e-4), ("ESH4", 0.54, 0.03)],
)
def test_exact_own_shares(sample, ticker, share, within):
    found = json.loads(as_json(sample(ticker)))["impact"]
    assert found["share"] == approx(share, abs=within)
    assert found["low"] < found["share"] < found["high"]


@pytest.mark.parametrize(("ticker", "share", "wait"), [("AAPL", 0.38, 0.33), ("GOOG", 0.30, 0.47)])
def test_the_largest_steps_and_the_wait(sample, ticker, share, wait):
    study = sample(ticker)
    # The reference seems to weigh these steps by their size, and we do by its square.
    assert own_share(study, largest=True).share == approx(share, abs=0.015)
    assert step_by_step(study)["wait"].rank_correlation == approx(wait, abs=0.005)


def test_aapls_steps_do_not_follow_size_or_depth(sample):
    found = step_by_step(sample("AAPL"))
    ranks = found["size"].rank_correlation, found["depth"].rank_correlation
    assert ranks == approx((-0.01, -0.09), abs=0.005)


@pytest.mark.parametrize("ticker", ["AAPL", "GOOG", "IBM"])
def test_the_largest_steps_come_from_orders_of_ordinary_size(sample, ticker):
    orders = sample(ticker).market_orders()
    size = orders["tick_return"].abs()
    largest = orders["shares"][size >= size[size > 0].quantile(0.99)]
    assert 1 <= largest.median() / orders["shares"].median() <= 1.1


def test_ibm_gets_a_range_and_both_parts_widen(sample):
    study = sample("IBM")
    found = tr.impact(study)
    assert np.isnan(found.share)
    assert (found.early.value, found.late.value) == approx((0.41, 0.67), abs=0.005)
    wider = widening(study, "late")
    assert (wider.own.value, wider.revisions.value) == approx((1.9, 1.75), abs=0.05)


def test_ibms_earlier_spread_adds_to_the_clock_but_not_to_the_earlier_steps(sample):
    study = sample("IBM")
    found = gain(study, "spread")
    assert (found.over_clock.value, found.over_steps.value) == approx((0.21, 0.024), abs=0.015)
    assert found.over_clock.low > 0
    assert coming_first(study) == []


def test_a_shuffle_of_ibm_loses_every_link(sample):
    study = sample("IBM")
    assert link(study, "spread").low > 0.5
    shuffled = tr.shuffle(study)
    assert link(shuffled, "spread").high < 0.2
    assert not any(drivers(shuffled).values())
    assert gain(shuffled, "spread").over_clock.low < 0


@pytest.mark.parametrize(
    ("ticker", "expected"), [("IBM", (0.00, 0.02, 0.64)), ("AIG", (0.10, 0.16, 0.23))]
)
def test_held_out_r_squared_on_sizes_depth_and_spread(sample, ticker, expected):
    def means(orders):
        logs = np.log(orders[["shares", "depth"]]).add_prefix("log_")
        columns = logs.assign(volume=orders["shares"], flow=orders["shares"] * orders["sign"])
        return columns.groupby(orders["interval"]).mean()

    table = tr.attach(sample(ticker), means).intervals.to_frame().dropna(subset="step")
    width = np.log(table["step"].to_numpy())

    def r_squared(*columns):
        known, errors = np.column_stack([np.ones(len(table)), *columns]), np.zeros(2)
        for date in table["date"].unique():
            day = (table["date"] == date).to_numpy()
            fitted = known[day] @ np.linalg.lstsq(known[~day], width[~day])[0]
            errors += [((width[day] - x) ** 2).sum() for x in (fitted, width[~day].mean())]
        return 1 - errors[0] / errors[1]

    sizes = table["log_shares"], np.log(table["volume"]), table["flow"].abs() / table["volume"]
    found = r_squared(*sizes), r_squared(table["log_depth"]), r_squared(np.log(table["spread"]))
    assert found == approx(expected, abs=0.02)
