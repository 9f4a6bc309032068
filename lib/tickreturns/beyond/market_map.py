"""Where the paper holds: the scorecard's main measures, from wide spreads to narrow ones."""

from dataclasses import dataclass

from tickreturns.beyond.budget import causes
from tickreturns.beyond.regimes import FEWEST_BINS, Regime, grouped
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.statistics.within import FEWEST_FOR_TAILS
from tickreturns.paper.claims.verdicts import Claim, judge

MAPPED = (1, 2, 3, 4, 8)


@dataclass(frozen=True)
class Place:
    regime: Regime
    claims: dict[int, Claim]
    time_of_day: Estimate


def market_map(found: list[Regime]) -> list[Place]:
    """Tickers that are mostly too thin to be judged on their own are put into bins."""
    thin = sum(len(one.study.intervals) < FEWEST_FOR_TAILS for one in found)
    if not found[0].binned and thin > max(len(found) / 2, FEWEST_BINS):
        found = grouped(found[0].study, [one.study.ticks[0] for one in found], binned=True)
    places = []
    for regime in found:
        claims = {number: judge(regime.study, number, context=False) for number in MAPPED}
        places.append(Place(regime, claims, causes(regime.study).time_of_day))
    return places
