"""Claim 9."""

from tickreturns.core.statistics.measures import mean
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.within import FEWEST_FOR_TAILS, within
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Evidence, Rule, Statement
from tickreturns.paper.model.validation import log_scores


def _gains(study: Study, *rivals: str) -> Evidence:
    scores = log_scores(study)
    for rival in rivals:
        if isinstance(scores, NoFit):
            yield scores
        else:
            gain = 100 * (scores["conditional"] - scores[rival])
            yield within(study, mean, gain, fewest=FEWEST_FOR_TAILS)


STATEMENT = Statement(
    "The conditional model fits the tail better than the other two, on unseen sessions.",
    "best model",
    (
        Rule(
            "over_product",
            "log score gained on the product model, per 100 intervals",
            above=0,
            holds="The conditional model predicts the tail better than the product model.",
            fails="The product model predicts the tail better.",
        ),
        Rule(
            "over_independent",
            "gained on the independent model",
            above=0,
            holds="It predicts the tail better than the independent model.",
            fails="The independent model predicts the tail better.",
        ),
    ),
    lambda study: _gains(study, "product", "independent"),
    context=(
        Rule(
            "over_student",
            "baseline: gained on a Student t fitted to G",
            above=0,
            holds="It even beats a plain curve fitted to the returns themselves.",
            fails="A plain curve fitted to the returns themselves predicts the tail better.",
        ),
    ),
    context_evidence=lambda study: _gains(study, "student"),
    limit="The best of three models need not be a good one.",
)
