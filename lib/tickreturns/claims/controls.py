"""Simulated markets whose mechanism is known, and how the scorecard fares on them."""

import json
import math
from dataclasses import dataclass
from typing import Any

from tickreturns.claims.rules import STATEMENTS, Verdict
from tickreturns.claims.verdicts import Claim
from tickreturns.feeds.simulated import ORDERS_PER_SESSION, Liquidity
from tickreturns.locations import book_root
from tickreturns.orders import market_orders
from tickreturns.simulation import simulated_sessions
from tickreturns.study import Study, study_of
from tickreturns.ticks import tick_returns

INTERVAL_LENGTH = 100
STATED_SIZE = 2000  # intervals
RELIABLE = 0.9  # the share of seeds in which a verdict must come out right
SHORT_COVERAGE = 0.85  # further below 95% than a few dozen seeds explain
CALIBRATION_FILE = book_root() / "data" / "calibration.json"

NAMES: dict[Liquidity, str] = {
    "persistent": "persistent liquidity",
    "gaps": "rare large gaps",
    "constant": "constant liquidity",
}
_YES, _NO = Verdict.SUPPORTED, Verdict.CONTRADICTED
# What holds by construction.
TRUTH: dict[Liquidity, dict[int, Verdict]] = {
    "persistent": {2: _YES, 3: _YES, 4: _YES},
    "gaps": {2: _NO, 3: _NO, 4: _NO},
    "constant": {2: _YES, 3: _NO, 4: _NO},
}


def control(liquidity: Liquidity, intervals: int = STATED_SIZE, seed: int = 0) -> Study:
    """A fresh simulated market of at least ``intervals`` intervals."""
    sessions = math.ceil(intervals * INTERVAL_LENGTH / (ORDERS_PER_SESSION - 1))
    market = simulated_sessions(liquidity, sessions, seed, NAMES[liquidity])
    return study_of([tick_returns(map(market_orders, market))], INTERVAL_LENGTH, seed)


@dataclass(frozen=True)
class Outcome:
    """How one claim fared on one market: each list has one share of seeds per size."""

    expected: Verdict
    right: list[float]
    wrong: list[float]
    covered: list[float | None]  # of the intervals that could be made


@dataclass(frozen=True)
class Calibration:
    """The scorecard run over many seeds, against one long run of each market."""

    seeds: int
    sizes: list[int]
    reference_size: int
    outcomes: dict[Liquidity, dict[int, Outcome]]

    def needed(self, liquidity: Liquidity, number: int) -> int | None:
        """The size from which on the verdict is reliably right, if there is one."""
        right = self.outcomes[liquidity][number].right
        return next(
            (size for place, size in enumerate(self.sizes) if min(right[place:]) >= RELIABLE), None
        )

    def least_right(self, size: int) -> float:
        return min(one.right[self.sizes.index(size)] for one in self._built_in())

    def most_wrong(self) -> float:
        return max(max(one.wrong) for one in self._built_in())

    def _built_in(self) -> list[Outcome]:
        return [self.outcomes[market][number] for market in TRUTH for number in TRUTH[market]]


def right_verdicts(cards: dict[str, list[Claim]]) -> int:
    """How many of the verdicts that hold by construction the scorecards, by name, give."""
    return sum(
        cards[NAMES[market]][number - 1].verdict == verdict
        for market in TRUTH
        for number, verdict in TRUTH[market].items()
    )


def outcomes(
    liquidity: Liquidity, runs: list[list[list[Claim]]], reference: list[Claim]
) -> dict[int, Outcome]:
    """Tally scorecards, given by size and then by seed."""
    tallies = {}
    for place, number in enumerate(STATEMENTS):
        expected = TRUTH[liquidity].get(number, reference[place].verdict)
        truth = reference[place].estimate
        right, wrong, covered = [], [], []
        for cards in runs:
            claims = [card[place] for card in cards]
            decided = [claim.verdict for claim in claims if claim.verdict in (_YES, _NO)]
            right.append(decided.count(expected) / len(claims))
            wrong.append((len(decided) - decided.count(expected)) / len(claims))
            hits = [
                claim.low <= truth <= claim.high
                for claim in claims
                if claim.low is not None and claim.high is not None and truth is not None
            ]
            covered.append(sum(hits) / len(hits) if hits else None)
        tallies[number] = Outcome(expected, right, wrong, covered)
    return tallies


def stored_calibration() -> Calibration:
    """What `make calibration` measured; it takes too long to repeat in every book."""
    stored: dict[str, Any] = json.loads(CALIBRATION_FILE.read_text(encoding="utf-8"))
    return Calibration(
        stored["seeds"],
        stored["sizes"],
        stored["reference_size"],
        {
            market: {
                int(number): Outcome(**tally | {"expected": Verdict(tally["expected"])})
                for number, tally in claims.items()
            }
            for market, claims in stored["outcomes"].items()
        },
    )
