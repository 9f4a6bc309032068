"""Claim 5: the number difference is close to Gaussian, and close to its shuffled twin."""

import numpy as np

from tickreturns.core.intervals import stack_quantity
from tickreturns.core.statistics.measures import excess_kurtosis, mean, ratio, std
from tickreturns.core.statistics.within import FEWEST_INTERVALS, equalize_means, within
from tickreturns.core.study import Study
from tickreturns.core.surrogates import shuffled_by
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _evidence(study: Study) -> Evidence:
    def scatters(number: Floats, shuffled: Floats, moves: Floats) -> tuple[Floats, Floats]:
        # In units of the scatter of coin tosses, so that busy tickers do not outweigh the rest.
        tosses = np.sqrt(mean(moves))
        return ratio(std(number), tosses), ratio(std(shuffled), tosses)

    number, moves = study.intervals.number_difference, study.intervals.moves
    yield within(study, excess_kurtosis, number, fewest=FEWEST_INTERVALS)
    shuffled = stack_quantity(shuffled_by(study, "plain"), "number_difference")
    yield within(study, scatters, number, shuffled, moves, finish=ratio, fewest=FEWEST_INTERVALS)


STATEMENT = Statement(
    "Steps up and down add up like coin tosses.",
    "coin tosses",
    (
        Rule(
            "kurtosis",
            "excess kurtosis of the number difference",
            above=-0.5,
            below=0.5,
            holds="Its tails are close to Gaussian.",
            fails="Its tails are not close to Gaussian.",
        ),
        Rule(
            "std_ratio",
            "standard deviation of the number difference, relative to shuffled data",
            above=0.8,
            below=1.25,
            holds="Shuffling changes its scatter little.",
            fails="Shuffling changes its scatter markedly.",
        ),
    ),
    _evidence,
    leverage=lambda study: equalize_means(study, study.intervals.number_difference**2) ** 2,
)
