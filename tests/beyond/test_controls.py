"""The verdicts on markets whose truth is planted. The long runs are `run.py calibration`."""

import numpy as np
import pytest

from benchmarks.calibration import trials
from benchmarks.calibration.generators import GENERATORS
from benchmarks.calibration.markets import Recipe, draw
from tests.markets import study, walk
from tickreturns.beyond import calibration, controls
from tickreturns.beyond.controls import (
    BEYOND,
    CAUSE,
    MARKETS,
    PATTERN,
    TEN_WEEKS,
    WEEK,
    WIDE_STEPS,
    YEAR,
)
from tickreturns.beyond.seasonality_tests import time_of_day
from tickreturns.core.statistics.measures import correlation, excess_kurtosis
from tickreturns.core.study import study_of
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.statistics.ladder import ladder

SEEDS = range(100, 110)  # not those of the calibration


def runs(name, seeds=SEEDS, size=WEEK):
    return [GENERATORS[name].make(size, seed) for seed in seeds]


def supported(studies, number):
    return sum(judge(one, number, context=False).verdict == "supported" for one in studies)


def pool(recipes, days=5, orders=12_800, seed=0):
    rng = np.random.default_rng(seed)
    ticks = (draw(recipe, f"T{n}", days, rng, orders) for n, recipe in enumerate(recipes))
    return study_of(ticks, 100, seed)


def test_rare_jumps_fail_claim_2_though_most_large_returns_have_none():
    studies = runs("rare jumps")
    assert supported(studies, 2) == 0
    assert np.median([judge(one, 2).context[0].estimate for one in studies]) < 0.5
    assert supported(runs("long memory"), 2) >= 9


def test_jumps_do_not_hide_in_a_pool_of_thin_tickers():
    assert supported(runs("thin pool, rare jumps", range(3)), 2) == 0


def test_the_two_tests_of_the_time_of_day():
    clock, memory = (
        list(map(time_of_day, runs(name, SEEDS[:5]))) for name in ("clock", "long memory")
    )
    assert sum(one.p < 0.05 for one in clock) <= 1
    assert sum(one.pattern_p < 0.05 for one in memory) <= 1
    assert all(one.pattern_p < 0.05 for one in clock)
    assert all(one.p < 0.05 for one in memory)


def test_a_factor_common_to_a_pool_is_no_daily_pattern():
    assert sum(time_of_day(one).pattern_p < 0.05 for one in runs("common factor", SEEDS[:4])) == 0
    assert time_of_day(pool([Recipe(clock=True)] * 3, days=1)).pattern_p is None
    assert time_of_day(pool([Recipe(clock=True)] * 3, days=3)).pattern_p < 0.05


def test_each_rung_keeps_its_own_explanation():
    clock, memory = (
        {kind: rung.growth.value for kind, rung in ladder(*runs(name, [0], 2560)).items()}
        for name in ("clock", "short memory, 300")
    )
    for growth in clock, memory:
        assert growth["data"] > growth["plain"] + 0.25
        assert growth["keep sizes"] == pytest.approx(growth["data"], abs=0.12)
        assert growth["keep signs"] == pytest.approx(growth["plain"], abs=0.03)
        assert growth["keep places"] == pytest.approx(growth["plain"], abs=0.03)
    assert clock["keep time of day"] == pytest.approx(clock["data"], abs=0.12)
    assert memory["keep time of day"] == pytest.approx(memory["plain"], abs=0.08)


def test_flickering_quotes_give_claim_8():
    assert supported(runs("flicker", range(3)), 8) == 3


def test_an_unlike_pool_keeps_what_holds_in_each_ticker():
    unlike = pool((Recipe(move_rate=rate) for rate in (0.9, 0.3, 0.1)), days=10)
    assert excess_kurtosis(unlike.intervals.number_difference) > 0.8  # the mixture's own
    assert judge(unlike, 5).verdict == "supported"


