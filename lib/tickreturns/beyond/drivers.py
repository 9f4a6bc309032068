"""What goes with wide steps: large orders, wide gaps or large revisions of the quotes?"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tickreturns.beyond.own_impact import details, half_means, revisions
from tickreturns.core.statistics.measures import correlation, ratio, std
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import split, within
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats, Singles, Ticks

CLEAR_CORRELATION = 0.2
PINNED_SCATTER = 0.02  # of a logarithm: what varies less than this explains nothing
TENTHS = 10
LACKING = NoFit("the data does not give it")
CONSTANT, CONSTANT_STEPS = NoFit("it hardly varies"), NoFit("the steps hardly vary")


def _wait(ticks: Ticks) -> Floats:
    waits = np.diff(ticks.time_ns, append=0).astype(float)
    waits[ticks.bounds[1:] - 1] = np.nan  # a stretch's last order starts no tick
    return waits


# Lengths are in currency. As returns, all of them would rise together when the price falls.
QUANTITIES: dict[str, Callable[[Ticks], Singles | Floats]] = {
    "step": lambda ticks: np.abs(ticks.returns, dtype=np.float32) * details(ticks).mid,
    "size": lambda ticks: details(ticks).shares,
    "depth": lambda ticks: details(ticks).depth,
    "gap": lambda ticks: details(ticks).gap,
    "spread": lambda ticks: ticks.spreads * details(ticks).mid,
    "wait": _wait,
    # By the late quote, so that an own impact which is merely reported late is no revision.
    "revision": lambda ticks: np.abs(revisions(ticks, "late")) * details(ticks).mid,
}
SIDE_BY_SIDE = "size", "depth", "gap", "spread", "wait"
SIZE_OVER_DEPTH = "size over depth"
DRIVERS = "volume", "gaps", "quotes"


def is_lacking(study: Study, name: str) -> bool:
    return all(np.isnan(QUANTITIES[name](ticks)).all() for ticks in study.ticks)


@once_per_study
def _log_halves(study: Study, name: str) -> Floats:
    if name == SIZE_OVER_DEPTH:
        return _log_halves(study, "size") - _log_halves(study, "depth")
    halves = (half_means(x, study.interval_length, QUANTITIES[name](x)) for x in study.ticks)
    return np.log(np.concatenate(list(halves), axis=1))


@once_per_study
def link(study: Study, name: str) -> Estimate | NoFit:
    """The correlation of a quantity in one half of an interval with the steps in the other half.

    Both are logarithms of means, and the two ways round are averaged. In the same half, a gap that
    is wide by chance is itself a step; across halves, only a state that lasts can link the two.
    """

    def across(step: Floats, next_step: Floats, value: Floats, next_value: Floats) -> Floats:
        return (correlation(value, next_step) + correlation(next_value, step)) / 2

    steps, values = _log_halves(study, "step"), _log_halves(study, name)
    if np.isnan(values).all():
        return LACKING if name == SIZE_OVER_DEPTH or is_lacking(study, name) else CONSTANT
    varies = np.array(
        [[std(part.ravel()) > PINNED_SCATTER for part in split(study, x)] for x in (steps, values)]
    )
    if not (both := varies.all(axis=0)).any():
        return CONSTANT_STEPS if varies[1].any() else CONSTANT
    return within(study, across, *steps, *values, counted=np.repeat(both, study.strata))


def drivers(study: Study) -> dict[str, bool | None]:
    """Whether each goes with wide steps: its link lies clearly above 0.2, or clearly below.

    None is undecided, and a driver that the data does not give is left out. Volume must pass twice,
    in shares and against the depth, since orders that are cut to the depth only mirror the book.
    """

    def named(name: str) -> bool | None:
        if isinstance(found := link(study, name), NoFit):
            return False if found in (CONSTANT, CONSTANT_STEPS) else None
        if found.low > CLEAR_CORRELATION:
            return True
        return False if found.high < CLEAR_CORRELATION else None

    def given(*names: str) -> list[str]:
        return [name for name in names if link(study, name) != LACKING]

    has_sizes = link(study, "size") != CONSTANT  # a table without sizes has 1 throughout
    tests = given("size", SIZE_OVER_DEPTH) if has_sizes else [], given("gap"), given("revision")
    found = {driver: set(map(named, x)) for driver, x in zip(DRIVERS, tests, strict=True) if x}
    return {
        driver: False if False in outcomes else None if None in outcomes else True
        for driver, outcomes in found.items()
    }


@dataclass(frozen=True)
class StepByStep:
    """Single steps against a quantity of their own order."""

    curve: Curve  # the mean step over the ticker's mean, by tenths of the quantity's rank
    rank_correlation: float  # Spearman's


@once_per_study
def step_by_step(study: Study) -> dict[str, StepByStep]:
    """Ranks are taken within each ticker. A quantity that is lacking or constant is left out."""
    sums = {name: np.zeros((3, TENTHS)) for name in SIDE_BY_SIDE}
    correlations: dict[str, list[tuple[float, int]]] = {name: [] for name in SIDE_BY_SIDE}
    for ticks in study.ticks:
        moved = ticks.returns != 0
        steps = np.abs(ticks.returns[moved])
        step_ranks = _ranks(steps)
        for name in SIDE_BY_SIDE:
            values = QUANTITIES[name](ticks)[moved]
            if name == "spread":  # equal spreads must tie, whatever rounding has done to them
                values = np.round(np.log(np.maximum(values, 1e-30)), 3)
            known = ~np.isnan(values)
            if not known.any() or np.ptp(values[known]) == 0:
                continue
            ranks, step = _ranks(values[known]), steps[known]
            r = correlation(ranks, step_ranks if known.all() else _ranks(step))
            correlations[name].append((float(np.nan_to_num(r)), len(step)))
            tenth = (ranks * TENTHS).astype(int)
            sums[name] += [np.bincount(tenth, x, TENTHS) for x in (None, ranks, step / step.mean())]
    found = {}
    for name, (count, rank, step) in sums.items():
        if correlations[name]:
            r, weights = np.transpose(correlations[name])
            curve = Curve(*(ratio(x, count)[count > 0] for x in (100 * rank, step)))
            found[name] = StepByStep(curve, float(np.average(r, weights=weights)))
    return found


def _ranks(values: Singles | Floats) -> Floats:
    """Between 0 and 1; ties share their mean. Importing scipy.stats would take longer than this."""
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(ties) - ties / 2)[place] / len(values)
