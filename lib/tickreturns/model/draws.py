"""The models' parameters, and draws from them."""

from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from tickreturns.display import Shown, Table, plain
from tickreturns.errors import TickReturnsError
from tickreturns.intervals import Returns
from tickreturns.paper import PAPER
from tickreturns.ticks import Floats

Variant = Literal["product", "independent", "conditional"]
VARIANTS: tuple[Variant, ...] = get_args(Variant)
DRAWS = 200_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Model(Shown):
    """The parameters of the paper's three models, in standard deviations of G.

    Attributes:
        mean_step: The mean of Δg, the unit in which all the rates are given.
        step_rate: a in P(Δg > x) = exp(−a (x − x₀) / mean_step).
        step_offset: x₀ in the same formula.
        number_mean: The mean of the Gaussian ΔN.
        number_std: Its standard deviation.
        asymmetry_break: Where the two exponentials of the asymmetry meet.
        asymmetry_rates: a₁ and a₂, below and above the break, fitted to the asymmetry.
        noise_rates: The adapted a₁ and a₂ of the noise around the conditional mean.
        weight: The mean of 2n⁺n⁻/n.
        alpha: α in the conditional mean asymmetry −sgn(x) α abs(x)^β, at x = ΔgΔN.
        beta: β in the same formula.
        observed_asymmetries: Values for the independent model to draw from. Without them
            it uses ``asymmetry_rates``.
    """

    mean_step: float
    step_rate: float
    step_offset: float
    number_mean: float
    number_std: float
    asymmetry_break: float
    asymmetry_rates: tuple[float, float]
    noise_rates: tuple[float, float]
    weight: float
    alpha: float
    beta: float
    observed_asymmetries: Floats | None = field(default=None, repr=False, compare=False)

    @classmethod
    def published(cls) -> "Model":
        """The model at the paper's own parameters."""
        values = PAPER["model"]
        rates = {name: tuple(values[name]) for name in ("asymmetry_rates", "noise_rates")}
        return cls(**values | rates)

    def draw(
        self, variant: Variant = "conditional", *, size: int = DRAWS, seed: int = 0
    ) -> Returns:
        """Simulate intervals. ΔN is continuous and G is not rescaled.

        Args:
            variant: ``"product"`` is ΔgΔN alone, ``"independent"`` adds an independent
                asymmetry, and ``"conditional"`` adds one that depends on ΔgΔN.
            size: The number of intervals.
            seed: Variants drawn with one seed share their Δg and ΔN.
        """
        if variant not in VARIANTS:
            raise TickReturnsError(f"no model {variant!r}: choose from {', '.join(VARIANTS)}")
        rng = np.random.default_rng([seed, 4])
        excess = rng.exponential(self.mean_step / self.step_rate, size)
        step = np.maximum(self.step_offset + excess, 0)  # a fitted x₀ can be negative
        number = rng.normal(self.number_mean, self.number_std, size)
        product = step * number
        if variant == "product":
            asymmetry = np.zeros(size)
        elif variant == "conditional":
            asymmetry = two_sided_noise(self, self.noise_rates, size, rng)
            asymmetry += conditional_mean(product, self.alpha, self.beta)
        elif self.observed_asymmetries is None:
            asymmetry = two_sided_noise(self, self.asymmetry_rates, size, rng)
        else:
            asymmetry = rng.choice(self.observed_asymmetries, size)
        return Returns(product + self.weight * asymmetry, step, number, asymmetry)

    def _table(self) -> Table:
        rows = [
            (name, ", ".join(map(plain, np.atleast_1d(getattr(self, name)).tolist())))
            for name in PAPER["model"]
        ]
        return Table("Model", rows)


def two_sided_noise(
    model: Model, rates: tuple[float, float], size: int, rng: np.random.Generator
) -> Floats:
    near, far = (rate / model.mean_step for rate in rates)
    hazard, at_break = rng.exponential(size=size), near * model.asymmetry_break
    magnitude = np.minimum(hazard, at_break) / near + np.maximum(hazard - at_break, 0) / far
    return magnitude * rng.choice([-1, 1], size)


def conditional_mean(product: Floats, alpha: float, beta: float) -> Floats:
    return -np.sign(product) * alpha * np.abs(product) ** beta


def two_exponentials(x: Floats, rates: tuple[float, float], knee: float, unit: float) -> Floats:
    """P(size > x): one survival function, continuous where its rate changes at ``knee``."""
    return np.exp(-(rates[0] * np.minimum(x, knee) + rates[1] * np.maximum(x - knee, 0)) / unit)
