"""What a separate implementation found on the real samples."""

import json

import numpy as np
import pytest
from pytest import approx

import tickreturns as tr
from tickreturns.beyond import own_impact
from tickreturns.beyond.drivers import drivers, link, sizes_before_steps
from tickreturns.beyond.forecast import coming_first, gain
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


@pytest.mark.parametrize(
    ("ticker", "reading", "share"),
    [("IBM", "early", 0.32), ("IBM", "late", 0.56), ("GOOG", "early", -0.66)],
)
def test_the_own_share_of_g(sample, ticker, reading, share):
    assert own_impact.share_of_aggregates(sample(ticker), reading).value == approx(share, abs=0.006)


def test_googs_revisions_offset_its_own_impacts(sample):
    assert own_impact.correlation_of_parts(sample("GOOG"), "early").value == approx(
        -0.89, abs=0.005
    )


@pytest.mark.parametrize(("ticker", "share"), [("IBM", 0.66), ("AIG", 0.82)])
def test_most_revisions_follow_the_order(sample, ticker, share):
    assert own_impact.revisions_following_the_order(sample(ticker)) == approx(share, abs=0.005)


@pytest.mark.parametrize("ticker", ["AAPL", "GOOG", "IBM"])
def test_the_largest_steps_come_from_orders_of_ordinary_size(sample, ticker):
    assert 1 <= round(sizes_before_steps(sample(ticker))[0], 2) <= 1.1


def test_ibm_gets_a_range(sample):
    impact = tr.impact(sample("IBM"))
    assert np.isnan(impact.share)
    assert (impact.early.value, impact.late.value) == approx((0.41, 0.67), abs=0.005)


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
    assert coming_first(shuffled) == []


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
