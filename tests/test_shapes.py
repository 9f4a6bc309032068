"""Every public analysis on samples that are not shaped like IBM's week.

The first part is a sweep, which asserts what must hold on any data. The second has a test for each
kind of sample that needs a particular answer.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import tickreturns as tr
from benchmarks.calibration.markets import Recipe, draw
from tests import shapes
from tickreturns.beyond.budget import CAUSES, shares_of
from tickreturns.beyond.intraday_profile import intraday_profile
from tickreturns.core.study import study_of
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.statistics.step_sizes import tick_size_change

PLANTED_CAUSE = {
    "thin": "time_of_day",
    "two days": "time_of_day",
    "one day": "time_of_day",
    "whole seconds": "time_of_day",
    "pinned": None,
    "falling price": "price_level",
    "tick change": None,  # which is none of the four
    "common level": "within_day",
}
WITHHELD = {"one day", "pinned", "tick change"}

every_shape = pytest.mark.parametrize("shape", shapes.SHAPES)


@cache
def sample(shape):
    return shapes.study(shapes.SHAPES[shape]())


def measured_estimates(study):
    """The value and the ends of every confidence interval that the public functions give."""
    budget, memory, impact = tr.causes(study), tr.long_memory(study), tr.impact(study)
    estimates = {name: getattr(budget, name) for name in (*CAUSES, "variance")}
    estimates |= {"within days": memory.within_days, "across days": memory.across_days}
    estimates |= {"early": impact.early, "late": impact.late}
    numbers = {name: (x.value, x.low, x.high) for name, x in estimates.items()}
    numbers["impact"] = impact.share, impact.low, impact.high
    for claim in tr.scorecard(study):
        for check in (*claim.checks, *claim.context):
            numbers[claim.number, check.measure] = check.estimate, check.low, check.high
    return {name: np.array(triple, float) for name, triple in numbers.items()}


@every_shape
def test_a_planted_cause_is_named_or_withheld(shape):
    budget = tr.causes(sample(shape))
    if shape in WITHHELD:
        assert not shares_of(budget)
        assert budget.time_of_day.note
    else:
        assert getattr(budget, PLANTED_CAUSE[shape]).value > 0.9


@every_shape
def test_nothing_is_found_that_was_not_planted(shape):
    study = sample(shape)
    claims, daily = tr.scorecard(study), tr.time_of_day(study)
    assert claims[1].outcome != "contradicted"  # there are no jumps
    assert "supported" not in {check.outcome for check in claims[3].checks}  # nor long memory
    if PLANTED_CAUSE[shape] == "time_of_day":
        assert daily.p is None or daily.p > 0.05


@every_shape
def test_no_confidence_interval_has_zero_width(shape):
    estimates = measured_estimates(sample(shape))
    assert sum(np.isfinite(low) for _, low, _ in estimates.values()) >= 5
    assert [name for name, (_, low, high) in estimates.items() if high - low < 1e-9] == []


@every_shape
def test_what_is_not_measured_says_why(shape):
    study = sample(shape)
    memory, daily, model = tr.long_memory(study), tr.time_of_day(study), tr.fit_model(study)
    for estimate in memory.within_days, memory.across_days, tr.impact(study).early:
        assert np.isfinite(estimate.value) or estimate.note
    for claim in tr.scorecard(study):
        assert all((check.estimate is None) == bool(check.reason) for check in claim.checks)
    assert (daily.p is None) == bool(daily.reason)
    assert model.reason if isinstance(model, tr.NoFit) else model.mean_step > 0
    is_scored = tr.held_out_scores(study).notna().any(axis=None)
    assert is_scored == (judge(study, 9).estimate is not None)


@pytest.mark.parametrize("analysis", [tr.causes, tr.time_of_day, tr.long_memory, tr.fit_model])
def test_a_result_on_made_up_data_says_so(analysis):
    assert "SIMULATED DATA" in repr(analysis(sample("thin")))


@every_shape
def test_no_reported_forecast_is_worse_than_a_constant(shape):
    study = sample(shape)
    intervals = study.intervals.to_frame()
    for candidate in "spread", "size":
        for _, errors in tr.held_out_errors(study, candidate).items():
            forecast = intervals[errors.notna()]
            log_step = np.log(forecast["step"])
            constant = log_step.groupby(forecast["ticker"]).transform("mean")
            assert errors.sum() <= ((log_step - constant) ** 2).sum() * (1 + 1e-9)


@every_shape
def test_a_shuffle_leaves_alone_what_it_cannot_change(shape):
    study = sample(shape)
    across_days = tr.long_memory(study).across_days.value
    for kind in "keep day", "keep sizes":
        shuffled = tr.long_memory(tr.shuffle(study, kind)).across_days
        assert shuffled.value == approx(across_days, abs=0.011, nan_ok=True), kind
    same_sizes = tr.causes(tr.shuffle(study, "keep sizes"))
    for name in CAUSES:
        expected = getattr(tr.causes(study), name).value
        assert getattr(same_sizes, name).value == approx(expected, abs=0.01, nan_ok=True), name
    same_signs = tr.shuffle(study, "keep signs").intervals
    assert same_signs.number_difference.tolist() == study.intervals.number_difference.tolist()


@every_shape
def test_the_summary_the_table_and_the_figures_describe_the_same_sample(shape):
    study = sample(shape)
    if len(study.tickers) > 2:
        study = study_of(study.ticks[:2], 100, 0)  # which is quicker
    summary = tr.summarize(study)
    assert tr.table(study, quiet=True)["intervals"].sum() == summary.intervals
    for number in range(1, 11):
        assert not np.isinf(tr.figure_data(study, number)["y"].to_numpy(float)).any(), number


@pytest.mark.parametrize("orders", [250, 350])
def test_thin_days_give_the_time_of_day_nearly_all(orders):
    for seed in range(5):
        budget = tr.causes(shapes.study(shapes.thin(seed, orders=orders)))
        assert budget.time_of_day.value > 0.9
        assert budget.time_of_day.high > 0.97


def test_thin_days_do_not_take_a_short_memory_for_differences_between_days():
    ticks = draw(Recipe(decay=20), "X", 136, np.random.default_rng(0), orders=250)
    assert next(iter(shares_of(tr.causes(study_of([ticks], 100, 0))))) == "within_day"


def test_days_with_too_few_steps_get_no_budget():
    study = shapes.study(shapes.pinned(days=60, orders=300))
    assert "needs 40 price moves on an average day, and PINNED has " in tr.causes(study).day.note


def test_the_course_of_a_thin_day_is_that_of_its_steps():
    profile = intraday_profile(sample("thin"))
    assert (profile.intervals > 0).sum() < 5  # an interval lasts for hours
    planted = shapes.daily_pattern((profile.step.x - 9.5) / 6.5)
    assert profile.step.y == approx(planted / planted.mean(), rel=0.1)


def test_claim_4_on_thin_days_states_both_its_needs_and_what_the_days_show():
    within, across = judge(sample("thin"), 4).checks
    assert within.reason == "it needs 3 days of over 2,000 market orders, and this sample has none"
    assert across.outcome == "contradicted"
    assert "21 days in all and 3 days of over 2,000" in judge(sample("thin"), 4).notes[-1]

    def last_note(recipe):
        ticks = draw(recipe, "X", 136, np.random.default_rng(0), orders=1000)
        return judge(study_of([ticks], 100, 0), 4, context=False).notes[-1]

    assert last_note(Recipe(long_memory=True)) == "The daily means alone do look like long memory."
    assert "the usual width of the steps has changed" in last_note(Recipe(shift=True))


def test_the_exponent_across_days_names_its_unit():
    in_cents = sample("falling price")
    in_returns = study_of([replace(in_cents.ticks[0], quote_changes=None)], 100, 0)
    assert "steps measured in currency" in repr(tr.long_memory(in_cents))
    assert "steps measured as returns" in repr(tr.long_memory(in_returns))
    assert "in currency" in " ".join(judge(in_cents, 4).notes)


def test_a_level_that_a_pool_shares_is_not_taken_for_long_memory():
    # Taken as independent, these tickers would hold the true exponent in about half of the runs.
    pools = (shapes.study(shapes.common_level(seed, tickers=20)) for seed in range(20))
    exponents = [tr.long_memory(pool).within_days for pool in pools]
    assert sum(exponent.low <= 1 <= exponent.high for exponent in exponents) >= 18
    assert sum(exponent.high < 0.8 for exponent in exponents) <= 2


def test_independent_tickers_still_narrow_the_exponent():
    def margin(tickers):
        pool = shapes.study(shapes.common_level(tickers=tickers, scatter=0))
        exponent = tr.long_memory(pool).within_days
        return exponent.high - exponent.value

    assert margin(32) == approx(margin(2) / 4, rel=0.1)


def test_a_change_of_tick_size_is_named_with_its_date():
    change = f"the tick size of PENNY falls on {shapes.date_of(20)}"
    assert change in tr.causes(sample("tick change")).day.note
    assert change in judge(sample("tick change"), 4).checks[1].reason


def test_a_pool_leaves_out_the_ticker_whose_tick_size_changes():
    pool = study_of([*sample("thin").ticks, *sample("tick change").ticks], 100, 0)
    budget = tr.causes(pool)
    assert budget.time_of_day.value == approx(tr.causes(sample("thin")).time_of_day.value)
    assert "leave out 1 of the 2 tickers, because the tick size of PENNY" in repr(budget)
    assert tr.long_memory(pool).across_days.measured.tolist() == [True, False]


def test_neither_a_stray_quote_nor_a_falling_price_is_a_change_of_tick_size():
    (ticks,) = sample("falling price").ticks
    stray = ticks.quote_changes.copy()
    stray[1000:1002] = 1, -1
    assert tick_size_change(replace(ticks, quote_changes=stray)) is None


def test_claim_9_says_where_the_conditional_model_misses():
    # Flickering quotes favour the conditional model, and runs make a far tail that it lacks.
    rng, recipe = np.random.default_rng(0), Recipe(flicker=True, runs=True)
    pool = study_of((draw(recipe, f"T{number}", 2, rng) for number in range(40)), 100, 0)
    claim = judge(pool, 9, context=False)
    assert claim.outcome == "supported"
    miss, closer, *_ = claim.notes
    assert miss.startswith("Beyond 4 standard deviations, the conditional model misses")
    assert miss.endswith(f"and the data has {(pool.intervals.size > 4).sum()}.")
    assert closer.startswith("The independent model comes closer")
    assert judge(sample("two days"), 9).notes == ()


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        ("thin", "the time of day explains nearly all of the variation"),
        ("two days", "confidence intervals need a third date"),
        ("one day", "not measured**, because it needs a second date"),
        ("falling price", "the price level explains nearly all of the variation"),
        ("tick change", f"the tick size of PENNY falls on {shapes.date_of(20)}"),
    ],
)
def test_the_chapter_on_wide_steps_opens_with_what_the_sample_allows(shape, words):
    page = tr.chapter("wide-steps", sample(shape))
    assert words in page.largest_cause().markdown
    assert (page.shares() is None) == (shape in WITHHELD)
