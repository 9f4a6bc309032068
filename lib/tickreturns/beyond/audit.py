"""The published model at the paper's size: which of the paper's values does it give back?"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tickreturns.core.intervals import Returns
from tickreturns.core.statistics.distributions import exceeding
from tickreturns.core.statistics.ranks import group_count, model_by_rank
from tickreturns.core.statistics.results import Curve
from tickreturns.core.statistics.summary import correlations
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.comparison import Pair, shared_values
from tickreturns.paper.model.draws import (
    VARIANTS,
    Chance,
    Model,
    Variant,
    conditional_mean,
    noise_numbers,
    simulated_totals,
    two_sided_noise,
)
from tickreturns.paper.values import PAPER

SAMPLES, SAMPLES_A_READING = 100, 25
TOLERANCE = 0.1  # the paper rounds most values, and reads some off its plots
CORRELATION_TOLERANCE = 0.05
LEVELS = np.array([2.0, 3.0, 4.0, 6.0])
BATCHES, DRAWS_A_BATCH = 16, 250_000  # drawn in batches, to need little memory
SYMBOLS = {"step": "Δg", "number_difference": "ΔN", "product": "ΔgΔN", "asymmetry": "Δg⁺ − Δg⁻"}


@dataclass(frozen=True)
class Finding:
    """A published value beside the middle 90% of what the model's samples give."""

    key: str
    quantity: str
    paper: float
    median: float
    low: float
    high: float
    reproduced: bool | None  # None when too near the edge for these samples to tell
    share_above: float  # of the samples that exceed the published value


@cache  # the same in every edition
def audit(seed: int) -> tuple[list[Finding], list[Finding]]:
    """The findings on the paper's single values, and on its table of correlations."""
    model, size = Model.published(), PAPER["intervals"]
    values, table = [], []
    for number in range(SAMPLES):
        draws = model.draw(size=size, seed=seed * SAMPLES + number)
        values.append(
            [Pair("standard deviation of G", 1, draws.total.std()), *shared_values(draws)]
        )
        table.append(_correlation_pairs(draws))
    return (
        [_finding(pairs, TOLERANCE * abs(pairs[0].paper)) for pairs in zip(*values, strict=True)],
        [_finding(pairs, CORRELATION_TOLERANCE) for pairs in zip(*table, strict=True)],
    )


def _correlation_pairs(draws: Returns) -> list[Pair]:
    pairs = []
    for key, published in PAPER["correlations"].items():
        first, second = key.split(":")
        plain, absolute = correlations(draws, first, second)
        left, right = SYMBOLS[first], SYMBOLS[second]
        pairs.append(Pair(f"{left} with {right}", published[0], plain))
        pairs.append(Pair(f"|{left}| with |{right}|", published[1], absolute))
    return pairs


def _finding(pairs: tuple[Pair, ...], slack: float) -> Finding:
    """One value, from its pair in each sample. A median within ``slack`` of the paper's agrees."""
    paper, samples = pairs[0].paper, np.array([pair.ours for pair in pairs], dtype=float)
    low, median, high = map(float, np.quantile(samples, [0.05, 0.5, 0.95]))
    above = float((samples > paper).mean())
    margin = min(above, 1 - above) - 0.05  # how far inside the middle 90% the paper's value is
    standard_error = (0.05 * 0.95 / len(samples)) ** 0.5
    reproduced: bool | None = margin > 0
    if abs(median - paper) <= slack:
        reproduced = True
    elif abs(margin) <= 2 * standard_error:
        reproduced = None
    return Finding(pairs[0].key, pairs[0].quantity, paper, median, low, high, reproduced, above)


def _one_density(model: Model, size: int, rng: np.random.Generator) -> Floats:
    """The two exponentials as one density, continuous at the break."""
    near, far = (rate / model.mean_step for rate in model.noise_rates)
    at_break = np.exp(-near * model.asymmetry_break)
    beyond = at_break / far / ((1 - at_break) / near + at_break / far)
    inner = -np.log1p(-(1 - at_break) * rng.random(size)) / near
    outer = model.asymmetry_break + rng.exponential(1 / far, size)
    return np.where(rng.random(size) < beyond, outer, inner)


