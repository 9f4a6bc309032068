"""The scorecard: each claim's rules applied to its evidence."""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from tickreturns.claims.rules import UNDECIDED, WITHHELD, Rule, Verdict
from tickreturns.claims.statements import STATEMENTS
from tickreturns.display import Shown, Table, plain
from tickreturns.paper import PAPER
from tickreturns.statistics.long_memory import LongMemory
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.statistics.within import Pooled
from tickreturns.study import Study, require, title, unsound

MOST_NAMED = 5
_WEAKEST_FIRST = (Verdict.CONTRADICTED, Verdict.TOO_LITTLE_DATA, UNDECIDED, Verdict.SUPPORTED)


@dataclass(frozen=True)
class Check:
    """One measure that a claim rests on. A number that cannot be had is ``None``.

    Attributes:
        measure: What is measured.
        rule: Where the claim puts the measure, such as "above 0.5".
        estimate: Its value on the data; for a pool, the mean of its tickers' own values.
        low: The lower end of its 95% interval.
        high: The upper end of its 95% interval.
        verdict: Whether the interval lies inside that region, outside it, or neither.
        reason: Why nothing could be measured, where that is so.
        outcome: The verdict as the book words it. An interval across the region's edge is
            "undecided", and "too little data" is kept for a measure that has none.
    """

    measure: str
    rule: str
    estimate: float | None
    low: float | None
    high: float | None
    verdict: Verdict
    reason: str | None
    outcome: str = ""


@dataclass(frozen=True, repr=False)
class Claim(Shown):
    """One row of the scorecard.

    Attributes:
        number: The claim's number in the book.
        claim: What the paper claims.
        paper: The paper's value of the first measure, if it gives that very measure.
        paper_says: The paper's evidence in words.
        estimate: The first check's value.
        low: The lower end of the first check's interval.
        high: The upper end of the first check's interval.
        verdict: Supported if all checks are, contradicted if any is, else too little data.
            A pool whose tickers disagree too much to be averaged is never supported.
        checks: The measures that decide the claim.
        outcome: The verdict, with "undecided" told from "too little data" as in :class:`Check`.
            It is "withheld" where a flag makes the data meaningless.
        context: Further measures, which do not decide it.
        notes: What the verdict rests on, and which of a pool's tickers go against it.
    """

    number: int
    claim: str
    paper: float | None
    paper_says: str
    estimate: float | None
    low: float | None
    high: float | None
    verdict: Verdict
    checks: tuple[Check, ...]
    outcome: str = ""
    context: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()

    def _table(self) -> Table:
        rows = [(c.measure, c.rule, in_words(c)) for c in (*self.checks, *self.context)]
        title = f"{self.number}. {self.claim} ({self.outcome})"
        return Table(title, rows, ("measure", "claimed", "found (95% interval)"))


class Scorecard(Shown, list[Claim]):
    """A list of the nine claims, which shows as a table."""

    source = ""

    def _table(self) -> Table:
        rows = [
            (one.number, STATEMENTS[one.number].short, one.outcome, in_words(one.checks[0]))
            for one in self
        ]
        header = ("", "claim", "verdict", "first measure (95% interval)")
        return Table(f"Scorecard{self.source}", rows, header)


def in_words(check: Check) -> str:
    if check.estimate is None:
        return f"not measured: {check.reason}"
    ends = (
        "no interval" if check.low is None else f"{plain(check.low, 3)} to {plain(check.high, 3)}"
    )
    return f"{plain(check.estimate, 3)} ({ends})"


def scorecard(study: Study) -> list[Claim]:
    """Judge the paper's nine claims on a study, with 95% intervals.

    An interval describes samples of this length, not the market in the long run. A pool is
    judged by what happens within its tickers.
    """
    require(study)
    card = Scorecard(judge(study, number) for number in STATEMENTS)
    card.source = f" of {title(study)}" + " (FLAGGED DATA)" * any(x.flags for x in study.sessions)
    return card


def judge(study: Study, number: int, *, context: bool = True) -> Claim:
    statement = STATEMENTS[number]
    rules = statement.rules + statement.context * context
    evidence = list(islice(statement.evidence(study), len(rules)))
    measured = [_check(rule, found) for rule, found in zip(rules, evidence, strict=True)]
    checks = tuple(measured[: len(statement.rules)])
    outcome = min((check.outcome for check in checks), key=_WEAKEST_FIRST.index)
    notes = _basis(study, evidence[0])
    if len(study.tickers) > 1:
        paired = zip(statement.rules, evidence, strict=False)
        pooled = [(rule, found) for rule, found in paired if isinstance(found, Pooled)]
        against = _contradicting(pooled, len(study.tickers))
        if outcome == Verdict.SUPPORTED and _only_on_average(pooled, against):
            outcome = UNDECIDED
            notes += (
                "The mean meets the rule, but the tickers disagree too much for it to count.",
            )
        if outcome != Verdict.CONTRADICTED and against.any():
            names = np.array(study.tickers)[against].tolist()
            who = ", ".join(names) if len(names) <= MOST_NAMED else f"{len(names):,} tickers"
            notes += (f"Outside the rule on their own, by two standard errors: {who}.",)
    if unsound(study):
        outcome = WITHHELD
        notes += ("No verdict is given, because the data is flagged.",)
    published = PAPER["claims"][str(number)]
    return Claim(
        number=number,
        claim=statement.text,
        paper=published.get("value"),
        paper_says=published["says"],
        estimate=checks[0].estimate,
        low=checks[0].low,
        high=checks[0].high,
        verdict=Verdict.TOO_LITTLE_DATA if outcome in (UNDECIDED, WITHHELD) else Verdict(outcome),
        checks=checks,
        outcome=outcome,
        context=tuple(measured[len(checks) :]),
        notes=notes,
    )


def _check(rule: Rule, found: Estimate | NoFit) -> Check:
    unknown = Verdict.TOO_LITTLE_DATA
    if isinstance(found, Estimate) and not math.isfinite(found.value):
        found = NoFit("the quantity that it measures does not vary")
    if isinstance(found, NoFit):
        return Check(
            rule.measure, rule.region, None, None, None, unknown, found.reason, unknown.value
        )
    low, high = (end if math.isfinite(end) else None for end in (found.low, found.high))
    verdict = rule.verdict(found)
    outcome = UNDECIDED if verdict == unknown and None not in (low, high) else verdict.value
    return Check(rule.measure, rule.region, found.value, low, high, verdict, None, outcome)


def _basis(study: Study, found: Estimate | NoFit) -> tuple[str, ...]:
    notes, tickers = [], len(study.tickers)
    if isinstance(found, LongMemory):
        notes.append(f"The waves are {found.shortest:,} to {found.longest:,} market orders long.")
        tickers = found.tickers
    elif isinstance(found, Pooled):
        tickers = int(np.count_nonzero(found.weights))
    if tickers < len(study.tickers):
        notes.append(f"Measurable in {tickers:,} of the {len(study.tickers):,} tickers.")
    return tuple(notes)


def _contradicting(pooled: list[tuple[Rule, Pooled]], tickers: int) -> NDArray[np.bool_]:
    """The tickers that lie more than two standard errors outside any of the rules."""
    against = np.zeros(tickers, dtype=bool)
    for rule, found in pooled:
        against |= found.values + 2 * found.errors < rule.above
        against |= found.values - 2 * found.errors > rule.below
    return against


def _only_on_average(pooled: list[tuple[Rule, Pooled]], against: NDArray[np.bool_]) -> bool:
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
