"""A tick return in two parts: the order's own impact, and the revisions of the quotes after it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tickreturns.common.display import Shown, Table
from tickreturns.core.intervals import starts
from tickreturns.core.statistics.measures import growth, ratio
from tickreturns.core.statistics.results import Estimate, NoFit, or_missing
from tickreturns.core.statistics.within import FEWEST_INTERVALS, within
from tickreturns.core.study import Study, caveats, once_per_study, require, study_of
from tickreturns.core.ticks import Bools, Floats, OrderDetails, Singles, Ticks

LARGEST_STEPS = 0.01
NO_QUOTE_AFTER = "the data has no quote just after an order"
OUTDATED = "the store did not yet keep the quote after an order: ingest or fetch the data again"
FINER_LENGTH = 20  # orders


@dataclass(frozen=True, repr=False)
class Impact(Shown):
    """The own share: how much of the variance of the tick returns the orders themselves make.

    Attributes:
        share: The own share. It is NaN where trades and quotes came apart, since nobody then
            knows which quote is the one just after an order, and where the data has no such quote.
        low: The lower end of its 95% interval, or of the range that holds both readings' intervals.
        high: The upper end.
        early: The share by the last quote at the order's own time stamp.
        late: That by the last quote 50 ms later, or before the next order if that is sooner. Where
            the quote after is known exactly, the two are the same.
        note: What a reader should know of it, such as why it is missing.
    """

    share: float
    low: float
    high: float
    early: Estimate
    late: Estimate
    note: str = ""

    def _table(self) -> Table:
        rows: list[tuple[str, object]] = [("own share", repr(self.early))]
        if math.isnan(self.share) and not math.isnan(self.early.value):
            rows = [(f"by the {x} quote", repr(getattr(self, x))) for x in ("early", "late")]
        label = f" [{self.note}]" if self.note and not math.isnan(self.early.value) else ""
        return Table(f"The orders' own share of the tick returns (95% interval){label}", rows)


def impact(study: Study) -> Impact:
    """The own share Σ(own impact × tick return) / Σ(tick return²), over all market orders.

    An order's own impact runs from the mid-quote before its first fill to that just after its last,
    as a log return. The rest of its tick return is revisions of the quotes. The measure is ours.
    A pool has the mean of its tickers' shares, as in :func:`estimate`.

    In a shuffled study each tick return is parted from its order, so the share falls to zero.
    """
    require(study)
    return own_share(study)


@once_per_study
def own_share(study: Study, *, largest: bool = False) -> Impact:
    """With ``largest``, only among each ticker's largest 1% of steps."""
    early, late = _readings(study, lambda reading: _share(study, reading, largest))
    if is_exact(study):
        share, low, high = early.value, early.low, early.high
    else:
        ends = [early.value, early.low, early.high, late.value, late.low, late.high]
        share, low, high = math.nan, float(np.fmin.reduce(ends)), float(np.fmax.reduce(ends))
    note = early.note if math.isnan(early.value) else "; ".join(caveats(study))
    return Impact(share, low, high, early, late, note)


def is_exact(study: Study) -> bool:
    return all(ticks.details is None or ticks.details.exact for ticks in study.ticks)


def details(ticks: Ticks) -> OrderDetails:
    """Drawn returns have no orders behind them, and so lack every detail."""
    return ticks.details or OrderDetails(*[np.full(len(ticks.returns), np.nan, np.float32)] * 6)


def revisions(ticks: Ticks, reading: str) -> Singles:
    """The rest of each tick return, and exactly zero where the order made all of it."""
    return ticks.returns.astype(np.float32) - getattr(details(ticks), reading)


def _readings(study: Study, by: Callable[[str], Estimate | NoFit]) -> tuple[Estimate, Estimate]:
    early = or_missing(by("early"))
    return early, early if is_exact(study) else or_missing(by("late"))


