"""The scorecard: each claim's rules applied to the evidence."""

import math
from dataclasses import dataclass

import numpy as np

from tickreturns.claims.evidence import EVIDENCE, NEEDED_QUANTITY, Evidence
from tickreturns.claims.rules import STATEMENTS, Rule, Verdict
from tickreturns.paper import PAPER
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study


@dataclass(frozen=True)
class Check:
    """One measure that a claim rests on. A number that cannot be had is ``None``.

    Attributes:
        measure: What is measured.
        rule: Where the claim puts the measure, such as "above 0.5".
        estimate: Its value on the data.
        low: The lower end of its 95% interval.
        high: The upper end of its 95% interval.
        verdict: Whether the interval lies inside that region, outside it, or across its edge.
        reason: Why nothing could be measured, where that is so.
    """

    measure: str
    rule: str
    estimate: float | None
    low: float | None
    high: float | None
    verdict: Verdict
    reason: str | None


@dataclass(frozen=True)
class Claim:
    """One row of the scorecard.

    Attributes:
        number: The claim's number in the book.
        claim: What the paper claims.
        paper: The paper's value of the first measure, if it gives or implies one.
        paper_says: The paper's evidence in words.
        estimate: The first check's value.
        low: The lower end of the first check's interval.
        high: The upper end of the first check's interval.
        verdict: Supported if all checks are, contradicted if any is, else too little data.
        checks: Every measure of the claim.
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


def scorecard(study: Study) -> list[Claim]:
    """Judge the paper's nine claims on a study, with block-bootstrap intervals."""
    return [judge(study, number) for number in STATEMENTS]


def judge(study: Study, number: int) -> Claim:
    statement, evidence = STATEMENTS[number], _evidence(study, number)
    parts = (evidence,) * len(statement.rules) if isinstance(evidence, NoFit) else evidence
    checks = tuple(_check(rule, part) for rule, part in zip(statement.rules, parts, strict=True))
    verdicts = {check.verdict for check in checks}
    weakest_first = (Verdict.CONTRADICTED, Verdict.TOO_LITTLE_DATA, Verdict.SUPPORTED)
    published = PAPER["claims"][str(number)]
    return Claim(
        number=number,
        claim=statement.text,
        paper=published.get("value"),
        paper_says=published["says"],
        estimate=checks[0].estimate,
        low=checks[0].low,
        high=checks[0].high,
        verdict=next(verdict for verdict in weakest_first if verdict in verdicts),
        checks=checks,
    )


def _evidence(study: Study, number: int) -> Evidence:
    values = getattr(study.intervals, NEEDED_QUANTITY.get(number, "total"))
    usable, fewest = int((~np.isnan(values)).sum()), STATEMENTS[number].fewest
    if usable < fewest:
        kind = "intervals" if usable == len(values) else "intervals with enough price moves"
        return NoFit(f"it needs {fewest} {kind}, and there are {usable}")
    return EVIDENCE[number](study)


def _check(rule: Rule, found: Estimate | NoFit) -> Check:
    if isinstance(found, Estimate) and not math.isfinite(found.value):
        found = NoFit("the quantity that it measures does not vary")
    if isinstance(found, NoFit):
        verdict = Verdict.TOO_LITTLE_DATA
        return Check(rule.measure, rule.region, None, None, None, verdict, found.reason)
    low, high = (end if math.isfinite(end) else None for end in (found.low, found.high))
    return Check(rule.measure, rule.region, found.value, low, high, rule.verdict(found), None)
