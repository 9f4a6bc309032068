"""Claim 6."""

import numpy as np

from tickreturns.core.statistics.measures import correlation, signed_square
from tickreturns.core.statistics.within import FEWEST_INTERVALS, within
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _evidence(study: Study) -> Evidence:
    # Where G is zero, so are both quantities. Many such intervals make a correlation by themselves.
    data = study.intervals
    for steps in data.net_steps, np.where(data.total == 0, np.nan, data.net_steps):
        yield within(
            study, correlation, steps, data.net_flow, finish=signed_square, fewest=FEWEST_INTERVALS
        )


STATEMENT = Statement(
    "The number difference follows the market-order flow, in part.",
    "order flow",
    (
        Rule(
            "r2",
            "R² of Δn on Δnᵐ, with the slope's sign",
            above=0.05,
            below=0.9,
            holds="Order flow explains a part of the number difference.",
            fails="Order flow explains next to none of the number difference, or nearly all.",
        ),
        Rule(
            "r2_nonzero",
            "the same where G is not zero",
            above=0.05,
            below=0.9,
            holds="That is not owed to intervals without a return.",
            fails="Among the intervals with a return, it explains next to none, or nearly all.",
        ),
    ),
    _evidence,
)
