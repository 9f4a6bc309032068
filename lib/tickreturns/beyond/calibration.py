"""How the scorecard fares on the control markets, over many seeds."""

import json
from dataclasses import dataclass

from tickreturns.beyond.answer import Mechanism, answer
from tickreturns.beyond.budget import shares_of
from tickreturns.beyond.controls import (
    BEYOND,
    CAUSE,
    CLAIMS,
    FIRST,
    LONG_MEMORY,
    MARKETS,
    NAMES,
    PATTERN,
    RANGE_HOLDS,
    TAILS,
    TEN_WEEKS,
    WIDE_STEPS,
    planted_book,
)
from tickreturns.beyond.drivers import drivers
from tickreturns.beyond.forecast import coming_first
from tickreturns.beyond.own_impact import own_share
from tickreturns.beyond.seasonality_tests import SIGNIFICANT
from tickreturns.common.locations import book_root
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.verdicts import judge

RELIABLE = 0.9  # the share of seeds in which a verdict should come out right
MOST_WRONG = 0.05  # for a verdict; the other tests are allowed twice that
SHORT_COVERAGE = 0.85  # further below 95% than a few dozen seeds explain
FILE = book_root() / "data" / "calibration.json"
COVERED = "γ within days", "γ across days", "kurtosis"  # measures whose true value is known

Trial = dict[str, bool | None]


def trial(name: str, size: int, seed: int) -> Trial:
    """One run. A test comes out for, against or open; an interval holds the truth or not."""
    market, found = MARKETS[name], Trial()
    study, truth = market.make(size, seed), market.truth
    known = {LONG_MEMORY: (COVERED[:2], market.exponent), TAILS: (COVERED[2:], market.kurtosis)}
    # A year is run for the one claim that needs it.
    for test in filter(truth.__contains__, CLAIMS if size <= TEN_WEEKS else [LONG_MEMORY]):
        claim = judge(study, int(test), context=False)
        decided = claim.verdict != Verdict.TOO_LITTLE_DATA
        found[test] = claim.verdict == Verdict.SUPPORTED if decided else None
        measures, true = known.get(test, ((), None))
        for measure, check in zip(measures, claim.checks, strict=False):
            if true is not None and check.low is not None and check.high is not None:
                found[measure] = check.low <= true <= check.high
    if size > TEN_WEEKS:
        return found
    told = answer(study, [judge(study, number, context=False) for number in (2, 3)])
    for test, p in (PATTERN, told.daily.pattern_p), (BEYOND, told.daily.p):
        significant = p is not None and p < SIGNIFICANT
        # Such a test cannot rule an effect out, so one that is missed stays open.
        found[test] = None if truth.get(test) and not significant else significant
    if told.mechanism != Mechanism.OPEN:
        found[WIDE_STEPS] = told.mechanism == Mechanism.WIDE_STEPS
    if market.cause and (ranked := list(shares_of(told.causes))):
        found[CAUSE] = ranked[0] == market.cause
    return found


def book_trial(name: str, seed: int) -> Trial:
    """One run of a planted order book."""
    study, share = planted_book(name, seed)
    first, found = coming_first(study), own_share(study)
    told = {test: candidate in first for candidate, test in FIRST.items()}
    return drivers(study) | told | {RANGE_HOLDS: found.low <= share <= found.high}


def tally(trials: list[Trial]) -> dict[str, list[int]]:
    tests = sorted({test for one in trials for test in one})
    return {
        test: [sum(one.get(test) is side for one in trials) for side in (True, False)]
        for test in tests
    }


@dataclass(frozen=True)
class Calibration:
    """Many trials, tallied by market, size and test as the runs for and the runs against."""

    seeds: int
    tallies: dict[str, dict[str, dict[str, list[int]]]]

    @property
    def sizes(self) -> tuple[int, ...]:
        """The sizes at which the order-book markets were run."""
        return MARKETS[NAMES["persistent"]].sizes

    def shares(self, name: str, size: int, test: str) -> tuple[float, float]:
        yes, no = self.tallies[name][str(size)].get(test, (0, 0))
        return yes / self.seeds, no / self.seeds

    def right(self, name: str, size: int, test: str) -> float:
        return self.shares(name, size, test)[not MARKETS[name].truth[test]]

    def wrong(self, name: str, size: int, test: str) -> float:
        return self.shares(name, size, test)[MARKETS[name].truth[test]]

    def fails(self, name: str, size: int, test: str) -> bool:
        return self.wrong(name, size, test) > MOST_WRONG * (1 if test in CLAIMS else 2)

    def coverage(self, name: str, size: int, measure: str) -> float | None:
        held, missed = self.shares(name, size, measure)
        return held / (held + missed) if held + missed else None

    def needed(self, name: str, test: str) -> int | None:
        """The size from which on the verdict is reliably right, if there is one."""
        sizes = MARKETS[name].sizes
        right = [self.right(name, size, test) for size in sizes]
        return next((size for at, size in enumerate(sizes) if min(right[at:]) >= RELIABLE), None)


def stored() -> Calibration:
    """What `run.py calibration` measured; it takes too long to repeat in every book."""
    return Calibration(**json.loads(FILE.read_text(encoding="utf-8")))
