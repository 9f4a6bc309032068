"""Claim 8."""

from tickreturns.core.statistics.measures import correlation
from tickreturns.core.statistics.within import FEWEST_INTERVALS, levelled, within
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _evidence(study: Study) -> Evidence:
    data = study.intervals
    yield within(
        study, correlation, data.number_difference, data.asymmetry, fewest=FEWEST_INTERVALS
    )


STATEMENT = Statement(
    "The step asymmetry opposes the number difference.",
    "opposing asymmetry",
    (
        Rule(
            "correlation",
            "correlation of ΔN with Δg⁺ − Δg⁻",
            below=-0.1,
            holds="The more frequent direction takes the smaller steps.",
            fails="The more frequent direction does not take markedly smaller steps.",
        ),
    ),
    _evidence,
    limit="It cannot show that traders are cautious: a quote that flickers away and back gives "
    "the same correlation.",
    leverage=lambda study: levelled(study, study.intervals.asymmetry**2),
)
