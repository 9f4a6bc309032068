"""Simulated markets whose mechanism is known, and what is true of each.

The book runs the three order-book markets itself. The others are only run by the calibration, and
their generators are in the repository's ``benchmarks/calibration/``.
"""

import math
from dataclasses import dataclass
from functools import cache

from tickreturns.beyond.drivers import DRIVERS
from tickreturns.beyond.forecast import CANDIDATES
from tickreturns.core.orders import market_orders
from tickreturns.core.statistics.ranks import RankComparison, compare_by_rank
from tickreturns.core.study import Study, study_of
from tickreturns.core.ticks import tick_returns
from tickreturns.marketdata import ORDERS_PER_SESSION, Liquidity, simulated_sessions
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
    truth: Truth
    sizes: tuple[int, ...] = (WEEK, TEN_WEEKS)
    cause: str | None = None  # of wide steps, where just one is planted


def control(liquidity: Liquidity, intervals: int = STATED_SIZE, seed: int = 0) -> Study:
    """A fresh market of at least ``intervals`` intervals, replayed through the order book."""
    sessions = math.ceil(intervals * INTERVAL_LENGTH / (ORDERS_PER_SESSION - 1))
    market = simulated_sessions(liquidity, sessions, seed, NAMES[liquidity])
    return study_of([tick_returns(map(market_orders, market))], INTERVAL_LENGTH, seed)


_REPLAYED_SIZES = 200, WEEK, STATED_SIZE, TEN_WEEKS
_UP_TO_A_YEAR = WEEK, TEN_WEEKS, YEAR


def _one_cause(truth: Truth, cause: str) -> Market:
    return Market(truth | {CAUSE: True}, cause=cause)


def _pool(truth: Truth) -> Market:
    return Market(truth, (WEEK,))


MARKETS = {
    NAMES["persistent"]: Market(
        _truth(holds=(NO_JUMPS, WIDER, LONG_MEMORY, BEYOND, WIDE_STEPS), fails=(PATTERN,)),
        _REPLAYED_SIZES,
    ),
    NAMES["gaps"]: Market(
        _truth(fails=(NO_JUMPS, WIDER, LONG_MEMORY, PATTERN, WIDE_STEPS)), _REPLAYED_SIZES
    ),
    NAMES["constant"]: Market(
        _truth(holds=(NO_JUMPS,), fails=(WIDER, LONG_MEMORY, PATTERN, WIDE_STEPS)), _REPLAYED_SIZES
    ),
    "independent": Market(_CALM),
    "clock": _one_cause(_CLOCK, "time_of_day"),
    "short memory, 100": _one_cause(_MEMORY, "within_day"),
    "short memory, 100, clock": Market(_MEMORY | {PATTERN: True}),
    "short memory, 300": _one_cause(_MEMORY, "within_day"),
    "short memory, 300, clock": Market(_MEMORY | {PATTERN: True}),
    "slow decay": _one_cause(_MEMORY, "within_day"),
    "long memory": Market(_LONG_MEMORY, _UP_TO_A_YEAR),
    "long memory, clock": Market(_LONG_MEMORY | {PATTERN: True}, _UP_TO_A_YEAR),
    "day levels": _one_cause(_MEMORY, "day"),
    "one wild day": _one_cause(_MEMORY, "day"),
    "one shift": _one_cause(
        _truth(holds=(NO_JUMPS, GAUSSIAN, BEYOND), fails=(LONG_MEMORY, ASYMMETRY, PATTERN)), "day"
    ),
    "slow decay, one shift": Market(_MEMORY),
    "price level": _one_cause(
        _truth(holds=(NO_JUMPS, GAUSSIAN), fails=(LONG_MEMORY, ASYMMETRY, PATTERN, BEYOND)),
        "price_level",
    ),
    "rare jumps": Market(_JUMPS),
    "sweeps": Market(_truth(holds=(GAUSSIAN,), fails=(NO_JUMPS, LONG_MEMORY, PATTERN, WIDE_STEPS))),
    "runs": Market(
        _truth(holds=(TAILS, NO_JUMPS, PATTERN), fails=(LONG_MEMORY, GAUSSIAN, BEYOND, WIDE_STEPS))
    ),
    "flicker": Market(_FLICKER | {NO_JUMPS: True}),
    "unlike pool": _pool(_CALM),
    "unlike pool, long memory": _pool(_LONG_MEMORY),
    "unlike pool, flicker": _pool(_FLICKER),
    "thin pool, long memory": _pool(_LONG_MEMORY),
    "thin pool, rare jumps": _pool(_JUMPS),
    "common factor": _pool(_MEMORY),
}


# What is tested on a planted book: which drivers are named, which candidates are said to come
# first, and whether the range of the own share holds the planted one.
VOLUME, GAPS, QUOTES = DRIVERS
FIRST = {candidate: f"{candidate} first" for candidate in CANDIDATES}
RANGE_HOLDS = "range holds"
BOOK_TESTS = (*DRIVERS, *FIRST.values(), RANGE_HOLDS)


def _book(*holds: str, unplanted: tuple[str, ...] = (), late_quotes: bool = False) -> Truth:
    """What shows the level may well foretell the steps, so it is left ``unplanted``."""
    untold = {GAPS, FIRST["gap"], FIRST["depth"]} if late_quotes else {RANGE_HOLDS}
    untold |= {FIRST[name] for name in unplanted}
    return {test: test in holds for test in BOOK_TESTS if test not in untold}


BOOKS = {
    "nothing wanders": _book(),
    "gaps": _book(GAPS, unplanted=("gap",)),
    "sizes": _book(VOLUME, unplanted=("size",)),
    "revisions": _book(QUOTES),
    "gaps, orders sized to the depth": _book(GAPS, unplanted=("gap", "depth", "size")),
    "gaps, late quotes": _book(RANGE_HOLDS, late_quotes=True),
    "revisions, late quotes": _book(QUOTES, RANGE_HOLDS, late_quotes=True),
    "gaps, leading spread": _book(GAPS, FIRST["spread"], unplanted=("gap",)),
    "gaps, echoing spread": _book(GAPS, unplanted=("gap",)),
    "gaps and spread by the clock": _book(GAPS),
}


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
