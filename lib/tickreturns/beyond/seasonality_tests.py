"""Two tests: is there a daily pattern (intraday seasonality), and is there anything beyond it?"""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import stdtr

from tickreturns.common.display import Shown, Table
from tickreturns.core import shuffles
from tickreturns.core.intervals import half_edges, sums_between
from tickreturns.core.statistics.measures import less_group_means
from tickreturns.core.statistics.within import FEWEST_INTERVALS
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Floats, Ticks
from tickreturns.paper.statistics.seasonal_adjustment import log_step_sizes

SIGNIFICANT = 0.05
SMALLEST_P = 0.001
SHUFFLED_STEPS = 5_000_000  # a larger sample gets fewer shuffles
FEWEST_SHUFFLES, MOST_SHUFFLES = 20, 200
BATCH_STEPS = 500_000
PATTERN_PIECES, PATTERN_TURNS, MOST_DATES = 16, 999, 300


@dataclass(frozen=True, repr=False)
class TimeOfDay(Shown):
    """What the time of day does to the width of the steps. No chance is given below 0.001.

    Attributes:
        p: The chance that the daily pattern alone clusters the steps as much as the data does.
            If it is small, there is more than the clock. ``None`` where it cannot be measured.
        pattern_p: The chance that dates with no daily pattern resemble each other as much as
            these do. If it is small, there is a pattern. ``None`` for a single date.
        reason: Why ``p`` could not be measured, where that is so.
    """

    p: float | None
    pattern_p: float | None
    reason: str | None

    def _table(self) -> Table:
        rows = [
            ("pattern_p", self.pattern_p, "small if the steps have a daily pattern"),
            ("p", self.p, self.reason or "small if wide steps come together beyond it"),
        ]
        return Table("Time of day", rows)


@once_per_study
def time_of_day(study: Study) -> TimeOfDay:
    """Test whether the steps have a daily pattern, and whether it explains their clustering.

    Both are randomization tests of our own. For the first, each date gives its mean log step in 16
    pieces of the day, and the statistic is the sum of squares of their total over dates. For the
    second, a and b are the sums of an interval's log steps in its two halves, each step less the
    mean at its time of day, and the statistic is Σab / √Σ(ab)².
    """
    sizes = [log_step_sizes(ticks) for ticks in study.ticks]
    rng, pattern_p = np.random.default_rng([study.seed, 6]), _pattern_p(study, sizes)
    several_days = [ticks.days > 1 for ticks in study.ticks]
    if not any(several_days):
        return TimeOfDay(None, pattern_p, "it needs a second date")
    if (count := int(np.dot(several_days, study.strata))) < FEWEST_INTERVALS:
        return TimeOfDay(
            None, pattern_p, f"it needs {FEWEST_INTERVALS} intervals, and there are {count}"
        )
    usable = list(compress(zip(study.ticks, sizes, strict=True), several_days))
    steps = sum(len(own) for _, own in usable)
    count = min(max(SHUFFLED_STEPS // steps, FEWEST_SHUFFLES), MOST_SHUFFLES)
    total, squares = np.sum(
        [_clustering(*one, study.interval_length, count, rng) for one in usable], axis=0
    )
    # Scaled by its own scatter, which neighbouring steps that are alike would otherwise inflate.
    observed, *shuffled = total / np.sqrt(np.maximum(squares, 1e-18))
    scatter = np.std(shuffled, ddof=1) * np.sqrt(1 + 1 / count)
    if scatter < 1e-9:
        return TimeOfDay(None, pattern_p, "the width of the steps does not vary")
    # A sum over many intervals is near enough Gaussian for a few shuffles to give its tail.
    p = float(stdtr(count - 1, (np.mean(shuffled) - observed) / scatter))
    return TimeOfDay(max(p, SMALLEST_P), pattern_p, None)


def _clustering(
    ticks: Ticks, sizes: Floats, length: int, count: int, rng: np.random.Generator
) -> Floats:
    """Do the two halves of an interval have wide steps together? In the data, then in shuffles.

    Widths are taken against their slot of the day and shuffled within it. Setting half against
    half keeps a quote that steps away and straight back from counting as a cluster. The rows are
    the sum of the halves' products, and the sum of their squares.
    """
    slot = shuffles.slots(ticks)[ticks.returns != 0]
    widths, edges = less_group_means(sizes, slot), half_edges(ticks, length)
    by_slot, filled = np.argsort(slot, kind="stable"), np.bincount(slot)
    back = np.empty_like(by_slot)
    back[by_slot] = np.arange(len(slot))

    def products(rows: Floats) -> Floats:
        each = np.multiply(*sums_between(edges, rows))
        return np.stack([each.sum(axis=1), np.vecdot(each, each)])

    batches = np.array_split(np.arange(count), min(count * len(slot) // BATCH_STEPS + 1, count))
    orders = (shuffles.dealt(by_slot, filled, len(one), rng) for one in batches)
    mixed = (products(widths.take(order).take(back, axis=1)) for order in orders)
    return np.concatenate([products(widths[None]), *mixed], axis=1)


def _pattern_p(study: Study, sizes: list[Floats]) -> float | None:
    """Dates agree through the day better than when each is turned by a random time and sign.

    All sessions of a date turn together, or a factor common to the tickers would pass for one.
    """
    each = np.concatenate(list(map(_courses, study.ticks, sizes)))
    dates, date = np.unique(np.concatenate([one.dates for one in study.ticks]), return_inverse=True)
    courses = np.zeros((len(dates), PATTERN_PIECES))
    np.add.at(courses, date, each)
    courses = courses[np.abs(courses).max(axis=1, initial=0) > 1e-9]
    if len(courses) < 2:
        return None
    rng = np.random.default_rng([study.seed, 7])
    courses = rng.permutation(courses)[:MOST_DATES]
    turned = np.stack([np.roll(courses, by, axis=1) for by in range(PATTERN_PIECES)], axis=1)
    turned = np.concatenate([turned, -turned], axis=1)
    sums = np.zeros((PATTERN_TURNS, PATTERN_PIECES))
    for options in turned:
        sums += options[rng.integers(len(options), size=PATTERN_TURNS)]
    as_close = (sums**2).sum(axis=1) >= (courses.sum(axis=0) ** 2).sum() * (1 - 1e-9)
    return float((1 + as_close.sum()) / (1 + PATTERN_TURNS))


def _courses(ticks: Ticks, sizes: Floats) -> Floats:
    """A row per session: its mean log width in equally busy pieces of the day, less its level."""
    moved = ticks.returns != 0
    time_ns = ticks.time_ns[moved]
    session = ticks.session_of_tick[moved]
    edges = np.sort(time_ns)[np.arange(1, PATTERN_PIECES) * len(time_ns) // PATTERN_PIECES]
    cell = session * PATTERN_PIECES + np.searchsorted(edges, time_ns)
    size = len(ticks.sessions) * PATTERN_PIECES
    widths = less_group_means(sizes, session)
    means = np.bincount(cell, widths, size) / np.maximum(np.bincount(cell, minlength=size), 1)
    return means.reshape(-1, PATTERN_PIECES)
