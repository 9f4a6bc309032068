"""What goes with wide steps: large orders, or a thin order book? These are correlations only."""

import math
from collections.abc import Callable

import numpy as np

from tickreturns.beyond.own_impact import (
    COARSE_STAMPS,
    in_coarse_session,
    order_details,
    revisions,
    unless_coarse,
    without_zero_width,
)
from tickreturns.core.intervals import interval_starts
from tickreturns.core.statistics.measures import correlation, ratio, std
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import FEWEST_INTERVALS, split_by_ticker, within
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Bools, Floats, Singles, Ticks

CLEAR_CORRELATION = 0.2
PINNED_SCATTER = 0.02  # a quantity whose logarithm has less standard deviation counts as constant
WIDEST_SHARE = 0.01  # of the steps
FEWEST_STEPS = 1000  # of a ticker, for a statement on single steps
DECILES = 10

NOT_IN_THE_DATA = NoFit("the data does not give it")
CONSTANT = NoFit("it hardly varies")
CONSTANT_STEPS = NoFit("the steps hardly vary")


def _wait_ns(ticks: Ticks) -> Singles:
    """The time from each order to the next."""
    waits = np.diff(ticks.time_ns, append=0).astype(np.float32)
    waits[ticks.bounds[1:] - 1] = np.nan  # the order that ends a stretch is not among the ticks
    return waits


# A value for each order. Price distances are in currency, because as returns they would all rise
# together when the price falls. Coarse time stamps merge separate orders, so they give no sizes.
QUANTITIES: dict[str, Callable[[Ticks], Singles | Floats]] = {
    "step": lambda ticks: np.abs(ticks.returns, dtype=np.float32) * order_details(ticks).mid,
    "size": lambda ticks: unless_coarse(ticks, order_details(ticks).shares),
    "depth": lambda ticks: order_details(ticks).depth,
    "gap": lambda ticks: order_details(ticks).gap,
    "spread": lambda ticks: ticks.spreads * order_details(ticks).mid,
    "wait": lambda ticks: unless_coarse(ticks, _wait_ns(ticks)),
    # By the late quote, so that an own impact which is merely reported late is no revision.
    "revision": lambda ticks: np.abs(revisions(ticks, "late")) * order_details(ticks).mid,
}
SIZE_OVER_DEPTH = "size over depth"
SINGLE_STEP_QUANTITIES = "size", "depth", "gap", "spread", "wait"
DRIVERS = "volume", "gaps", "quotes"  # what can be planted in a control market


def why_missing(study: Study, name: str) -> NoFit | None:
    """Why the study has no value of a quantity, or None if it has some."""
    if name == SIZE_OVER_DEPTH:
        return why_missing(study, "depth") or why_missing(study, "size")
    if not all(np.isnan(QUANTITIES[name](ticks)).all() for ticks in study.ticks):
        return None
    is_coarse = name == "size" and all(in_coarse_session(ticks).all() for ticks in study.ticks)
    return COARSE_STAMPS if is_coarse else NOT_IN_THE_DATA


