"""Claim 5."""

import numpy as np

from tickreturns.claims.rules import Evidence, Rule, Statement
from tickreturns.intervals import stacked
from tickreturns.statistics.measures import (
    deviation,
    excess_kurtosis,
    ratio,
)
from tickreturns.statistics.within import FEWEST_INTERVALS, split, within
from tickreturns.study import Study
from tickreturns.ticks import Floats


def _evidence(study: Study) -> Evidence:
    def deviations(number: Floats, shuffled: Floats) -> tuple[Floats, Floats]:
        return deviation(number), deviation(shuffled)

    number = study.intervals.number_difference
    yield within(study, excess_kurtosis, number, fewest=FEWEST_INTERVALS)
    shuffled = stacked(study.shuffles, "number_difference")
    # Each ticker in its own scale, or those that move most often would decide.
    scale = np.repeat([one.std() or 1 for one in split(study, shuffled)], study.strata)
    yield within(
        study, deviations, number / scale, shuffled / scale, finish=ratio, fewest=FEWEST_INTERVALS
    )


STATEMENT = Statement(
    "The number difference is close to Gaussian and close to its shuffled twin.",
    "Gaussian ΔN",
    (
        Rule(
            "excess kurtosis of ΔN",
            above=-0.5,
            below=0.5,
            holds="The tails of ΔN are close to Gaussian.",
            fails="The tails of ΔN are not close to Gaussian.",
        ),
        Rule(
            "its standard deviation over the shuffled one",
            above=0.8,
            below=1.25,
            holds="Shuffling changes its scatter little.",
            fails="Shuffling changes its scatter markedly.",
        ),
    ),
    _evidence,
)
