from dataclasses import replace

import numpy as np
import pytest

import tickreturns as tr
from tests import shapes
from tests.markets import study, walk
from tickreturns.core.shuffles import SHUFFLES


def test_shuffling_within_days_leaves_the_memory_across_days_of_a_falling_price_alone():
    data = shapes.study(shapes.falling_price())
    before = tr.long_memory(data).across_days
    after = tr.long_memory(tr.shuffle(data, "keep day")).across_days
    assert before.high > 1  # in cents, nothing about the steps changes from day to day
    assert (after.value, after.low, after.high) == (before.value, before.low, before.high)


@pytest.mark.parametrize("kind", SHUFFLES)
def test_a_step_keeps_its_size_in_currency_even_on_a_day_with_other_decimals(kind):
    steps = np.random.default_rng(0).integers(-3, 4, (2, 300))
    in_cents = walk(steps[0], start=10**6, day=1)
    in_mills = walk(steps[1], start=10**7, day=2)
    in_mills = replace(in_mills, info=replace(in_mills.info, price_decimals=3))
    (ticks,) = tr.shuffle(study(in_cents, in_mills), kind).ticks
    decimals = np.array([info.price_decimals for info in ticks.sessions])[ticks.session_of_tick]
    mid_changes = ticks.quote_changes / 2 / 10.0**decimals
    assert mid_changes == pytest.approx(10_000 * ticks.returns, rel=1e-3)  # the price is 10,000


def test_a_shuffled_interval_is_the_sum_of_its_returns_where_its_cents_cancel():
    steps = np.random.default_rng(0).choice([-1, 1], 200)
    data = study(walk(steps, start=4000, day=1), walk(steps, start=1000, day=2), length=2)
    shuffled = tr.shuffle(data)
    (ticks,) = shuffled.ticks
    sums = ticks.returns.reshape(-1, 2).sum(axis=1)
    assert (sums[ticks.quote_changes.reshape(-1, 2).sum(axis=1) == 0] > 5e-4).any()
    assert shuffled.intervals.total * shuffled.units["XYZ"] == pytest.approx(sums)
