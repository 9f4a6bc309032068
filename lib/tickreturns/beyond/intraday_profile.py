"""The course of the day: when large returns happen, and how steps and spreads change."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tickreturns.core.intervals import Intervals
from tickreturns.core.statistics.measures import large, ratio
from tickreturns.core.statistics.results import Curve
from tickreturns.core.statistics.within import levelled, split
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.statistics.ladder import Effect, effect

LONGEST_DAY_OF_HALF_HOURS = 13  # hours


@dataclass(frozen=True)
class Profile:
    """Bins of the time at which intervals start. Hours count from local midnight."""

    edges: Floats
    intervals: NDArray[np.int64]
    large: NDArray[np.int64]  # how many of them hold a ticker's largest 5% of returns
    step: Curve  # the mean Δg against its mean over the day
    spread: Curve  # the same for the spread

    @property
    def peak(self) -> int:
        """The bin with the most large returns beyond its share."""
        return int(np.argmax(self.large / self.large.sum() - self.intervals / self.intervals.sum()))


def hours(data: Intervals) -> Floats:
    return (data.start - data.date) / np.timedelta64(1, "h")


def intraday_profile(study: Study) -> Profile:
    """Counts and means by the half hour, or the hour of a long day; each ticker against itself."""
    data = study.intervals
    time = hours(data)
    width = 0.5 if np.ptp(time) <= LONGEST_DAY_OF_HALF_HOURS else 1.0
    place = (time // width).astype(int)
    edges = np.arange(place.min(), place.max() + 2) * width
    place -= place.min()
    is_large = np.concatenate([large(size) for size in split(study, data.size)])

    def profile(values: Floats) -> Curve:
        values = levelled(study, values)
        known = ~np.isnan(values)
        means = ratio(np.bincount(place, np.where(known, values, 0)), np.bincount(place, known))
        return Curve(edges[:-1] + width / 2, ratio(means, values[known].mean()))

    counts = np.bincount(place), np.bincount(place, is_large).astype(np.int64)
    return Profile(edges, *counts, profile(data.step), profile(data.spread))


def remainders(study: Study, day: Profile) -> list[Effect]:
    """With all intervals, without the day's peak, and without the largest return."""
    data = study.intervals
    time = hours(data)
    in_peak = (day.edges[day.peak] <= time) & (time < day.edges[day.peak + 1])
    largest = np.arange(len(data)) == data.size.argmax()
    return [effect(study, [data], aside) for aside in (False, in_peak, largest)]
