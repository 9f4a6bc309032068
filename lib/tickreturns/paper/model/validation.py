"""The three models, and a plain baseline, judged on sessions that they were not fitted to."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, stdtr

from tickreturns.core.intervals import Intervals
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.within import FEWEST_FOR_TAILS
from tickreturns.core.study import Study, once_per_study, require
from tickreturns.core.ticks import Floats
from tickreturns.paper.model.draws import DRAWS, VARIANTS, Chance, simulated_totals
from tickreturns.paper.model.fit import fit_model

if TYPE_CHECKING:
    import pandas as pd

FOLDS = 5
MODELS = (*VARIANTS, "student")
MOST_GROUPS = 5
TAIL_EDGES = np.array([2, 3, 4, 6])  # in standard deviations of G
DEGREES_OF_FREEDOM = np.geomspace(2.2, 200, 25)


def held_out_scores(study: Study) -> "pd.DataFrame":
    """How well each model foresaw each return, when fitted to other dates than that return's.

    A score is the logarithm of the probability that the model gave to the bin in which the
    absolute return fell: under 2 σ, or beyond 2, 3, 4 or 6 σ (Gneiting and Raftery 2007). Dates are
    dealt into at most five folds. The test is ours; the paper compares its models by eye.

    Returns:
        A row per interval, ready for :func:`attach`, with the columns ``product_score``,
        ``independent_score``, ``conditional_score`` and ``student_score``, the last for a Student t
        fitted to G. They are NaN where no model can be fitted, such as on a single date.
    """
    import pandas as pd

    require(study)
    found = log_scores(study)
    columns = {f"{x}_score": np.nan if isinstance(found, NoFit) else found[x] for x in MODELS}
    return pd.DataFrame(columns, index=range(len(study.intervals)))


@once_per_study
def log_scores(study: Study) -> dict[str, Floats] | NoFit:
    """For each model and interval, the log probability of the bin in which |G| fell.

    Everything below the first edge is one bin, so only the tail is scored, and a model cannot
    gain by making the tail too heavy. A group of tickers that cannot be fitted has NaN.
    """
    data, fewest = study.intervals, FEWEST_FOR_TAILS
    if len(data) < fewest:
        return NoFit(f"it needs {fewest} intervals, and there are {len(data)}")
    scores = {name: np.full(len(data), np.nan) for name in MODELS}
    failures, chance = [], Chance.of(DRAWS, study.seed)
    for group in _alike(study, fewest):
        found = _scores(data, group, chance)
        if isinstance(found, NoFit):
            failures.append(found)
        else:
            for name, values in found.items():
                scores[name][group] = values[group]
    return failures[0] if np.isnan(scores["student"]).all() else scores


def _alike(study: Study, fewest: int) -> list[NDArray[np.bool_]]:
    """The intervals to fit together: a ticker's, or those of tickers that move alike."""
    many = len(study.ticks) > MOST_GROUPS
    enough = max(fewest, len(study.intervals) // MOST_GROUPS * many)
    group, current, held = np.zeros(len(study.ticks), dtype=int), 0, 0
    for place in np.argsort([ticks.move_rate for ticks in study.ticks], kind="stable"):
        if held >= enough:
            current, held = current + 1, 0
        group[place] = current
        held += study.strata[place]
    last = current if held >= fewest else max(current - 1, 0)
    by_interval = np.repeat(np.minimum(group, last), study.strata)
    return [by_interval == number for number in range(last + 1)]


def _scores(data: Intervals, group: NDArray[np.bool_], chance: Chance) -> dict[str, Floats] | NoFit:
    """The group's dates are dealt in turn into folds."""
    dates = np.unique(data.date[group])
    if len(dates) < 2:
        return NoFit("it needs a second date to judge the models on")
    fold, observed = (
        np.searchsorted(dates, data.date) % FOLDS,
        np.searchsorted(TAIL_EDGES, data.size),
    )
    scores = {name: np.empty(len(data)) for name in MODELS}
    for number in range(min(FOLDS, len(dates))):
        held_out, rest = group & (fold == number), group & (fold != number)
        model = fit_model(data, among=rest)
        if isinstance(model, NoFit):
            return NoFit(f"with some dates held out, {model.reason}")
        chances = {"student": _student_chances(data.total[rest])}
        for variant in VARIANTS:
            size = np.abs(simulated_totals(model, variant, chance))
            beyond = (np.count_nonzero(size > x) / len(size) for x in TAIL_EDGES)
            chances[variant] = -np.diff([1, *beyond, 0])
        for name, bins in chances.items():
            # Half a draw in each bin keeps one unforeseen return from deciding everything.
            scores[name][held_out] = np.log(bins + 0.5 / DRAWS)[observed[held_out]]
    return scores


def _student_chances(total: Floats) -> Floats:
    """The bins' chances under the likeliest Student t that has the sample's variance."""
    degrees = DEGREES_OF_FREEDOM
    scale = np.sqrt(np.mean(total**2) * (degrees - 2) / degrees)
    misfit = np.log1p(np.outer(1 / (degrees * scale**2), total**2)).mean(axis=1) * (degrees + 1) / 2
    height = gammaln((degrees + 1) / 2) - gammaln(degrees / 2) - np.log(scale * np.sqrt(degrees))
    best = np.argmax(height - misfit)
    return -np.diff([1, *(2 * stdtr(degrees[best], -TAIL_EDGES / scale[best])), 0])
