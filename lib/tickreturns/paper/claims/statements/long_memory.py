"""Claim 4. Slow decay imitates it only within days, and a shift of level only across them."""

from tickreturns.core.statistics.autocorrelation import wavelet_exponent
from tickreturns.core.statistics.results import or_missing
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Evidence, Rule, Statement
from tickreturns.paper.statistics.local_whittle import across_days, within_days

LONG = 0.8  # an exponent, with a margin from the 1 of no long memory


def _evidence(study: Study) -> Evidence:
    yield within_days(study)
    yield across_days(study)


def _doubt(study: Study) -> str:
    if or_missing(across_days(study)).high < 0:
        return "No stationary series has an exponent clearly below zero: the level has moved."
    if not or_missing(across_days(study, less_one_shift=True)).value < LONG:
        return "One shift of the level would explain what is seen across days."
    return ""


def _persistence(study: Study) -> Evidence:
    yield wavelet_exponent(study, steps_only=True)


STATEMENT = Statement(
    "Step sizes have long memory.",
    "long memory",
    (
        Rule(
            "within_days",
            "memory exponent γ within days",
            below=LONG,
            holds="Within a day, the width is remembered beyond the daily pattern.",
            fails="Within a day, the width is all but forgotten over these spans.",
        ),
        Rule(
            "across_days",
            "the same across days",
            below=LONG,
            holds="It is remembered from week to week.",
            fails="One day's width says next to nothing of the following days'.",
        ),
    ),
    _evidence,
    context=(
        Rule(
            "persistence",
            "persistence: the exponent over 50 to 800 steps",
            below=LONG,
            holds="Steps stay wide or narrow for hundreds of orders, whatever the cause.",
            fails="The width of the steps does not last for hundreds of orders.",
        ),
    ),
    context_evidence=_persistence,
    doubt=_doubt,
    limit="Memory that fades within a day, together with shifts of level, can still pass for it.",
)
