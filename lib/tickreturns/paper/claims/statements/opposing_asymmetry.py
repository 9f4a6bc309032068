"""Claim 8: the asymmetry of the steps opposes the number difference."""

from tickreturns.core.statistics.measures import correlation
from tickreturns.core.statistics.within import FEWEST_INTERVALS, equalize_means, within
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _evidence(study: Study) -> Evidence:
    data = study.intervals
    yield within(
        study, correlation, data.number_difference, data.asymmetry, fewest=FEWEST_INTERVALS
    )


STATEMENT = Statement(
    "The more frequent direction takes the shorter steps.",
    "opposing asymmetry",
    (
        Rule(
            "correlation",
            "correlation of number difference and asymmetry",
            below=-0.1,
            holds="The more frequent direction takes the shorter steps.",
            fails="The more frequent direction does not take markedly shorter steps.",
        ),
    ),
    _evidence,
    limit="The verdict cannot show that traders are cautious. A quote that flickers away and back "
    "gives the same correlation.",
    leverage=lambda study: equalize_means(study, study.intervals.asymmetry**2),
)
