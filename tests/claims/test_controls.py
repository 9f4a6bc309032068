"""The verdicts on markets whose truth is planted. The long runs are `make calibration`."""

import numpy as np
import pytest

from tests.markets import study, walk
from tickreturns.claims import controls
from tickreturns.claims.answer import Cause, answer
from tickreturns.claims.controls import BEYOND, MARKETS, TEN_WEEKS, WEEK
from tickreturns.claims.markets import Recipe, draw
from tickreturns.claims.verdicts import judge
from tickreturns.statistics.seasonality_tests import time_of_day
from tickreturns.statistics.ladder import clock_share, ladder
from tickreturns.statistics.long_memory import long_memory
from tickreturns.statistics.measures import correlation, excess_kurtosis
from tickreturns.study import study_of

SEEDS = range(100, 110)  # not those of the calibration
NO_LONG_MEMORY = ["independent", "clock", *(name for name in MARKETS if name.startswith("short"))]
LONG_MEMORY = ["long memory", "long memory, clock"]


def runs(name, seeds=SEEDS, size=WEEK):
    return [MARKETS[name].make(size, seed) for seed in seeds]


def supported(studies, number):
    return sum(judge(one, number, context=False).verdict == "supported" for one in studies)


def pool(recipes, days=5, orders=12_800, seed=0):
    rng = np.random.default_rng(seed)
    ticks = (draw(recipe, f"T{n}", days, rng, orders) for n, recipe in enumerate(recipes))
    return study_of(ticks, 100, seed)


@pytest.mark.parametrize("name", ["clock", "short memory, 300, clock"])
def test_the_clock_and_short_memory_give_persistence_and_not_long_memory(name):
    assert supported(studies := runs(name), 4) <= 1
    assert judge(studies[0], 4).context[0].verdict == "supported"


def test_long_memory_is_found_beside_a_clock():
    assert supported(runs("long memory, clock"), 4) >= 6


def test_the_span_of_claim_4_grows_with_the_data_and_is_stated():
    (week,), (weeks,) = (runs("long memory", [0], size) for size in (WEEK, TEN_WEEKS))
    found = long_memory(weeks)
    assert (long_memory(week).shortest, found.shortest, found.longest) == (2000, 5700, 640_000)
    assert found.value == pytest.approx(0.16, abs=0.3)
    assert "5,700 to 640,000" in judge(weeks, 4, context=False).notes[0]


def test_one_day_cannot_tell_memory_from_the_clock():
    day = pool([Recipe(long_memory=True)], days=1, orders=64_000)
    assert "second date" in long_memory(day).reason
    assert time_of_day(day).p is None


def test_a_drifting_price_is_no_memory_in_a_stock_that_moves_by_one_tick():
    rng = np.random.default_rng(0)
    days = [
        walk(rng.choice([-1, 1], 12_000), start=1000 + 40 * day, day=day) for day in range(1, 6)
    ]
    assert "does not vary" in long_memory(study(*days)).reason
    assert time_of_day(study(*days)).p is None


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


@pytest.mark.parametrize(
    ("name", "cause", "share"),
    [
        ("clock", Cause.CLOCK, (0.9, 1.1)),
        ("short memory, 300, clock", Cause.BOTH, (0.2, 0.7)),
        ("short memory, 300", Cause.NOT_CLOCK, (-0.1, 0.1)),
    ],
)
def test_the_answer_names_the_planted_cause(name, cause, share):
    (market,) = runs(name, [0], 2560)
    found = answer(market, [judge(market, 2), judge(market, 3)])
    assert found.cause == cause
    assert share[0] < found.share.value < share[1]


def test_independent_steps_have_no_share_to_give():
    assert "not clearly vary" in clock_share(*runs("independent", [0])).reason


def test_each_rung_keeps_its_own_explanation():
    clock, memory = (ladder(*runs(name, [0], 2560)) for name in ("clock", "short memory, 300"))
    for found in clock, memory:
        assert found.data.growth.low > found.plain.growth.high
        assert found.sizes_kept.growth.value == pytest.approx(found.data.growth.value, abs=0.12)
        assert found.signs_kept.growth.value == pytest.approx(found.plain.growth.value, abs=0.03)
    assert clock.time_of_day_kept.growth.value == pytest.approx(clock.data.growth.value, abs=0.12)
    assert memory.time_of_day_kept.growth.value == pytest.approx(
        memory.plain.growth.value, abs=0.08
    )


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
        assert supported(studies, number) in ((2, 3) if truth[str(number)] else (0,)), number


def test_the_planted_kurtosis_is_that_of_a_long_draw():
    recipe = Recipe(decay=100)
    long = pool([recipe], days=100, orders=30_000)
    assert excess_kurtosis(long.intervals.total) == pytest.approx(recipe.kurtosis(100), abs=0.25)


def test_the_stored_calibration_keeps_its_bounds():
    stored = controls.stored_calibration()

    def share(name, test, size=WEEK):
        return stored.shares(name, size, test)[0]

    assert stored.seeds >= 40
    assert max(share(name, "4") for name in NO_LONG_MEMORY) <= 0.05
    for name in LONG_MEMORY:
        assert share(name, "4") >= 0.65
        assert share(name, "4", TEN_WEEKS) >= 0.95
        assert share(name, "2") >= 0.85
        assert share(name, BEYOND) >= 0.9
    assert share("rare jumps", "2") <= 0.05
    assert share("clock", BEYOND) <= 0.1
    for name, market in MARKETS.items():
        if "pool" in name:
            held = (test for test, holds in market.truth.items() if holds)
            assert max(stored.wrong(name, WEEK, test) for test in held) <= 0.05, name


def test_the_stored_calibration_is_what_the_code_gives_now():
    stored, name = controls.stored_calibration(), controls.NAMES["persistent"]
    size = stored.sizes[0]
    found = controls.tally([controls.trial(name, size, seed) for seed in range(stored.seeds)])
    assert found == stored.tallies[name][str(size)], "run `make calibration`"