def _share(study: Study, reading: str, largest: bool) -> Estimate | NoFit:
    def sums(ticks: Ticks) -> Floats:
        """By interval. What is left over at the end of a stretch joins the interval before."""
        own, returns = getattr(details(ticks), reading), ticks.returns
        counted = ~np.isnan(own)
        if largest:
            size = np.abs(returns)
            counted &= size >= np.quantile(size[size > 0], 1 - LARGEST_STEPS)
        edges = np.append(0, starts(ticks, study.interval_length)[0][1:])
        return np.array(
            [np.add.reduceat(np.where(counted, x * returns, 0), edges) for x in (own, returns)]
        )

    def share(own: Floats, whole: Floats) -> Floats:
        return ratio(own.sum(axis=-1), whole.sum(axis=-1))

    own, whole = np.concatenate(list(map(sums, study.ticks)), axis=1)
    if not whole.any():
        return NoFit(OUTDATED if any(info.outdated for info in study.sessions) else NO_QUOTE_AFTER)
    found = within(study, share, own, whole)
    thin = isinstance(found, NoFit) or math.isnan(found.low)
    if thin and not largest and study.interval_length > FINER_LENGTH:
        # The share does not depend on N, so a small sample can be cut finer for its error bar.
        return _share(study_of(study.ticks, FINER_LENGTH, study.seed), reading, largest)
    return found


def half_means(ticks: Ticks, length: int, values: Singles | Floats) -> Floats:
    """The mean of the positive values in each interval's first half, and in its second."""
    edges = (starts(ticks, length)[0][:, None] + np.array([0, length // 2, length])).ravel()
    counted = np.append(values > 0, False)
    total, count = (
        np.add.reduceat(x, edges, dtype=float).reshape(-1, 3)[:, :2]
        for x in (np.where(counted, np.append(values, 0), 0), counted)
    )
    return ratio(total, count).T


@dataclass(frozen=True)
class Widening:
    """The growth of each part's mean size, from the small returns to the large ones."""

    own: Estimate | NoFit
    revisions: Estimate | NoFit
    ratio: Estimate | NoFit  # of the first to the second


def widening(study: Study, reading: str) -> Widening:
    """Each part is averaged where it is not zero, as Δg is."""

    def mean_size(ticks: Ticks, part: Singles) -> Floats:
        rows = starts(ticks, study.interval_length)[0][:, None] + np.arange(study.interval_length)
        size = np.nan_to_num(np.abs(part[rows]))
        return ratio(size.sum(axis=1, dtype=float), np.count_nonzero(size, axis=1))

    def both(size: Floats, own: Floats, revised: Floats) -> tuple[Floats, Floats]:
        return growth(size, own), growth(size, revised)

    size, few = study.intervals.size, FEWEST_INTERVALS
    own = np.concatenate([mean_size(x, getattr(details(x), reading)) for x in study.ticks])
    revised = np.concatenate([mean_size(x, revisions(x, reading)) for x in study.ticks])
    return Widening(
        within(study, growth, size, own, fewest=few),
        within(study, growth, size, revised, fewest=few),
        within(study, both, size, own, revised, finish=ratio, fewest=few),
    )


@dataclass(frozen=True)
class Habits:
    """Shares of the orders for which the data tells; NaN where it never does."""

    sized_to_depth: float  # their size is exactly the depth
    own_is_half_gap: float  # of those with an own impact
    step_is_half_gap: float  # of those with a step


@once_per_study
def habits(study: Study) -> Habits:
    def counts(ticks: Ticks) -> list[tuple[int, int]]:
        met = details(ticks)
        half_gap = ticks.signs * met.gap / (2 * met.mid)

        def tally(holds: Bools, among: Bools) -> tuple[int, int]:
            return int((holds & among).sum()), int(among.sum())

        return [
            tally(met.shares == met.depth, met.depth > 0),
            *(
                tally(np.isclose(np.expm1(x), half_gap, 1e-4, 0), np.abs(x) * met.gap > 0)
                for x in (met.early, ticks.returns)
            ),
        ]

    return Habits(*ratio(*np.sum(list(map(counts, study.ticks)), axis=0).T).tolist())
