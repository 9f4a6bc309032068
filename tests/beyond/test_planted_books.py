"""The drivers of order books in which one is planted. The long runs are `run.py calibration`."""

import pytest
from pytest import approx

import tickreturns as tr
from benchmarks.calibration import trials
from benchmarks.calibration.generators import planted_book
from tickreturns.beyond import calibration
from tickreturns.beyond.controls import BOOKS, WEEK
from tickreturns.beyond.drivers import link
from tickreturns.beyond.forecast import gain
from tickreturns.beyond.own_impact import orders_sized_to_the_depth

SEED = 100  # not one of the calibration's


@pytest.mark.parametrize("name", BOOKS)
def test_a_run_finds_what_is_planted_and_nothing_else(name):
    found, truth = trials.book_trial(name, SEED), BOOKS[name]
    assert {test: bool(found.get(test)) for test in truth} == truth


def test_the_stored_runs_keep_their_bounds():
    stored = calibration.stored()
    for name, truth in BOOKS.items():
        for test, holds in truth.items():
            share = stored.shares(name, WEEK, test)[0]
            assert share >= 0.9 if holds else share <= 0.1, (name, test)


def test_the_engine_gives_back_the_planted_share_and_a_shuffle_loses_it():
    study, share = planted_book("revisions", SEED)
    assert tr.impact(study).share == approx(share, abs=0.005)
    assert tr.impact(tr.shuffle(study)).share == approx(0, abs=0.02)


def test_orders_sized_to_the_depth_imitate_volume():
    study, _ = planted_book("gaps, orders sized to the depth", SEED)
    assert link(study, "size").low > 0.5
    assert orders_sized_to_the_depth(study) == approx(0.6, abs=0.02)


def test_an_echo_foretells_the_steps_until_they_are_known_themselves():
    spread = gain(planted_book("gaps, echoing spread", SEED)[0], "spread")
    assert spread.over_clock.low > 0.1 > 0 > spread.over_steps.low
