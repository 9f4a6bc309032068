"""Simulated markets whose mechanism is known, each with what is true of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from tickreturns.beyond.drivers import DRIVERS
from tickreturns.beyond.forecast import CANDIDATES
from tickreturns.beyond.markets import LONG_EXPONENT, ORDERS_A_DAY, Recipe, common_factor, draw
from tickreturns.beyond.order_books import Plant, planted
from tickreturns.core.orders import market_orders
from tickreturns.core.statistics.ranks import RankComparison, compare_by_rank
from tickreturns.core.study import Study, study_of
from tickreturns.core.ticks import tick_returns
from tickreturns.marketdata import HURST, ORDERS_PER_SESSION, Liquidity, simulated_sessions
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, judge

INTERVAL_LENGTH = 100
WEEK, STATED_SIZE, TEN_WEEKS, YEAR = 640, 2000, 6400, 32_000  # intervals
SIZE_NAMES = {WEEK: "5 days", TEN_WEEKS: "50 days"}

# What is tested on a market: claims by their numbers, the two tests of the time of day, whether
# the answer is "wide steps", and whether the planted cause gets the largest share.
TAILS, NO_JUMPS, WIDER, LONG_MEMORY, GAUSSIAN, ASYMMETRY = "1", "2", "3", "4", "5", "8"
PATTERN, BEYOND, WIDE_STEPS, CAUSE = "daily pattern", "beyond it", "wide steps", "largest cause"
CLAIMS = TAILS, NO_JUMPS, WIDER, LONG_MEMORY, GAUSSIAN, ASYMMETRY
TESTS = (*CLAIMS, PATTERN, BEYOND, WIDE_STEPS, CAUSE)
NAMES: dict[Liquidity, str] = {
    "persistent": "persistent liquidity",
    "gaps": "rare large gaps",
    "constant": "constant liquidity",
}
ORDER_BOOK_CLAIMS = (2, 3, 4)

Truth = dict[str, bool]  # by test; one that is absent has nothing planted either way


def _truth(*, holds: tuple[str, ...] = (), fails: tuple[str, ...] = ()) -> Truth:
    return dict.fromkeys(holds, True) | dict.fromkeys(fails, False)


# The drawn markets have independent signs, and differ in what happens to the sizes.
_CALM = _truth(
    holds=(NO_JUMPS, GAUSSIAN),
    fails=(TAILS, WIDER, LONG_MEMORY, ASYMMETRY, PATTERN, BEYOND, WIDE_STEPS),
)
_JUMPS = _CALM | _truth(fails=(NO_JUMPS,))
_FLICKER = _truth(
    holds=(ASYMMETRY,), fails=(TAILS, WIDER, LONG_MEMORY, PATTERN, BEYOND, WIDE_STEPS)
)
_WIDE = _CALM | _truth(holds=(TAILS, WIDER, WIDE_STEPS))
_CLOCK = _WIDE | _truth(holds=(PATTERN,))
_MEMORY = _WIDE | _truth(holds=(BEYOND,))
_LONG_MEMORY = _MEMORY | _truth(holds=(LONG_MEMORY,))


@dataclass(frozen=True)
class Market:
    make: Callable[[int, int], Study]  # from the number of intervals and a seed
    truth: Truth
    sizes: tuple[int, ...] = (WEEK, TEN_WEEKS)
    exponent: float | None = None  # the true γ
    kurtosis: float | None = None  # that of an endless sample
    cause: str | None = None  # of wide steps, where just one is planted


def control(liquidity: Liquidity, intervals: int = STATED_SIZE, seed: int = 0) -> Study:
    """A fresh market of at least ``intervals`` intervals, replayed through the order book."""
    sessions = math.ceil(intervals * INTERVAL_LENGTH / (ORDERS_PER_SESSION - 1))
    market = simulated_sessions(liquidity, sessions, seed, NAMES[liquidity])
    return study_of([tick_returns(map(market_orders, market))], INTERVAL_LENGTH, seed)


def _replayed(liquidity: Liquidity, truth: Truth, exponent: float = 1) -> tuple[str, Market]:
    sizes = 200, WEEK, STATED_SIZE, TEN_WEEKS
    return NAMES[liquidity], Market(partial(control, liquidity), truth, sizes, exponent)


def _drawn(name: str, recipe: Recipe, truth: Truth, cause: str | None = None) -> tuple[str, Market]:
    def make(intervals: int, seed: int) -> Study:
        rng, days = _generator(name, seed), intervals * INTERVAL_LENGTH // ORDERS_A_DAY
        return study_of([draw(recipe, name, days, rng)], INTERVAL_LENGTH, seed)

    truth = truth | {CAUSE: True} if cause else truth
    kurtosis = recipe.kurtosis(INTERVAL_LENGTH)
    if recipe.long_memory:
        return name, Market(make, truth, (WEEK, TEN_WEEKS, YEAR), LONG_EXPONENT, kurtosis)
    stationary = not (recipe.shift or recipe.falling_price)
    return name, Market(make, truth, (WEEK, TEN_WEEKS), 1 if stationary else None, kurtosis, cause)


def _pool(
    name: str,
    recipe: Recipe,
    truth: Truth,
    rates: tuple[float, ...],
    days: int = 5,
    orders: int = ORDERS_A_DAY,
    *,
    together: bool = False,
) -> tuple[str, Market]:
    def make(_intervals: int, seed: int) -> Study:
        rng = _generator(name, seed)
        factor = common_factor(days, rng) if together else None
        tickers = (
            draw(replace(recipe, move_rate=rate), f"T{number}", days, rng, orders, factor)
            for number, rate in enumerate(rates)
        )
        return study_of(tickers, INTERVAL_LENGTH, seed)

    return name, Market(make, truth, (WEEK,))


def _generator(name: str, seed: int) -> np.random.Generator:
    return np.random.default_rng([seed, *name.encode()])


_UNLIKE = 0.6, 0.3, 0.1  # how often each ticker's price moves
_THIN = (0.6, 0.3) * 15, 2, 1500  # thirty tickers, each with two days of 1,500 orders
MARKETS = dict(
    [
        _replayed(
            "persistent",
            _truth(holds=(NO_JUMPS, WIDER, LONG_MEMORY, BEYOND, WIDE_STEPS), fails=(PATTERN,)),
            2 - 2 * HURST,
        ),
        _replayed("gaps", _truth(fails=(NO_JUMPS, WIDER, LONG_MEMORY, PATTERN, WIDE_STEPS))),
        _replayed(
            "constant", _truth(holds=(NO_JUMPS,), fails=(WIDER, LONG_MEMORY, PATTERN, WIDE_STEPS))
        ),
        _drawn("independent", Recipe(), _CALM),
        _drawn("clock", Recipe(clock=True), _CLOCK, "time_of_day"),
        _drawn("short memory, 100", Recipe(decay=100), _MEMORY, "within_day"),
        _drawn(
            "short memory, 100, clock", Recipe(decay=100, clock=True), _MEMORY | {PATTERN: True}
        ),
        _drawn("short memory, 300", Recipe(decay=300), _MEMORY, "within_day"),
        _drawn(
            "short memory, 300, clock", Recipe(decay=300, clock=True), _MEMORY | {PATTERN: True}
        ),
        _drawn("slow decay", Recipe(decay=1000), _MEMORY, "within_day"),
        _drawn("long memory", Recipe(long_memory=True), _LONG_MEMORY),
        _drawn(
            "long memory, clock",
            Recipe(long_memory=True, clock=True),
            _LONG_MEMORY | {PATTERN: True},
        ),
        _drawn("day levels", Recipe(day_levels=True), _MEMORY, "day"),
        _drawn("one wild day", Recipe(wild_days=True), _MEMORY, "day"),
        _drawn(
            "one shift",
            Recipe(shift=True),
            _truth(holds=(NO_JUMPS, GAUSSIAN, BEYOND), fails=(LONG_MEMORY, ASYMMETRY, PATTERN)),
            "day",
        ),
        _drawn("slow decay, one shift", Recipe(decay=1000, shift=True), _MEMORY),
        _drawn(
            "price level",
            Recipe(falling_price=True),
            _truth(holds=(NO_JUMPS, GAUSSIAN), fails=(LONG_MEMORY, ASYMMETRY, PATTERN, BEYOND)),
            "price_level",
        ),
        _drawn("rare jumps", Recipe(jumps=True), _JUMPS),
        _drawn(
            "sweeps",
            Recipe(sweeps=True),
            _truth(holds=(GAUSSIAN,), fails=(NO_JUMPS, LONG_MEMORY, PATTERN, WIDE_STEPS)),
        ),
        _drawn(
            "runs",
            Recipe(runs=True, clock=True),
            _truth(
                holds=(TAILS, NO_JUMPS, PATTERN), fails=(LONG_MEMORY, GAUSSIAN, BEYOND, WIDE_STEPS)
            ),
        ),
        _drawn("flicker", Recipe(flicker=True), _FLICKER | {NO_JUMPS: True}),
        _pool("unlike pool", Recipe(), _CALM, _UNLIKE),
        _pool("unlike pool, long memory", Recipe(long_memory=True), _LONG_MEMORY, (0.6, 0.3, 0.15)),
        _pool("unlike pool, flicker", Recipe(flicker=True), _FLICKER, _UNLIKE),
        _pool("thin pool, long memory", Recipe(long_memory=True), _LONG_MEMORY, *_THIN),
        _pool("thin pool, rare jumps", Recipe(jumps=True), _JUMPS, *_THIN),
        _pool("common factor", Recipe(), _MEMORY, (0.5,) * 10, days=2, together=True),
    ]
)


# What is tested on a planted book: which drivers are named, which candidates are said to come
# first, and whether the range of the own share holds the planted one.
VOLUME, GAPS, QUOTES = DRIVERS
FIRST = {candidate: f"{candidate} first" for candidate in CANDIDATES}
RANGE_HOLDS = "range holds"
BOOK_TESTS = (*DRIVERS, *FIRST.values(), RANGE_HOLDS)


@dataclass(frozen=True)
class PlantedBook:
    plant: Plant
    truth: Truth


def _book(plant: Plant, *holds: str, unplanted: tuple[str, ...] = ()) -> PlantedBook:
    """What shows the level may well foretell the steps, so it is left ``unplanted``."""
    untold = {GAPS, FIRST["gap"], FIRST["depth"]} if plant.late_quotes else {RANGE_HOLDS}
    untold |= {FIRST[name] for name in unplanted}
    return PlantedBook(plant, {test: test in holds for test in BOOK_TESTS if test not in untold})


BOOKS = {
    "nothing wanders": _book(Plant()),
    "gaps": _book(Plant(gaps=True), GAPS, unplanted=("gap",)),
    "sizes": _book(Plant(sizes=True), VOLUME, unplanted=("size",)),
    "revisions": _book(Plant(revisions=True), QUOTES),
    "gaps, orders sized to the depth": _book(
        Plant(gaps=True, depth=True), GAPS, unplanted=("gap", "depth", "size")
    ),
    "gaps, late quotes": _book(Plant(gaps=True, late_quotes=True), RANGE_HOLDS),
    "revisions, late quotes": _book(Plant(revisions=True, late_quotes=True), QUOTES, RANGE_HOLDS),
    "gaps, leading spread": _book(
        Plant(gaps=True, leading_spread=True), GAPS, FIRST["spread"], unplanted=("gap",)
    ),
    "gaps, echoing spread": _book(Plant(gaps=True, echo=True), GAPS, unplanted=("gap",)),
    "gaps and spread by the clock": _book(Plant(gaps=True, clock=True), GAPS),
}


def planted_book(name: str, seed: int) -> tuple[Study, float]:
    """A week of one of the ``BOOKS``, and its planted own share."""
    return planted(BOOKS[name].plant, name, INTERVAL_LENGTH, _generator(name, seed), seed)


def order_book_tests() -> list[tuple[str, str]]:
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
        for name, test in order_book_tests()
    )
