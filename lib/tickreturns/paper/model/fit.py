"""The models' parameters, estimated from intervals. None is fitted to G itself."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize, minimize_scalar

from tickreturns.common.arguments import checked
from tickreturns.core.caveats import labelled
from tickreturns.core.intervals import Intervals
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.model.draws import Model, conditional_mean, exposures
from tickreturns.paper.values import PAPER

FEWEST_INTERVALS = 50
FEWEST_BESIDE_BREAK = 20
BETA_RANGE = (0.2, 4.0)
RATE_RANGE = 20  # adapted rates stay within this factor of the fitted ones


@checked
@labelled
def fit_model(
    intervals: Intervals | Study, *, among: NDArray[np.bool_] | None = None
) -> Model | NoFit:
    """Fit all parameters of the three models, or say why the data cannot give them.

    Args:
        intervals: A study, or its intervals.
        among: A mask of the intervals to use; all of them by default.
    """
    if not isinstance(intervals, Intervals):
        intervals = intervals.intervals
    rows = np.ones(len(intervals), dtype=bool) if among is None else among
    step = intervals.step[rows & ~np.isnan(intervals.step)]
    both_ways = rows & ~np.isnan(intervals.asymmetry)
    asymmetry, number = intervals.asymmetry[both_ways], intervals.number_difference[rows]
    if len(asymmetry) < FEWEST_INTERVALS:
        return NoFit(
            f"the model needs {FEWEST_INTERVALS} intervals in which the price moves both ways, "
            f"and there are {len(asymmetry)}"
        )
    knee, product = _break(np.abs(asymmetry)), intervals.product[both_ways]
    if not (step > np.median(step)).any() or not product.any():
        return NoFit("the mean step or the number difference does not vary")
    if not 0 < knee < np.abs(asymmetry).max():
        return NoFit("the steps up and down hardly ever differ in size")
    mean_step = float(step.mean())
    scale, offset = _exponential_tail(step)
    alpha, beta = _power_law(product, asymmetry)
    rates = _two_rates(np.abs(asymmetry), knee, mean_step)
    model = Model(
        mean_step=mean_step,
        step_rate=mean_step / scale,
        step_offset=offset,
        number_mean=float(number.mean()),
        number_std=float(number.std(ddof=1)),
        asymmetry_break=knee,
        asymmetry_rates=rates,
        noise_rates=rates,
        weight=float(intervals.weight[rows].mean()),
        alpha=alpha,
        beta=beta,
        observed_asymmetries=asymmetry,
    )
    return replace(model, noise_rates=_adapted_rates(model, product, np.abs(asymmetry)))


def beta_at_edge(model: Model) -> bool:
    """Whether the search for β ran into the end of its range, so that β is not a measurement."""
    return any(math.isclose(model.beta, end, abs_tol=0.01) for end in BETA_RANGE)


def _exponential_tail(step: Floats) -> tuple[float, float]:
    """The scale and x₀ by maximum likelihood on the upper half, clear of the plateau."""
    threshold = np.median(step)
    above = step > threshold
    scale = float((step[above] - threshold).mean())
    return scale, float(threshold + scale * np.log(above.mean()))


def _break(size: Floats) -> float:
    """The paper's break, moved as far as is needed to leave a sample on each side."""
    ordered = np.sort(size)
    lowest, highest = ordered[FEWEST_BESIDE_BREAK - 1], ordered[-FEWEST_BESIDE_BREAK - 1]
    return float(np.clip(PAPER["model"]["asymmetry_break"], lowest, highest))


def _two_rates(size: Floats, knee: float, unit: float) -> tuple[float, float]:
    """Maximum likelihood: on each side of the break, events divided by exposure."""
    near = (size <= knee).sum() / np.minimum(size, knee).sum()
    far = (size > knee).sum() / np.maximum(size - knee, 0).sum()
    return float(near * unit), float(far * unit)


def _power_law(product: Floats, asymmetry: Floats) -> tuple[float, float]:
    """Least squares on every interval; at a given β, the best α has a closed form."""
    moving = product != 0
    logs, opposed = np.log(np.abs(product[moving])), -(np.sign(product) * asymmetry)[moving]

    def sums(beta: float) -> tuple[float, float]:
        shape = np.exp(beta * logs)
        return float((shape * opposed).sum()), float((shape * shape).sum())

    def unexplained(beta: float) -> float:
        across, squares = sums(beta)
        return -(across**2) / squares

    beta = float(minimize_scalar(unexplained, bounds=BETA_RANGE, options={"xatol": 1e-4}).x)
    across, squares = sums(beta)
    return across / squares, beta


def _adapted_rates(model: Model, product: Floats, size: Floats) -> tuple[float, float]:
    """The rates at which noise plus conditional mean has the data's distribution of sizes.

    The paper gives no procedure. This one maximizes the likelihood of the counts in bins.
    """
    knee = model.asymmetry_break
    eighths = np.linspace(0, 1, 9)[1:-1]
    edges = np.unique(
        [*np.quantile(size[size <= knee], eighths), knee, *np.quantile(size[size > knee], eighths)]
    )
    counts = np.bincount(np.searchsorted(edges, size), minlength=len(edges) + 1)
    shifts = np.abs(conditional_mean(product, model.alpha, model.beta))
    weights, cuts = np.histogram(shifts, 200)
    shifts = (cuts[1:] + cuts[:-1]) / 2

    gaps = np.concatenate([edges[:, None] - shifts, edges[:, None] + shifts], axis=1)
    shares = np.tile(weights, 2) / weights.sum()
    # The noise is above a gap with half the chance that its size is, or 1 less that if negative.
    certain, halves = (gaps < 0) @ shares, np.where(gaps < 0, -shares, shares) / 2
    exposure = exposures(np.abs(gaps), knee) / model.mean_step

    def surprise(log_rates: Floats) -> float:
        beyond = certain + np.vecdot(np.exp(exposure @ -np.exp(log_rates)), halves)
        chances = -np.diff([1, *beyond.tolist(), 0])
        return float(-counts @ np.log(np.maximum(chances, 1e-300)) / len(size))

    start, reach = np.log(model.asymmetry_rates), math.log(RATE_RANGE)
    best = minimize(
        surprise,
        start,
        method="Nelder-Mead",
        bounds=[(rate - reach, rate + reach) for rate in start],
        options={"initial_simplex": start + np.array([[0, 0], [0.3, 0], [0, 0.3]])},
    )
    return math.exp(best.x[0]), math.exp(best.x[1])
