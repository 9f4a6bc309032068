"""The three models judged on sessions that they were not fitted to."""

import numpy as np

from tickreturns.model.draws import VARIANTS, Variant
from tickreturns.model.fit import fit_model
from tickreturns.statistics.results import NoFit
from tickreturns.study import Study
from tickreturns.ticks import Floats

FOLDS = 5
TAIL_EDGES = (2, 3, 4, 6)  # in standard deviations of G


def held_out_scores(study: Study) -> dict[Variant, Floats] | NoFit:
    """For each model and interval, the log probability of the bin in which |G| fell.

    Everything below the first edge is one bin, so only the tail is scored, and a model
    cannot gain by making the tail too heavy. The dates are dealt in turn into folds.
    """
    data = study.intervals
    dates, day = np.unique(data.date, return_inverse=True)
    if len(dates) < 2:
        return NoFit("it needs a second date to judge the models on")
    observed = np.searchsorted(TAIL_EDGES, data.size)
    scores = {variant: np.empty(len(data)) for variant in VARIANTS}
    for fold in range(min(FOLDS, len(dates))):
        held_out = day % FOLDS == fold
        model = fit_model(data, among=~held_out)
        if isinstance(model, NoFit):
            return NoFit(f"with some dates held out, {model.reason}")
        for variant in VARIANTS:
            bins = np.searchsorted(TAIL_EDGES, model.draw(variant, seed=study.seed).size)
            # Half a draw in each bin keeps one unforeseen return from deciding everything.
            counts = np.bincount(bins, minlength=len(TAIL_EDGES) + 1) + 0.5
            scores[variant][held_out] = np.log(counts / counts.sum())[observed[held_out]]
    return scores
