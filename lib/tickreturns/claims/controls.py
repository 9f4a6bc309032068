"""Simulated markets whose mechanism is known, and how the scorecard fares on them."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from tickreturns.claims.markets import LONG_EXPONENT, ORDERS_A_DAY, Recipe, draw
from tickreturns.claims.rules import Verdict
from tickreturns.claims.statements import STATEMENTS
from tickreturns.claims.verdicts import Claim, judge
from tickreturns.feeds.simulated import HURST, ORDERS_PER_SESSION, Liquidity
from tickreturns.locations import book_root
from tickreturns.orders import market_orders
from tickreturns.simulation import simulated_sessions
from tickreturns.statistics.daily import SIGNIFICANT, time_of_day
from tickreturns.statistics.ranks import RankComparison, compare_by_rank
from tickreturns.study import Study, study_of
from tickreturns.ticks import tick_returns

INTERVAL_LENGTH = 100
WEEK, STATED_SIZE, TEN_WEEKS = 640, 2000, 6400  # intervals
RELIABLE = 0.9  # the share of seeds in which a verdict should come out right
MOST_WRONG = 0.05  # for a verdict; a test at the 5% level is allowed twice that
SHORT_COVERAGE = 0.85  # further below 95% than a few dozen seeds explain
CALIBRATION_FILE = book_root() / "data" / "calibration.json"

PATTERN, BEYOND = "daily pattern", "beyond it"  # the two tests of the time of day
TESTS = ("1", "2", "3", "4", "5", "8", PATTERN, BEYOND)
NAMES: dict[Liquidity, str] = {
    "persistent": "persistent liquidity",
    "gaps": "rare large gaps",
    "constant": "constant liquidity",
}
ORDER_BOOK_CLAIMS = (2, 3, 4)


@dataclass(frozen=True)
class Market:
    make: Callable[[int, int], Study]  # from the number of intervals and a seed
    planted: str  # for each of TESTS: + if it holds, - if it does not, . if nothing is planted
    sizes: tuple[int, ...] = (WEEK, TEN_WEEKS)
    exponent: float | None = None  # the true γ
    kurtosis: float | None = None  # that of an endless sample

    @property
    def truth(self) -> dict[str, bool]:
        marks = zip(TESTS, self.planted.replace(" ", ""), strict=True)
        return {test: mark == "+" for test, mark in marks if mark != "."}


def control(liquidity: Liquidity, intervals: int = STATED_SIZE, seed: int = 0) -> Study:
    """A fresh market of at least ``intervals`` intervals, replayed through the order book."""
    sessions = math.ceil(intervals * INTERVAL_LENGTH / (ORDERS_PER_SESSION - 1))
    market = simulated_sessions(liquidity, sessions, seed, NAMES[liquidity])
    return study_of([tick_returns(map(market_orders, market))], INTERVAL_LENGTH, seed)


def _replayed(liquidity: Liquidity, planted: str, exponent: float) -> Market:
    return Market(
        partial(control, liquidity), planted, (200, WEEK, STATED_SIZE, TEN_WEEKS), exponent
    )


def _drawn(name: str, recipe: Recipe, planted: str) -> tuple[str, Market]:
    def make(intervals: int, seed: int) -> Study:
        rng, days = _generator(name, seed), intervals * INTERVAL_LENGTH // ORDERS_A_DAY
        return study_of([draw(recipe, name, days, rng)], INTERVAL_LENGTH, seed)

    exponent = LONG_EXPONENT if recipe.long_memory else 1
    return name, Market(make, planted, exponent=exponent, kurtosis=recipe.kurtosis(INTERVAL_LENGTH))


def _pool(
    name: str, recipe: Recipe, planted: str, rates: tuple[float, ...], days: int, orders: int
) -> tuple[str, Market]:
    def make(_intervals: int, seed: int) -> Study:
        rng = _generator(name, seed)
        tickers = (
            draw(replace(recipe, move_rate=rate), f"T{number}", days, rng, orders)
            for number, rate in enumerate(rates)
        )
        return study_of(tickers, INTERVAL_LENGTH, seed)

    return name, Market(make, planted, (WEEK,))


def _generator(name: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])


_THIN = (0.6, 0.3) * 15, 2, 1500  # thirty tickers, each with two days of 1,500 orders
# The marks follow TESTS: claims 1 to 5, claim 8, and the two tests of the time of day.
MARKETS = {
    NAMES["persistent"]: _replayed("persistent", ".+++. . -+", 2 - 2 * HURST),
    NAMES["gaps"]: _replayed("gaps", ".---. . -.", 1),
    NAMES["constant"]: _replayed("constant", ".+--. . -.", 1),
} | dict(
    [
        _drawn("independent", Recipe(), "-+--+ - --"),
        _drawn("clock", Recipe(clock=True), "+++-+ - +-"),
        _drawn("short memory, 100", Recipe(decay=100), "+++-+ - -+"),
        _drawn("short memory, 100, clock", Recipe(decay=100, clock=True), "+++-+ - ++"),
        _drawn("short memory, 300", Recipe(decay=300), "+++-+ - -+"),
        _drawn("short memory, 300, clock", Recipe(decay=300, clock=True), "+++-+ - ++"),
        _drawn("long memory", Recipe(long_memory=True), "+++++ - -+"),
        _drawn("long memory, clock", Recipe(long_memory=True, clock=True), "+++++ - ++"),
        _drawn("rare jumps", Recipe(jumps=True), "----+ - --"),
        _drawn("flicker", Recipe(flicker=True), "-+--. + --"),
        _drawn("slow decay", Recipe(decay=1000), "+++-+ - -+"),
        _drawn("day levels", Recipe(day_levels=True), "+++-+ - -+"),
        _pool("unlike pool", Recipe(), "-+--+ - --", (0.6, 0.3, 0.1), 5, ORDERS_A_DAY),
        _pool(
            "unlike pool, long memory",
            Recipe(long_memory=True),
            "+++++ - -+",
            (0.6, 0.3, 0.15),
            5,
            ORDERS_A_DAY,
        ),
        _pool(
            "unlike pool, flicker",
            Recipe(flicker=True),
            "-.--. + --",
            (0.6, 0.3, 0.1),
            5,
            ORDERS_A_DAY,
        ),
        _pool("thin pool, long memory", Recipe(long_memory=True), "+++++ - -+", *_THIN),
        _pool("thin pool, rare jumps", Recipe(jumps=True), "----+ - --", *_THIN),
    ]
)


def trial(name: str, size: int, seed: int) -> dict[str, bool | None]:
    """One run. A test comes out for, against or open; an interval holds the truth or not."""
    market = MARKETS[name]
    study, found = market.make(size, seed), dict[str, bool | None]()
    for number in (int(test) for test in market.truth if test.isdigit()):
        claim = judge(study, number, context=False)
        decided = claim.verdict != Verdict.TOO_LITTLE_DATA
        found[str(number)] = claim.verdict == Verdict.SUPPORTED if decided else None
        measure, true = {1: ("kurtosis", market.kurtosis), 4: ("γ", market.exponent)}.get(
            number, ("", None)
        )
        if true is not None and claim.low is not None and claim.high is not None:
            found[measure] = claim.low <= true <= claim.high
    daily = time_of_day(study)
    for test, p in (PATTERN, daily.pattern_p), (BEYOND, daily.p):
        found[test] = True if p is not None and p < SIGNIFICANT else None
    return found


@dataclass(frozen=True)
class Calibration:
    """Many trials, tallied by market, size and test as the runs for and the runs against."""

    seeds: int
    tallies: dict[str, dict[str, dict[str, list[int]]]]

    @property
    def sizes(self) -> tuple[int, ...]:
        """The sizes at which the order-book markets were run."""
        return MARKETS[NAMES["persistent"]].sizes

    @property
    def reference_size(self) -> int:
        return self.sizes[-1]

    def shares(self, name: str, size: int, test: str) -> tuple[float, float]:
        yes, no = self.tallies[name][str(size)].get(test, (0, 0))
        return yes / self.seeds, no / self.seeds

    def right(self, name: str, size: int, test: str) -> float:
        return self.shares(name, size, test)[not MARKETS[name].truth[test]]

    def wrong(self, name: str, size: int, test: str) -> float:
        return self.shares(name, size, test)[MARKETS[name].truth[test]]

    def fails(self, name: str, size: int, test: str) -> bool:
        return self.wrong(name, size, test) > MOST_WRONG * (1 if test.isdigit() else 2)

    def coverage(self, name: str, size: int, measure: str) -> float | None:
        held, missed = self.shares(name, size, measure)
        return held / (held + missed) if held + missed else None

    def needed(self, name: str, test: str) -> int | None:
        """The size from which on the verdict is reliably right, if there is one."""
        sizes = MARKETS[name].sizes
        right = [self.right(name, size, test) for size in sizes]
        return next((size for at, size in enumerate(sizes) if min(right[at:]) >= RELIABLE), None)

    def least_right(self, size: int) -> float:
        return min(self.right(name, size, test) for name, test in _order_book_tests())

    def most_wrong(self) -> float:
        tests = _order_book_tests()
        return max(self.wrong(name, size, test) for name, test in tests for size in self.sizes)


def _order_book_tests() -> list[tuple[str, str]]:
    return [(name, str(number)) for name in NAMES.values() for number in ORDER_BOOK_CLAIMS]


@cache  # the same in every edition
def showcase(seed: int) -> tuple[dict[str, RankComparison], dict[str, list[Claim]]]:
    """One run of each order-book market, by name: its Fig. 3 and its scorecard."""
    ranks, cards = {}, {}
    for liquidity, name in NAMES.items():
        study = control(liquidity, seed=seed)
        ranks[name] = compare_by_rank(study, "step")
        cards[name] = [judge(study, number, context=False) for number in STATEMENTS]
    return ranks, cards


def right_verdicts(cards: dict[str, list[Claim]]) -> int:
    """How many of the planted verdicts the order-book markets' scorecards, by name, give."""
    expected = {True: Verdict.SUPPORTED, False: Verdict.CONTRADICTED}
    return sum(
        cards[name][int(test) - 1].verdict == expected[MARKETS[name].truth[test]]
        for name, test in _order_book_tests()
    )


def tally(trials: list[dict[str, bool | None]]) -> dict[str, list[int]]:
    tests = dict.fromkeys(test for one in trials for test in one)
    return {
        test: [sum(one.get(test) is side for one in trials) for side in (True, False)]
        for test in tests
    }


def stored_calibration() -> Calibration:
    """What `make calibration` measured; it takes too long to repeat in every book."""
    return Calibration(**json.loads(CALIBRATION_FILE.read_text(encoding="utf-8")))