def _cut_off(model: Model, size: int, rng: np.random.Generator) -> Floats:
    """Our reading, but for noise that never exceeds twice the break."""
    return np.minimum(_one_tail(model, size, rng), 2 * model.asymmetry_break)


def _one_tail(model: Model, size: int, rng: np.random.Generator) -> Floats:
    return np.abs(two_sided_noise(model, model.noise_rates, *noise_numbers(size, rng)))


READINGS = {
    "one tail (ours)": _one_tail,
    "one density": _one_density,
    "one tail, cut off": _cut_off,
}
CLAIMED = ("growth", "peak", "top", "least_size", "greatest_size")  # what Figs. 3, 6 and 9 show


@cache
def by_reading(seed: int) -> dict[str, dict[str, Finding]]:
    """The values of the three figures that the paper claims, under each reading of its noise."""
    model, size = Model.published(), PAPER["intervals"]
    samples: dict[str, list[list[Pair]]] = {name: [] for name in READINGS}
    for number in range(SAMPLES_A_READING):
        base = model.draw("product", size=size, seed=seed * SAMPLES + number)
        rng = np.random.default_rng([seed, number, 8])
        mean = conditional_mean(base.product, model.alpha, model.beta)
        sign = rng.choice([-1, 1], size)
        for name, noise in READINGS.items():
            asymmetry = mean + sign * noise(model, size, rng)
            draws = replace(
                base, total=base.product + model.weight * asymmetry, asymmetry=asymmetry
            )
            peak = model_by_rank(draws, "net_steps", group_count(size)).y.max()
            pairs = [*shared_values(draws), Pair("", PAPER["top_net_steps"], peak, "peak")]
            samples[name].append([pair for pair in pairs if pair.key in CLAIMED])
    return {
        name: {
            pairs[0].key: _finding(pairs, TOLERANCE * pairs[0].paper)
            for pairs in zip(*rows, strict=True)
        }
        for name, rows in samples.items()
    }


def published_ranks(seed: int) -> tuple[Curve, Curve]:
    """The model's curves of Figs. 3 and 6, at the paper's size and smoothing."""
    draws = Model.published().draw(size=PAPER["intervals"], seed=seed)
    groups = group_count(len(draws))
    return model_by_rank(draws, "step", groups), model_by_rank(draws, "net_steps", groups)


@dataclass(frozen=True)
class TailRow:
    label: str
    deviation: float
    chances: Floats  # P(|G| > x) at LEVELS


@cache
def published_models(seed: int) -> list[TailRow]:
    """The tails of the paper's three models."""
    return _simulated_tails({variant: (Model.published(), variant) for variant in VARIANTS}, seed)


@cache
def rate_sensitivity(seed: int) -> list[TailRow]:
    """The conditional model, as published and with each adapted rate swapped for the fitted one."""
    model = Model.published()
    adapted, fitted = model.noise_rates, model.asymmetry_rates
    swaps = adapted, (fitted[0], adapted[1]), (adapted[0], fitted[1]), fitted
    models: dict[str, tuple[Model, Variant]] = {
        f"{near:g} and {far:g}": (replace(model, noise_rates=(near, far)), "conditional")
        for near, far in swaps
    }
    return _simulated_tails(models, seed)


def _simulated_tails(models: dict[str, tuple[Model, Variant]], seed: int) -> list[TailRow]:
    """A row for each labelled model. They all use the same random numbers."""
    batches: dict[str, list[TailRow]] = {label: [] for label in models}
    for batch in range(BATCHES):
        chance = Chance.of(DRAWS_A_BATCH, seed * BATCHES + batch)
        for label, (model, variant) in models.items():
            batches[label].append(_row(label, simulated_totals(model, variant, chance)))
    return [
        TailRow(
            label,
            deviation=float(np.sqrt(np.mean([row.deviation**2 for row in rows]))),
            chances=np.mean([row.chances for row in rows], axis=0),
        )
        for label, rows in batches.items()
    ]


def beside_data(study: Study) -> list[TailRow]:
    ours = "our simulated data" if study.simulated else "our data"
    return [
        _row(ours, study.intervals.total),
        replace(rate_sensitivity(study.seed)[0], label="model (simulated)"),
    ]


def _row(label: str, total: Floats) -> TailRow:
    return TailRow(label, float(total.std(ddof=1)), exceeding(np.abs(total), LEVELS))
