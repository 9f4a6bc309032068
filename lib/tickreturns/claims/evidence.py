"""The measures that the rules name, estimated with their intervals."""

from collections.abc import Callable

import numpy as np

from tickreturns.model.validation import held_out_scores
from tickreturns.statistics import measures
from tickreturns.statistics.bootstrap import Bootstrap
from tickreturns.statistics.measures import excess_kurtosis, growth, ratio
from tickreturns.statistics.memory import memory_exponent
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study
from tickreturns.ticks import Floats

Evidence = tuple[Estimate | NoFit, ...] | NoFit  # one part per rule, or one cause for all


def _shuffled(study: Study, quantity: str) -> Floats:
    return np.stack([getattr(intervals, quantity) for intervals in study.shuffles])


def _heavy_tails(study: Study) -> Evidence:
    def drop(total: Floats, shuffled: Floats) -> Floats:
        return excess_kurtosis(total) - excess_kurtosis(shuffled)

    estimate, total = Bootstrap.of(study).estimate, study.intervals.total
    return estimate(excess_kurtosis, total), estimate(drop, total, _shuffled(study, "total"))


def _single_jumps(study: Study) -> Evidence:
    def share(size: Floats, shares: Floats) -> Floats:
        return measures.mean(shares, measures.large(size))

    size = study.intervals.size
    shares = ratio(study.intervals.largest_with[:, 0], size)
    return (Bootstrap.of(study).estimate(share, size, shares),)


def _wider_steps(study: Study) -> Evidence:
    def beyond(size: Floats, step: Floats, mixed_size: Floats, mixed_step: Floats) -> Floats:
        return ratio(growth(size, step), growth(mixed_size, mixed_step))

    data = study.intervals
    series = data.size, data.step, _shuffled(study, "size"), _shuffled(study, "step")
    return (Bootstrap.of(study).estimate(beyond, *series),)


def _long_memory(study: Study) -> Evidence:
    return memory_exponent(study), memory_exponent(study, steps_only=True)


def _gaussian_number(study: Study) -> Evidence:
    def wider(number: Floats, shuffled: Floats) -> Floats:
        return ratio(measures.deviation(number), measures.deviation(shuffled))

    estimate, number = Bootstrap.of(study).estimate, study.intervals.number_difference
    shuffled = _shuffled(study, "number_difference")
    return estimate(excess_kurtosis, number), estimate(wider, number, shuffled)


def _order_flow(study: Study) -> Evidence:
    def signed_r_squared(steps: Floats, flow: Floats) -> Floats:
        r = measures.correlation(steps, flow)
        return r * np.abs(r)

    # Where G is zero, so are both quantities. Many such intervals make a correlation by themselves.
    data, estimate = study.intervals, Bootstrap.of(study).estimate
    directed = np.where(data.total == 0, np.nan, data.net_steps)
    return tuple(estimate(signed_r_squared, x, data.net_flow) for x in (data.net_steps, directed))


def _exponential_step(study: Study) -> Evidence:
    return (Bootstrap.of(study).estimate(measures.tail_shape, study.intervals.step),)


def _opposing_asymmetry(study: Study) -> Evidence:
    series = study.intervals.number_difference, study.intervals.asymmetry
    return (Bootstrap.of(study).estimate(measures.correlation, *series),)


def _best_model(study: Study) -> Evidence:
    scores = held_out_scores(study)
    if isinstance(scores, NoFit):
        return scores
    return tuple(
        Bootstrap.of(study).estimate(measures.mean, 100 * (scores["conditional"] - rival))
        for rival in (scores["product"], scores["independent"])
    )


EVIDENCE: dict[int, Callable[[Study], Evidence]] = {
    1: _heavy_tails,
    2: _single_jumps,
    3: _wider_steps,
    4: _long_memory,
    5: _gaussian_number,
    6: _order_flow,
    7: _exponential_step,
    8: _opposing_asymmetry,
    9: _best_model,
}

# A claim counts only the intervals in which its quantity is defined.
NEEDED_QUANTITY = {2: "step", 3: "step", 7: "step", 8: "asymmetry"}
