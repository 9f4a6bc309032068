"""Claim 7."""

from tickreturns.claims.rules import FEWEST_FOR_TAILS, Evidence, Rule, Statement
from tickreturns.statistics.measures import (
    tail_scatter,
    tail_shape,
)
from tickreturns.statistics.within import within
from tickreturns.study import Study


def _evidence(study: Study) -> Evidence:
    yield within(
        study, tail_scatter, study.intervals.step, finish=tail_shape, fewest=FEWEST_FOR_TAILS
    )


STATEMENT = Statement(
    "The mean step has an exponential tail.",
    "exponential Δg",
    (
        Rule(
            "tail shape ξ of Δg",
            above=-0.15,
            below=0.15,
            holds="The tail of Δg is close to exponential.",
            fails="The tail of Δg is not exponential.",
        ),
    ),
    _evidence,
)
