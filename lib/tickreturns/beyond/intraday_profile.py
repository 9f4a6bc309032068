"""The course of the day: when large returns happen, and how steps and spreads change."""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.intervals import Intervals
from tickreturns.core.statistics.measures import large, ratio
from tickreturns.core.statistics.results import Curve
from tickreturns.core.statistics.within import equalize_means, split_by_ticker
from tickreturns.core.study import Study, once_per_study, study_of
from tickreturns.core.ticks import Floats, Ints
from tickreturns.paper.statistics.ladder import Effect, effect

LONGEST_DAY_OF_HALF_HOURS = 13  # hours; a longer day is divided into whole hours
INTERVALS_A_DAY = 25  # fewer would each last longer than a bin
SHORTEST_INTERVAL = 5  # orders


@dataclass(frozen=True)
class Profile:
    """The day in bins of time.

    Attributes:
        edges: The bins' edges, in hours since local midnight.
        intervals: How many intervals start in each bin.
        large: How many of those hold one of their ticker's largest 5% of returns.
        step: The mean step, relative to its mean over the day.
        spread: The same for the spread.
    """

    edges: Floats
    intervals: Ints
    large: Ints
    step: Curve
    spread: Curve

    @property
    def peak(self) -> int:
        """The bin with the most large returns beyond its share of the intervals."""
        return int(np.argmax(self.large / self.large.sum() - self.intervals / self.intervals.sum()))


def hours(intervals: Intervals) -> Floats:
    """Return when each interval starts, in hours since local midnight."""
    return (intervals.start - intervals.date) / np.timedelta64(1, "h")


@once_per_study
def intraday_profile(study: Study) -> Profile:
    """Count intervals and average steps by the half hour. Each ticker is set against itself."""
    fine_study = _with_short_intervals(study)
    start_hours, fine_hours = hours(study.intervals), hours(fine_study.intervals)
    all_hours = np.concatenate([start_hours, fine_hours])
    bin_width = 0.5 if np.ptp(all_hours) <= LONGEST_DAY_OF_HALF_HOURS else 1.0
    edges = np.arange(all_hours.min() // bin_width, all_hours.max() // bin_width + 2) * bin_width

    def relative_mean(values: Floats) -> Curve:
        values = equalize_means(fine_study, values)
        known = ~np.isnan(values)
        bins = np.searchsorted(edges, fine_hours[known], side="right") - 1
        sums, counts = (np.bincount(bins, x, len(edges) - 1) for x in (values[known], None))
        return Curve(edges[:-1] + bin_width / 2, ratio(ratio(sums, counts), values[known].mean()))

    is_large = np.concatenate(
        [large(size) for size in split_by_ticker(study, study.intervals.size)]
    )
    return Profile(
        edges=edges,
        intervals=np.histogram(start_hours, edges)[0],
        large=np.histogram(start_hours[is_large], edges)[0],
        step=relative_mean(fine_study.intervals.step),
        spread=relative_mean(fine_study.intervals.spread),
    )


def remainders(study: Study, profile: Profile) -> list[Effect]:
    """Measure on all intervals, without those of the peak, and without the largest return."""
    intervals = study.intervals
    start_hours = hours(intervals)
    peak_start, peak_end = profile.edges[profile.peak : profile.peak + 2]
    in_peak = (peak_start <= start_hours) & (start_hours < peak_end)
    is_largest = np.arange(len(intervals)) == intervals.size.argmax()
    return [effect(study, [intervals], aside) for aside in (False, in_peak, is_largest)]


def _with_short_intervals(study: Study) -> Study:
    """On thin days an interval lasts for hours, so the steps' course needs shorter ones."""
    orders = sum(len(ticks.returns) for ticks in study.ticks)
    days = sum(ticks.days for ticks in study.ticks)
    length = max(orders // days // INTERVALS_A_DAY, SHORTEST_INTERVAL)
    return study if length >= study.interval_length else study_of(study.ticks, length, study.seed)
