"""Does anything come first? Forecasts of the mean step, judged on days that they have not seen."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tickreturns.beyond.drivers import LACKING, QUANTITIES, is_lacking
from tickreturns.beyond.own_impact import details
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.intervals import starts
from tickreturns.core.statistics.measures import ratio
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.statistics.within import split, within
from tickreturns.core.study import Study, once_per_study, require
from tickreturns.core.ticks import Floats, Ints, Singles, Ticks
from tickreturns.paper.statistics.seasonal_adjustment import LEVELLING_PIECES, spline_basis

if TYPE_CHECKING:
    import pandas as pd

CANDIDATES = "spread", "gap", "depth", "size"
HALF_LIVES = np.array([5, 25, 100, 500])  # market orders
FORECASTS = "clock", "clock_and_candidate", "steps", "steps_and_candidate"
FOLDS = 5
FEWEST_FORECASTS = 100  # intervals of a ticker
TOO_SHORT = f"it needs a ticker with a second date and {FEWEST_FORECASTS} intervals"


def held_out_errors(study: Study, candidate: str) -> "pd.DataFrame":
    """How far forecasts of each interval's log Δg missed, when fitted to other dates.

    A forecast is a least-squares fit to what was known at the interval's start: the time of day, as
    a broken line; the logarithms of running means of the earlier steps, with half-lives of 5, 25,
    100 and 500 orders; and the same of the candidate. Each ticker has its own fit, and its dates
    are dealt into at most five folds. The test is ours.

    Args:
        study: From :func:`load` or the like.
        candidate: ``"spread"``, ``"gap"``, ``"depth"`` or ``"size"``.

    Returns:
        A row per interval, ready for :func:`attach`, with the squared errors of the forecasts
        ``clock``, ``clock_and_candidate``, ``steps`` (the clock and earlier steps) and
        ``steps_and_candidate``. They are NaN for the first interval after a night or a break, where
        the data lacks the candidate, and for a ticker without a second date and 100 intervals.
    """
    import pandas as pd

    require(study)
    if not isinstance(candidate, str) or candidate not in CANDIDATES:
        choices = ", ".join(map(repr, CANDIDATES))
        raise TickReturnsError(f"no candidate {candidate!r}: choose from {choices}")
    return pd.DataFrame(_errors(study, candidate).T, columns=FORECASTS, copy=True)


@dataclass(frozen=True)
class Gain:
    """The share by which a candidate lowers the squared error."""

    over_clock: Estimate | NoFit
    over_steps: Estimate | NoFit  # over the clock and the earlier steps together


@once_per_study
def gain(study: Study, candidate: str) -> Gain | NoFit:
    def fall(before: Floats, after: Floats) -> Floats:
        return 1 - ratio(np.nansum(after, axis=-1), np.nansum(before, axis=-1))

    if is_lacking(study, candidate):
        return LACKING
    if np.isnan(errors := _errors(study, candidate)).all():
        return NoFit(TOO_SHORT)
    return Gain(within(study, fall, *errors[:2]), within(study, fall, *errors[2:]))


def coming_first(study: Study) -> list[str]:
    """The candidates for which both gains are clear.

    One that gains only beside the earlier steps foretells nothing itself: it explains some of their
    noise away, as the size of an order that swept several prices does.
    """

    def clear(found: Gain | NoFit) -> bool:
        both = (found.over_clock, found.over_steps) if isinstance(found, Gain) else [found]
        return all(isinstance(one, Estimate) and one.low > 0 for one in both)

    return [name for name in CANDIDATES if clear(gain(study, name))]


@once_per_study
def _errors(study: Study, candidate: str) -> Floats:
    errors = np.full((len(FORECASTS), len(study.intervals)), np.nan)
    each = study.ticks, split(study, np.log(study.intervals.step)), split(study, errors)
    for ticks, width, own_errors, steps in zip(*each, _earlier_steps(study), strict=True):
        if steps is None:
            continue
        first, stretch = starts(ticks, study.interval_length)
        values = ticks.spreads if candidate == "spread" else QUANTITIES[candidate](ticks)
        if candidate == "gap":  # against the price, as the steps and the spread are here
            values = values / details(ticks).mid
        earlier = running_means(ticks, study.interval_length, values)
        rows = np.isfinite(width + steps.sum(axis=1) + earlier.sum(axis=1))
        fold = np.unique(ticks.session_of[stretch[rows]], return_inverse=True)[1] % FOLDS
        if rows.sum() >= FEWEST_FORECASTS and fold.any():
            clock = spline_basis(ticks.time_ns[first[rows]], LEVELLING_PIECES)
            past, offered = (x[rows] - x[rows].mean(axis=0) for x in (steps, earlier))
            known = [clock], [clock, offered], [clock, past], [clock, past, offered]
            target = width[rows] - width[rows].mean()
            own_errors[:, rows] = [_missed(np.hstack(x), target, fold) ** 2 for x in known]
    return errors


@once_per_study
def _earlier_steps(study: Study) -> list[Floats | None]:
    return [
        running_means(ticks, study.interval_length, np.abs(ticks.returns))
        if count > FEWEST_FORECASTS and ticks.days > 1
        else None
        for ticks, count in zip(study.ticks, study.strata, strict=True)
    ]


def running_means(ticks: Ticks, length: int, values: Singles | Floats) -> Floats:
    """For each interval and half-life, the log of the fading mean of the positive values before it.

    A mean starts afresh after a night or a break, so a stretch's first interval has none.
    """
    first, stretch = starts(ticks, length)
    windows = np.asarray(values[first[:, None] + np.arange(length)], float)
    counted = windows > 0
    weights = 0.5 ** (np.arange(length)[::-1, None] / HALF_LIVES)
    sums = np.stack([np.where(counted, windows, 0) @ weights, counted @ weights])
    # Each pass doubles how many earlier intervals a sum holds.
    lag = 1
    while (kept := 0.5 ** (lag * length / HALF_LIVES)).max() > 1e-9:
        sums[:, lag:] += (stretch[lag:] == stretch[:-lag])[:, None] * kept * sums[:, :-lag]
        lag *= 2
    means = np.roll(np.log(ratio(*sums)), 1, axis=0)
    means[np.diff(stretch, prepend=-1) != 0] = np.nan
    return means


def _missed(known: Floats, target: Floats, fold: Ints) -> Floats:
    """Each fold's errors, by the least-squares fit to the other folds."""
    products, sums, missed = known.T @ known, known.T @ target, np.empty(len(target))
    for number in range(fold.max() + 1):
        x, y = known[held_out := fold == number], target[held_out]
        slopes = np.linalg.lstsq(products - x.T @ x, sums - x.T @ y, rcond=1e-10)[0]
        missed[held_out] = y - x @ slopes
    return missed
