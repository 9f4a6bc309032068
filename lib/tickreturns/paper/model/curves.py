"""The data beside the fitted model: the numbers of Figs. 8, 9 and 10."""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.caveats import disparate_move_rates
from tickreturns.core.intervals import Returns
from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.distributions import gaussian_survival, histogram, levels, survival
from tickreturns.core.statistics.measures import ratio
from tickreturns.core.statistics.ranks import group_count, group_curve
from tickreturns.core.statistics.results import Curve, NoFit
from tickreturns.core.statistics.within import split_by_ticker
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats
from tickreturns.paper.model.draws import (
    VARIANTS,
    Chance,
    Model,
    Variant,
    conditional_mean,
    simulated_totals,
    two_exponentials,
)
from tickreturns.paper.model.fit import fit_model

TAIL_DRAWS = 1_000_000


def simulated(study: Study, model: Model | NoFit) -> Returns | NoFit:
    """Draws of the conditional model, which Figs. 3 and 6 set beside the data."""
    if disparate_move_rates(study):
        return NoFit("one model cannot stand for tickers as unlike as these")
    return model if isinstance(model, NoFit) else model.draw(seed=study.seed)


@dataclass(frozen=True)
class Ingredients:
    """Fig. 8. ``fitted`` holds the model's curves by name, and is empty without a model."""

    step: Curve
    number: Curve
    positive: Curve
    negative: Curve
    fitted: dict[str, Curve]


def ingredients(study: Study, model: Model | NoFit) -> Ingredients:
    data, bootstrap = study.intervals, BlockBootstrap.of(study)
    steps, sizes = levels(data.step), levels(np.abs(data.asymmetry))
    number = histogram(data.number_difference)
    positive, negative = (
        survival(np.where(values > 0, values, np.nan), sizes, bootstrap)
        for values in (data.asymmetry, -data.asymmetry)
    )
    fitted = {}
    if isinstance(model, Model):
        excess = np.maximum(steps - model.step_offset, 0) / model.mean_step
        x = np.linspace(number.x[0], number.x[-1], 100)
        z = ratio(x - model.number_mean, model.number_std)
        knee, unit = model.asymmetry_break, model.mean_step
        fitted = {
            "step": Curve(steps, np.exp(-model.step_rate * excess)),
            "number": Curve(x, ratio(np.exp(-(z**2) / 2), model.number_std * np.sqrt(2 * np.pi))),
            "asymmetry": Curve(sizes, two_exponentials(sizes, model.asymmetry_rates, knee, unit)),
            "simulated": survival(np.abs(model.draw(seed=study.seed).asymmetry), sizes),
        }
    return Ingredients(survival(data.step, steps, bootstrap), number, positive, negative, fitted)


@dataclass(frozen=True)
class ModelTails:
    """Fig. 9: P(|G| > x)."""

    data: Curve | None
    models: dict[Variant, Curve]
    gaussian: Curve


def model_tails(study: Study, model: Model | NoFit) -> ModelTails:
    x = levels(study.intervals.size, 25)
    models = {} if isinstance(model, NoFit) else _tails(model, x, study.seed)
    data = survival(study.intervals.size, x, BlockBootstrap.of(study))
    return ModelTails(data, models, gaussian_survival(x))


@once_per_study
def fitted_tails(study: Study) -> ModelTails:
    return model_tails(study, fit_model(study))


def published_tails(seed: int) -> ModelTails:
    x = np.linspace(0, 8, 25)
    return ModelTails(None, _tails(Model.published(), x, seed), gaussian_survival(x))


def _tails(model: Model, x: Floats, seed: int) -> dict[Variant, Curve]:
    chance = Chance.of(TAIL_DRAWS, seed)
    return {
        variant: survival(np.abs(simulated_totals(model, variant, chance)), x)
        for variant in VARIANTS
    }


@dataclass(frozen=True)
class ConditionalAsymmetry:
    """Fig. 10: the mean asymmetry in groups of similar ΔgΔN."""

    data: Curve
    fitted: Curve | None
    published: Curve


def conditional_asymmetry(study: Study, model: Model | NoFit) -> ConditionalAsymmetry | NoFit:
    data = study.intervals
    defined = ~np.isnan(data.asymmetry)
    if defined.sum() < 2:
        return NoFit("fewer than two intervals have steps in both directions")
    product, asymmetry = data.product[defined], data.asymmetry[defined]
    strata = [int(part.sum()) for part in split_by_ticker(study, defined)]
    groups = min(group_count(len(product)), 60)
    curve = group_curve(BlockBootstrap(strata, study.seed), product, asymmetry, groups)
    x = np.linspace(curve.x[0], curve.x[-1], 101)

    def line(source: Model) -> Curve:
        return Curve(x, conditional_mean(x, source.alpha, source.beta))

    fitted = line(model) if isinstance(model, Model) else None
    return ConditionalAsymmetry(curve, fitted, line(Model.published()))
