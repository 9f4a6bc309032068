"""When the mean over a pool's tickers may not speak for the pool."""

import math
from collections.abc import Sequence

import numpy as np

from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.statistics.within import Pooled, speaks_for
from tickreturns.core.study import Study
from tickreturns.core.ticks import Bools
from tickreturns.paper.claims.rules import UNDECIDED, Rule, Verdict
from tickreturns.paper.statistics.local_whittle import MemoryExponent

MOST_NAMED = 5


def qualified(
    study: Study, outcome: str, rules: Sequence[Rule], evidence: Sequence[Estimate | NoFit]
) -> tuple[str, list[str]]:
    """The outcome that a pool may be given, and the notes that go with it."""
    notes, tickers = [], len(study.tickers)
    coverage = [one.measured for one in evidence if isinstance(one, Pooled | MemoryExponent)]
    if not (measured := min(coverage, key=sum, default=np.ones(tickers, dtype=bool))).all():
        notes.append(f"Measurable in {measured.sum():,} of the {tickers:,} tickers.")
    if not speaks_for(study, measured) and outcome != Verdict.TOO_LITTLE_DATA:
        notes.append(f"That is too small a part to speak for the pool. In them, it is {outcome}.")
        return Verdict.TOO_LITTLE_DATA.value, notes
    pooled = [(x, one) for x, one in zip(rules, evidence, strict=True) if isinstance(one, Pooled)]
    against = _contradicting(pooled, tickers)
    if outcome == Verdict.SUPPORTED and _only_on_average(pooled, against):
        outcome = UNDECIDED
        notes.append("The mean meets the rule, but the tickers disagree too much for it to count.")
    if outcome != Verdict.CONTRADICTED and against.any():
        names = np.array(study.tickers)[against].tolist()
        who = ", ".join(names) if len(names) <= MOST_NAMED else f"{len(names):,} tickers"
        notes.append(f"Outside the rule on their own, by two standard errors: {who}.")
    return outcome, notes


def _contradicting(pooled: list[tuple[Rule, Pooled]], tickers: int) -> Bools:
    """The tickers that lie more than two standard errors outside any of the rules."""
    against = np.zeros(tickers, dtype=bool)
    for rule, found in pooled:
        against |= found.values + 2 * found.errors < rule.above
        against |= found.values - 2 * found.errors > rule.below
    return against


def _only_on_average(pooled: list[tuple[Rule, Pooled]], against: Bools) -> bool:
    """Whether the mean could meet the rules although no ticker does.

    That takes tickers that fail different rules, or that lie on both sides of one region.
    """
    for rule, found in pooled:
        if found.weights @ against > 0.5:
            return True
        if math.isfinite(reach := (rule.below - rule.above) / 2):
            off_centre = (found.values - rule.above - reach) ** 2 - found.errors**2
            if found.weights @ np.nan_to_num(off_centre) >= reach**2:
                return True
    return False