def half_means(ticks: Ticks, length: int, values: Singles | Floats) -> Floats:
    """The mean of the positive values in each interval's first half, and in its second."""
    first_orders = interval_starts(ticks, length)[0]
    edges = (first_orders[:, None] + np.array([0, length // 2, length])).ravel()

    def half_sums(summands: Bools | Singles | Floats) -> Floats:
        # Every third sum lies between two intervals. The last edge needs a value to point at.
        return np.add.reduceat(np.append(summands, 0), edges, dtype=float).reshape(-1, 3)[:, :2].T

    is_positive = values > 0
    return ratio(half_sums(np.where(is_positive, values, 0)), half_sums(is_positive))


@once_per_study
def _log_half_means(study: Study, name: str) -> Floats:
    if name == SIZE_OVER_DEPTH:
        return _log_half_means(study, "size") - _log_half_means(study, "depth")
    length, quantity = study.interval_length, QUANTITIES[name]
    return np.log(np.hstack([half_means(ticks, length, quantity(ticks)) for ticks in study.ticks]))


def varies_by_ticker(study: Study, name: str) -> Bools:
    """For each ticker, whether the quantity varies from one half of an interval to another."""
    by_ticker = split_by_ticker(study, _log_half_means(study, name))
    return np.array([std(halves.ravel()) > PINNED_SCATTER for halves in by_ticker])


@once_per_study
def link(study: Study, name: str) -> Estimate | NoFit:
    """The correlation of a quantity in one half of an interval with the steps in the other half.

    Both are logarithms of means, and the two ways round are averaged. Within one half, a gap that
    is wide by chance is itself a step. Across halves, only a state that lasts can link the two.
    It needs 50 intervals, and leaves out a ticker in which either hardly varies.
    """

    def across_halves(step: Floats, next_step: Floats, value: Floats, next_value: Floats) -> Floats:
        return (correlation(value, next_step) + correlation(next_value, step)) / 2

    if reason := why_missing(study, name):
        return reason
    if not (quantity_varies := varies_by_ticker(study, name)).any():
        return CONSTANT
    if not (both_vary := quantity_varies & varies_by_ticker(study, "step")).any():
        return CONSTANT_STEPS
    steps, values = _log_half_means(study, "step"), _log_half_means(study, name)
    counted = np.repeat(both_vary, study.strata)
    return without_zero_width(
        within(study, across_halves, *steps, *values, counted=counted, fewest=FEWEST_INTERVALS)
    )


def goes_with_wide_steps(
    study: Study, name: str, threshold: float = CLEAR_CORRELATION
) -> bool | None:
    """Whether a quantity's link is clearly above the threshold, or None if that is undecided.

    For the depth the question is whether *little* of it goes with wide steps, so its sign turns.
    """
    estimate = link(study, name)
    if isinstance(estimate, NoFit):
        return False if estimate in (CONSTANT, CONSTANT_STEPS) else None
    low, high = estimate.low, estimate.high
    if math.isclose(abs(estimate.value), 1, abs_tol=1e-4):  # then every resample gives the same
        low = high = estimate.value
    if name == "depth":
        low, high = -high, -low
    if low > threshold:
        return True
    return False if high < threshold else None


def drivers(study: Study) -> dict[str, bool | None]:
    """For the control markets: whether each of ``DRIVERS`` goes with wide steps.

    None is undecided, and a driver that the data does not give is left out. Volume must pass twice,
    in shares and against the depth, since orders that are cut to the depth only mirror the book.
    """
    has_sizes = link(study, "size") != CONSTANT  # a table without sizes has 1 throughout
    quantities = ["size", SIZE_OVER_DEPTH] if has_sizes else [], ["gap"], ["revision"]
    verdicts: dict[str, bool | None] = {}
    for driver, names in zip(DRIVERS, quantities, strict=True):
        outcomes = {goes_with_wide_steps(study, x) for x in names if not why_missing(study, x)}
        if outcomes:
            verdicts[driver] = False if False in outcomes else None if None in outcomes else True
    return verdicts


def sizes_before_steps(study: Study) -> tuple[float, float] | None:
    """The median size of the orders before the widest 1% of steps, and before any step.

    Both are multiples of the median of all orders, and a pool gives the median of its tickers. It
    needs a ticker with sizes, and with 1,000 steps that differ enough for the widest to stand out.
    """
    multiples = []
    for ticks in study.ticks:
        sizes = QUANTITIES["size"](ticks)
        has_size = ~np.isnan(sizes)
        sizes, steps = sizes[has_size], np.abs(ticks.returns[has_size])
        if np.count_nonzero(steps) < FEWEST_STEPS or np.ptp(sizes) == 0:
            continue
        usual, wide = np.quantile(steps[steps > 0], [0.5, 1 - WIDEST_SHARE])
        if wide > 1.5 * usual:  # or all are one tick, and differ only by the price
            medians = [np.median(sizes[steps >= wide]), np.median(sizes[steps > 0])]
            multiples.append(np.divide(medians, np.median(sizes)))
    if not multiples:
        return None
    before_widest, before_any = np.median(multiples, axis=0).tolist()
    return before_widest, before_any


@once_per_study
def steps_by_decile(study: Study) -> dict[str, Curve]:
    """For each quantity, the mean step in each decile of its value at the step's own order.

    A curve's x is the mean percentile, and its y is in units of the mean of all steps. Both are
    taken within each ticker. A quantity that is missing or constant is left out.
    """
    sums = {name: np.zeros((3, DECILES)) for name in SINGLE_STEP_QUANTITIES}
    for ticks in study.ticks:
        is_step = ticks.returns != 0
        all_steps = QUANTITIES["step"](ticks)[is_step]
        for name in SINGLE_STEP_QUANTITIES:
            values = QUANTITIES[name](ticks)[is_step]
            if name == "spread":  # equal spreads must tie, whatever rounding has done to them
                values = np.round(np.log(np.maximum(values, 1e-30)), 3)
            is_known = ~np.isnan(values + all_steps)
            if not is_known.any() or np.ptp(values[is_known]) == 0:
                continue
            ranks, steps = _fractional_ranks(values[is_known]), all_steps[is_known]
            decile = (ranks * DECILES).astype(int)
            summands = None, 100 * ranks, steps / steps.mean(dtype=float)
            sums[name] += [np.bincount(decile, weights, DECILES) for weights in summands]
    return {
        name: Curve(ratio(percentiles, counts)[counts > 0], ratio(widths, counts)[counts > 0])
        for name, (counts, percentiles, widths) in sums.items()
        if counts.any()
    }


def _fractional_ranks(values: Singles | Floats) -> Floats:
    """Ranks between 0 and 1, where ties share their mean. scipy.stats is too slow to import."""
    _, group, group_sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(group_sizes) - group_sizes / 2)[group] / len(values)
