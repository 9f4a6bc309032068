"""A ladder of shuffles: how much of the effect survives when one thing alone is kept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tickreturns import shuffles
from tickreturns.intervals import Intervals, stacked
from tickreturns.statistics.measures import deviation, excess_kurtosis, growth, mean, ratio
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.statistics.within import FEWEST_INTERVALS, within
from tickreturns.study import Study, shuffled_by
from tickreturns.ticks import Floats

MOST_ABSORBED = 0.75
CLEAR_EXCESS = 1.2  # a factor on the variance that chance gives


@dataclass(frozen=True)
class Rung:
    growth: Estimate | NoFit  # of Δg, from small returns to large ones
    kurtosis: Estimate | NoFit  # of G


@dataclass(frozen=True)
class Ladder:
    plain: Rung
    signs_kept: Rung
    time_of_day_kept: Rung
    sizes_kept: Rung
    data: Rung


def ladder(study: Study) -> Ladder:
    def rung(versions: Sequence[Intervals]) -> Rung:
        size, step, total = (stacked(versions, name) for name in ("size", "step", "total"))
        return Rung(
            within(
                study, growth, size, step, fewest=FEWEST_INTERVALS, counted=study.intervals.step
            ),
            within(study, excess_kurtosis, total, fewest=FEWEST_INTERVALS),
        )

    others = shuffles.sizes_alone, shuffles.within_time_of_day, shuffles.signs_alone
    between = [rung(shuffled_by(study, shuffle)) for shuffle in others]
    return Ladder(rung(study.shuffles), between[0], between[1], between[2], rung([study.intervals]))


def absorbed(study: Study) -> float:
    """The share of any slow clustering that survives a shuffle within slots by accident.

    It is the chance that a tick lands on its own day again: one in five, for five equal days.
    """
    own_day = [((one.by_day / one.by_day.sum()) ** 2).sum() for one in study.ticks]
    return float(np.average(own_day, weights=study.strata))


def clock_share(study: Study) -> Estimate | NoFit:
    """The time of day's share of the variance of Δg beyond chance, less what slots absorb.

    Every interval counts here, so it is sharper than a share of the growth.
    """
    accident = absorbed(study)
    if accident > MOST_ABSORBED:
        return NoFit("it needs a second date")

    def variances(*steps: Floats) -> tuple[Floats, ...]:
        return tuple(ratio(deviation(step), mean(step)) ** 2 for step in steps)

    def share(data: Floats, slots: Floats, plain: Floats) -> Floats:
        return (ratio(slots - plain, data - plain) - accident) / (1 - accident)

    data, plain = study.intervals.step, stacked(study.shuffles, "step")
    excess = within(study, variances, data, plain, finish=ratio, fewest=FEWEST_INTERVALS)
    if isinstance(excess, NoFit):
        return excess
    if not excess.low > CLEAR_EXCESS:
        return NoFit("the mean step does not clearly vary more than by chance")
    slots = stacked(shuffled_by(study, shuffles.within_time_of_day), "step")
    return within(study, variances, data, slots, plain, finish=share)