def test_a_pools_measure_lies_among_its_tickers():
    unlike = pool(Recipe(move_rate=rate, flicker=True) for rate in (0.9, 0.3, 0.02))
    each = [judge(study_of([ticks], 100, 0), 8).estimate for ticks in unlike.ticks]
    assert judge(unlike, 8).estimate == pytest.approx(np.mean(each), abs=0.001)
    mixed = correlation(unlike.intervals.number_difference, unlike.intervals.asymmetry)
    assert mixed != pytest.approx(np.mean(each), abs=0.02)


@pytest.mark.parametrize(("tickers", "steps"), [(2, 100_000), (40, 4000)])
def test_a_pool_does_not_support_what_holds_in_none(tickers, steps):
    rng = np.random.default_rng(0)

    def signs(repeating):
        return np.cumprod(rng.choice([1, -1], steps, p=[repeating, 1 - repeating]))

    # ΔN is 1.4 or 0.6 times as wide as when shuffled: outside the rule, and inside on average.
    claim = judge(
        study(*(walk(signs((0.66, 0.265)[n % 2]), ticker=f"T{n}") for n in range(tickers))), 5
    )
    assert [check.verdict for check in claim.checks] == ["supported"] * 2
    assert claim.outcome == "undecided"
    assert "disagree" in claim.notes[0]


def test_shuffled_data_is_in_its_own_units():
    rng = np.random.default_rng(0)
    trending = np.repeat(rng.choice([-1, 1], 5000), 20)
    pooled = study(walk(trending, ticker="A"), walk(rng.choice([-1, 1], 100_000), ticker="B"))
    np.testing.assert_allclose(pooled.shuffled.to_frame().groupby("ticker").total.std(), 1)
    assert abs(excess_kurtosis(pooled.shuffled.total)) < 0.3


@pytest.mark.parametrize("name", controls.NAMES.values())
def test_the_order_book_markets_are_told_apart(name):
    studies, truth = runs(name, range(100, 103), controls.STATED_SIZE), MARKETS[name].truth
    for number in controls.ORDER_BOOK_CLAIMS:
        assert (supported(studies, number) > 0) == truth[str(number)], number


def test_the_planted_kurtosis_is_that_of_a_long_draw():
    recipe = Recipe(decay=100)
    long = pool([recipe], days=100, orders=30_000)
    assert excess_kurtosis(long.intervals.total) == pytest.approx(recipe.kurtosis(100), abs=0.25)


def test_the_stored_calibration_keeps_its_bounds():
    stored = calibration.stored()

    def share(name, test, size=WEEK):
        return stored.shares(name, size, test)[0]

    assert stored.seeds >= 40
    for name, market in MARKETS.items():
        for size in set(market.sizes) & {WEEK, TEN_WEEKS}:
            # That market imitates both parts at once, and the book lists it as a failure.
            most = 0.35 if name == "slow decay, one shift" else 0.05
            assert market.truth["4"] or share(name, "4", size) <= most, name
            assert not market.cause or share(name, CAUSE, size) >= 0.9, name
        if "pool" in name:
            held = (test for test, holds in market.truth.items() if holds)
            assert max(stored.wrong(name, WEEK, test) for test in held) <= 0.05, name
    for name in "long memory", "long memory, clock":
        assert share(name, "4", TEN_WEEKS) >= 0.7
        assert share(name, "4", YEAR) >= 0.95
        assert share(name, "2") >= 0.85
        assert share(name, BEYOND) >= 0.9
    for size in WEEK, TEN_WEEKS:
        assert share("sweeps", WIDE_STEPS, size) <= 0.05
        assert share("runs", WIDE_STEPS, size) <= 0.1
        assert share("long memory, clock", WIDE_STEPS, size) >= 0.85
    assert share("rare jumps", "2") <= 0.05
    assert share("clock", BEYOND) <= 0.1
    assert share("common factor", PATTERN) <= 0.1


def test_the_stored_calibration_is_what_the_code_gives_now():
    stored, name = calibration.stored(), controls.NAMES["persistent"]
    size = stored.sizes[0]
    found = trials.tally([trials.trial(name, size, seed) for seed in range(stored.seeds)])
    assert found == stored.tallies[name][str(size)], "run `run.py calibration`"
