"""Claim 2. The fourth power is the weight that a return has in the kurtosis."""

import numpy as np

from tickreturns.claims.rules import FEWEST_FOR_TAILS, Evidence, Rule, Statement
from tickreturns.statistics.measures import (
    large,
    mean,
    ratio,
)
from tickreturns.statistics.within import split, within
from tickreturns.study import Study
from tickreturns.ticks import Floats


def _evidence(study: Study) -> Evidence:
    def weighted(size: Floats, share: Floats) -> tuple[Floats, Floats]:
        weight = (size * size) ** 2
        return mean(weight * share), mean(weight, ~np.isnan(share))

    def when_large(size: Floats, share: Floats) -> Floats:
        return mean(share, large(size))

    data = study.intervals
    share = np.minimum(ratio(data.largest_with[:, 0], data.size), 1)
    # A jump inflates a thin ticker's own σ, and would hide among calm tickers if scaled by that.
    calm = np.repeat([np.sqrt(one.mean()) for one in split(study, data.diffusion)], study.strata)
    share = np.where(data.total == 0, 0 * data.step, share)
    yield within(study, weighted, data.size / calm, share, finish=ratio, fewest=FEWEST_FOR_TAILS)
    yield within(study, when_large, data.size, share, fewest=FEWEST_FOR_TAILS)


STATEMENT = Statement(
    "Large returns are not made by single jumps.",
    "no single jumps",
    (
        Rule(
            "largest step's share of the return, weighted by G⁴",
            below=0.5,
            holds="No one step makes most of the returns that make the tail.",
            fails="One step makes most of the returns that make the tail.",
        ),
    ),
    _evidence,
    context=(
        Rule(
            "its plain mean over the largest 5% of returns",
            below=0.5,
            holds="An ordinary large return is no single jump.",
            fails="Even an ordinary large return is mostly one step.",
        ),
    ),
    limit="Jumps too rare to occur in the sample cannot be ruled out.",
)
