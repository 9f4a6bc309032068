"""A budget of what makes the steps wide: a variance decomposition of the log step size."""

from dataclasses import dataclass

import numpy as np

from tickreturns.common.display import Shown, Table
from tickreturns.core.intervals import half_sums, starts
from tickreturns.core.statistics.bootstrap import jackknife_margin
from tickreturns.core.statistics.measures import covariance, ratio
from tickreturns.core.statistics.results import Estimate, NoFit, or_missing
from tickreturns.core.statistics.within import FEWEST_INTERVALS, speaks_for, within
from tickreturns.core.study import Study, once_per_study
from tickreturns.core.ticks import Bools, Floats, Ticks

CAUSES = {
    "time_of_day": "the time of day",
    "price_level": "the price level",
    "day": "the day",
    "within_day": "what comes and goes within a day",
}
MOST_GROUPS = 20  # of neighbouring dates, for the jackknife
INTERVALS_A_SLOT, MOST_SLOTS = 2, 100  # on an average day


@dataclass(frozen=True, repr=False)
class Causes(Shown):
    """Why the step width varies. Each is an :class:`Estimate`, and the four shares add up to 1.

    Attributes:
        time_of_day: The share of a course that repeats from day to day (intraday seasonality).
        price_level: The share of the price against the tick: a cent is more of a low price.
        day: The share of what else sets one day apart from another.
        within_day: The share of what comes and goes within a day.
        variance: What is shared out: the variance of an interval's mean log step beyond chance.
    """

    time_of_day: Estimate
    price_level: Estimate
    day: Estimate
    within_day: Estimate
    variance: Estimate

    def _table(self) -> Table:
        return Table("Causes of wide steps (95% interval)", list(vars(self).items()))


@once_per_study
def causes(study: Study) -> Causes:
    """Share out the variance of the step width among four causes. The method is ours.

    Let a and b be the mean log step size in an interval's two halves. Their chance errors are
    independent, so their covariance is the variance beyond chance. Of that,

    - the covariance of the daily means of a and b lies between days. The price level gets what a
      regression on the day's log price explains of it, with the slope held between −1 (steps of a
      fixed number of ticks) and 0. The day gets the rest.
    - The time of day gets the mean product of (a + b) / 2, less its day's mean, between intervals
      at the same time of *different* days. So no day's own news can pass for a pattern.
    - What is left comes and goes within a day.

    A pool adds up its tickers' variances, weighted by intervals. A part below zero counts as zero.
    The intervals are a jackknife over dates, in at most 20 groups, and need a third date.
    Shares are missing for one date, or where the width does not clearly vary more than by chance.
    """
    halves = [_halves(ticks, study.interval_length) for ticks in study.ticks]
    variance = within(study, covariance, *np.concatenate(halves, axis=1), fewest=FEWEST_INTERVALS)
    shares = variance if isinstance(variance, NoFit) else _shares(study, halves, variance)
    if isinstance(shares, NoFit):
        shares = [or_missing(shares)] * len(CAUSES)
    return Causes(**dict(zip(CAUSES, shares, strict=True)), variance=or_missing(variance))


def shares_of(found: Causes) -> dict[str, Estimate]:
    """The causes by name, the largest first; none if they were not measured."""
    shares = {name: getattr(found, name) for name in CAUSES}
    ranked = sorted(shares.items(), key=lambda item: -item[1].value)
    return {name: share for name, share in ranked if not np.isnan(share.value)}


def _halves(ticks: Ticks, length: int) -> Floats:
    """The mean log step size in each interval's first half, then in its second."""
    logs = np.log(np.abs(ticks.returns[ticks.returns != 0]))
    rows = np.stack([np.round(logs - logs.mean(), 9), np.ones(len(logs))])
    return np.stack([ratio(*half) for half in half_sums(ticks, length, rows)])


def _shares(study: Study, halves: list[Floats], variance: Estimate) -> list[Estimate] | NoFit:
    dates = np.unique(study.intervals.date)
    if len(dates) < 2:
        return NoFit("it needs a second date")
    if not speaks_for(study, np.array([one.days > 1 for one in study.ticks])):
        return NoFit("too few of the tickers have a second date")
    if not variance.low > 1e-12:
        return NoFit("the width of the steps does not clearly vary more than by chance")
    groups = min(len(dates), MOST_GROUPS)
    sums = np.zeros((1 + groups, len(CAUSES)))
    for ticks, own in zip(study.ticks, halves, strict=True):
        group = np.searchsorted(dates, ticks.dates) * groups // len(dates)
        # The first row keeps every session, and each further row leaves out one group.
        sums += _parts(ticks, study.interval_length, own, group != np.arange(-1, groups)[:, None])
    parts = np.maximum(sums[0], 0)
    if np.isnan(shares := ratio(parts, parts.sum())).any():
        return NoFit("no ticker's price moves often enough on two dates")
    # Before they are cut off at zero, or a share of zero would seem certain.
    margin = jackknife_margin(ratio(sums[1:], sums[1:].sum(axis=1, keepdims=True)), groups)
    ends = np.clip([shares, shares - margin, shares + margin], 0, 1)
    return [Estimate(*one) for one in ends.T.tolist()]


def _parts(ticks: Ticks, length: int, halves: Floats, chosen: Bools) -> Floats:
    """Each cause's variance times the number of intervals, for each row of ``chosen`` sessions."""
    first, stretch = starts(ticks, length)
    usable = ~np.isnan(halves).any(axis=0)
    (a, b), session = halves[:, usable], ticks.session_of[stretch[usable]]
    days, day = np.unique(session, return_inverse=True)
    if len(days) < 2:
        return np.zeros((len(chosen), len(CAUSES)))
    kept, counts = chosen[:, days].astype(float), np.bincount(day)
    mean_a, mean_b, mean_ab = (np.bincount(day, one) / counts for one in (a, b, a * b))
    level, log_price = (mean_a + mean_b) / 2, np.log(ticks.prices[days] / ticks.prices[days[0]])

    def average(by_day: Floats) -> Floats:
        return ratio(kept @ (counts * by_day), kept @ counts)

    def across_days(x: Floats, y: Floats) -> Floats:
        return average(x * y) - average(x) * average(y)

    total, between = (
        average(mean_ab) - average(mean_a) * average(mean_b),
        across_days(mean_a, mean_b),
    )
    with_price, of_price = across_days(level, log_price), across_days(log_price, log_price)
    slope = np.clip(np.nan_to_num(ratio(with_price, of_price)), -1, 0)
    price = 2 * slope * with_price - slope**2 * of_price

    time_ns = ticks.time_ns[first[usable] + length // 2]
    slots = min(max(len(day) // len(days) // INTERVALS_A_SLOT, 1), MOST_SLOTS)
    edges = np.sort(time_ns)[np.arange(1, slots) * len(day) // slots]
    cell = day * slots + np.searchsorted(edges, time_ns, side="right")
    rests, filled = (
        np.bincount(cell, one, len(days) * slots).reshape(-1, slots)
        for one in ((a + b) / 2 - level[day], None)
    )
    products, pairs = ((kept @ one) ** 2 - kept @ one**2 for one in (rests, filled))
    clock = ratio(np.nansum(ratio(products, pairs) * (kept @ filled), axis=1), kept @ counts)

    parts = np.stack([clock, price, between - price, total - between - clock], axis=1)
    return np.where(kept.sum(axis=1)[:, None] < 2, 0, parts * (kept @ counts)[:, None])
