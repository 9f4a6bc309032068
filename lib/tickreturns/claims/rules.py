"""What each claim says, and what would count for or against it.

A rule names a measure and the region in which the claim puts it. Every region keeps a margin
from "no effect", so that data without the effect can contradict the claim.
"""

import math
from dataclasses import dataclass
from enum import StrEnum

from tickreturns.statistics.results import Estimate

FEWEST_INTERVALS = 50
FEWEST_FOR_TAILS = 200  # ten large returns


class Verdict(StrEnum):
    """What the data says of a claim. Each member is also the string that it stands for."""

    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    TOO_LITTLE_DATA = "too little data"


@dataclass(frozen=True)
class Rule:
    measure: str
    above: float = -math.inf
    below: float = math.inf

    @property
    def region(self) -> str:
        if self.below == math.inf:
            return f"above {self.above:g}"
        if self.above == -math.inf:
            return f"below {self.below:g}"
        return f"between {self.above:g} and {self.below:g}"

    def verdict(self, estimate: Estimate) -> Verdict:
        """The whole interval must lie inside the region to support, or outside to contradict."""
        if self.above < estimate.low and estimate.high < self.below:
            return Verdict.SUPPORTED
        if estimate.high < self.above or self.below < estimate.low:
            return Verdict.CONTRADICTED
        return Verdict.TOO_LITTLE_DATA


@dataclass(frozen=True)
class Statement:
    text: str
    short: str
    fewest: int  # intervals
    rules: tuple[Rule, ...]


STATEMENTS = {
    1: Statement(
        "Returns stay heavy-tailed at a fixed number of trades, and shuffling thins the tails.",
        "heavy tails",
        FEWEST_FOR_TAILS,
        (
            Rule("excess kurtosis of G", above=0.25),
            Rule("its drop on shuffling", above=0.1),
        ),
    ),
    2: Statement(
        "Large returns are not made by single jumps.",
        "no single jumps",
        FEWEST_FOR_TAILS,
        (Rule("largest step as a share of a large return", below=0.5),),
    ),
    3: Statement(
        "The mean step grows with the return, beyond what shuffling gives.",
        "wider steps",
        FEWEST_FOR_TAILS,
        (Rule("growth of Δg over its growth when shuffled", above=1.1),),
    ),
    4: Statement(
        "Step sizes have long memory.",
        "long memory",
        0,  # its estimator counts ticks, not intervals
        (
            Rule("memory exponent γ of |δg|", below=0.8),
            Rule("the same for the non-zero steps alone", below=0.8),
        ),
    ),
    5: Statement(
        "The number difference is close to Gaussian and close to its shuffled twin.",
        "Gaussian ΔN",
        FEWEST_INTERVALS,
        (
            Rule("excess kurtosis of ΔN", above=-0.5, below=0.5),
            Rule("its standard deviation over the shuffled one", above=0.8, below=1.25),
        ),
    ),
    6: Statement(
        "The number difference follows the market-order flow, in part.",
        "order flow",
        FEWEST_INTERVALS,
        (
            Rule("R² of Δn on Δnᵐ, with the slope's sign", above=0.05, below=0.9),
            Rule("the same where G is not zero", above=0.05, below=0.9),
        ),
    ),
    7: Statement(
        "The mean step has an exponential tail.",
        "exponential Δg",
        FEWEST_FOR_TAILS,
        (Rule("tail shape ξ of Δg", above=-0.15, below=0.15),),
    ),
    8: Statement(
        "The step asymmetry opposes the number difference.",
        "opposing asymmetry",
        FEWEST_INTERVALS,
        (Rule("correlation of ΔN with Δg⁺ − Δg⁻", below=-0.1),),
    ),
    9: Statement(
        "The conditional model fits the tail better than the other two, on unseen sessions.",
        "best model",
        FEWEST_FOR_TAILS,
        (
            Rule("log score gained on the product model, per 100 intervals", above=0),
            Rule("gained on the independent model", above=0),
        ),
    ),
}
