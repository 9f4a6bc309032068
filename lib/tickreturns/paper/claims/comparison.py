"""Each value that the paper publishes, measured in the same way on data or on a model."""

import math
from dataclasses import dataclass

import numpy as np

from tickreturns.core.intervals import Intervals, Returns
from tickreturns.core.statistics.autocorrelation import size_memory
from tickreturns.core.statistics.measures import correlation, mean, ratio
from tickreturns.core.statistics.ranks import group_count, group_means
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.summary import largest_returns
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.model.draws import Model
from tickreturns.paper.model.fit import beta_at_edge
from tickreturns.paper.values import PAPER

LIKE_SIZE = 3  # a factor on the number of intervals


@dataclass(frozen=True)
class Pair:
    """A published value beside ours."""

    quantity: str
    paper: float
    ours: float | NoFit
    key: str = ""  # names a value of the extremes


def shared_values(returns: Returns) -> list[Pair]:
    """The values that a model has as well as data. "Top" is the last group of the rank plots."""
    size, net_steps, published = returns.size, returns.net_steps, PAPER["largest"]
    top = largest_returns(returns, published["count"])
    pairs = [
        Pair("R² of |G| on Δg", PAPER["r2_return_step"], _r_squared(size, returns.step)),
        Pair("Δg, top over lower half", PAPER["step_growth"], _rise(size, returns.step), "growth"),
        Pair("R² of |G| on Δn", PAPER["r2_return_number"], _r_squared(size, net_steps)),
        Pair("Δn at the top", PAPER["top_net_steps"], _top(size, net_steps), "top"),
    ]
    for name, symbol in (("size", "|G|"), ("step", "Δg"), ("net_steps", "Δn")):
        for end, word in enumerate(("least", "greatest")):
            label = f"{word} {symbol} of the {published['count']} largest"
            if top.count != published["count"]:
                label += f" (ours: {top.count})"
            pairs.append(
                Pair(label, published[name][end], getattr(top, name)[end], f"{word}_{name}")
            )
    return pairs


def model_values(model: Model | NoFit) -> list[Pair]:
    """The published parameters of the model, beside those of a fitted one."""
    published = Model.published()

    def pair(label: str, name: str, place: int = 0) -> Pair:
        def read(source: Model) -> float:
            return float(np.atleast_1d(getattr(source, name))[place])

        if isinstance(model, Model) and name in ("alpha", "beta") and beta_at_edge(model):
            return Pair(label, read(published), NoFit("no power law fits"))
        return Pair(label, read(published), model if isinstance(model, NoFit) else read(model))

    return [
        pair("mean of Δg", "mean_step"),
        pair("tail rate a", "step_rate"),
        pair("tail offset x₀", "step_offset"),
        pair("mean of ΔN", "number_mean"),
        pair("standard deviation of ΔN", "number_std"),
        pair("break of the asymmetry", "asymmetry_break"),
        pair("fitted a₁", "asymmetry_rates", 0),
        pair("fitted a₂", "asymmetry_rates", 1),
        pair("adapted a₁", "noise_rates", 0),
        pair("adapted a₂", "noise_rates", 1),
        pair("mean weight 2n⁺n⁻/n", "weight"),
        pair("α", "alpha"),
        pair("β", "beta"),
    ]


def data_values(study: Study) -> list[Pair]:
    """The values of Sections III to V. Those of the extremes need a sample like the paper's."""
    data: Intervals = study.intervals
    size, growth = data.size, PAPER["largest_ticks_growth"]
    shared = shared_values(data)
    pairs = [
        Pair("intervals", PAPER["intervals"], len(data)),
        Pair(
            "decay exponent of the autocorrelation",
            PAPER["memory_exponent"],
            size_memory(study).exponent,
        ),
        *(pair for pair in shared if not pair.key),
        Pair("R² of Δn on Δnᵐ", PAPER["r2_number_flow"], _r_squared(data.net_steps, data.net_flow)),
        Pair(
            "standard deviation of ΔN",
            PAPER["model"]["number_std"],
            float(data.number_difference.std(ddof=1)),
        ),
    ]
    if not reaches_as_far(study):
        return pairs
    return [
        *pairs,
        Pair(
            "largest step with G, top over lower half", growth, _rise(size, data.largest_with[:, 0])
        ),
        Pair("the same against G", growth, _rise(size, data.largest_against[:, 0])),
        Pair(
            "sum of the five largest with G, at the top",
            PAPER["five_largest_sum"],
            _top(size, np.nansum(data.largest_with, axis=1)),
        ),
        *(pair for pair in shared if pair.key),
    ]


def reaches_as_far(study: Study) -> bool:
    """Whether the sample's extremes are about as extreme as the paper's."""
    return 1 / LIKE_SIZE <= len(study.intervals) / PAPER["intervals"] <= LIKE_SIZE


def _r_squared(first: Floats, second: Floats) -> float:
    return float(correlation(first, second) ** 2)


def _top(size: Floats, values: Floats) -> float:
    """Return the mean of ``values`` in the rank plots' last group, that of the largest returns.

    This equals the last of :func:`group_means`, but sorts only if the group's edge cuts a tie.
    """
    groups = group_count(len(size))
    below = (groups - 1) * len(size) // groups
    top = size >= np.partition(size, below)[below]
    tied = np.count_nonzero(top) > len(size) - below
    return float(group_means(size, values, groups)[-1] if tied else mean(values[top]))


def _rise(size: Floats, values: Floats) -> float:
    """Return the mean of ``values`` in the last group, over that in the smaller half of returns."""
    defined = size[~np.isnan(values)]
    if not len(defined):
        return math.nan
    return float(ratio(_top(size, values), mean(values, size <= np.median(defined))))
