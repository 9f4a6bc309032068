"""Claim 2. The fourth power is the weight that a return has in the kurtosis."""

import numpy as np

from tickreturns.core.intervals import Intervals
from tickreturns.core.statistics.measures import large, mean, ratio
from tickreturns.core.statistics.within import FEWEST_FOR_TAILS, split_by_ticker, within
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _weights(size: Floats, diffusion: Floats) -> Floats:
    # A jump inflates a thin ticker's own σ, and would hide among calm tickers if scaled by that.
    return ratio(size * size, mean(diffusion)[..., None]) ** 2


def _leverage(study: Study) -> Floats:
    data = study.intervals
    return np.concatenate(
        list(
            map(_weights, split_by_ticker(study, data.size), split_by_ticker(study, data.diffusion))
        )
    )


def _share(data: Intervals, part: Floats) -> Floats:
    return np.where(data.total == 0, 0 * data.step, np.minimum(ratio(part, data.size), 1))


def _evidence(study: Study) -> Evidence:
    def weighted(size: Floats, diffusion: Floats, share: Floats) -> tuple[Floats, Floats]:
        weight = _weights(size, diffusion)
        return mean(weight * share), mean(weight)

    data = study.intervals
    for part in data.largest_step, data.largest_sweep:
        series, moved = (
            (data.size, data.diffusion, np.nan_to_num(_share(data, part))),
            data.moves > 0,
        )
        yield within(study, weighted, *series, finish=ratio, fewest=FEWEST_FOR_TAILS, counted=moved)


def _unweighted(study: Study) -> Evidence:
    def when_large(size: Floats, share: Floats) -> Floats:
        return mean(share, large(size))

    data = study.intervals
    share = _share(data, data.largest_step)
    yield within(study, when_large, data.size, share, fewest=FEWEST_FOR_TAILS)


STATEMENT = Statement(
    "Large returns are not single jumps.",
    "no single jumps",
    (
        Rule(
            "step_share",
            "share of the largest step",
            below=0.5,
            holds="No single step makes most of a large return.",
            fails="One step makes most of a large return.",
        ),
        Rule(
            "sweep_share",
            "share of three orders in a row",
            below=0.5,
            holds="No three orders in a row make most of a large return.",
            fails="Three orders in a row make most of a large return.",
        ),
    ),
    _evidence,
    context=(
        Rule(
            "plain_share",
            "unweighted share of the largest step, in the largest 5% of returns",
            below=0.5,
            holds="An ordinary large return is no single jump.",
            fails="Even an ordinary large return is mostly one step.",
        ),
    ),
    context_evidence=_unweighted,
    limit="Jumps too rare to occur in the sample cannot be ruled out.",
    leverage=_leverage,
)
