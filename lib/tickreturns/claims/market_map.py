"""Where the paper holds: the scorecard's main measures, from wide spreads to narrow ones."""

from dataclasses import dataclass

from tickreturns.claims.verdicts import Claim, judge
from tickreturns.statistics.ladder import clock_share
from tickreturns.statistics.regimes import Regime
from tickreturns.statistics.results import Estimate, NoFit

MAPPED = (1, 2, 3, 4, 8)


@dataclass(frozen=True)
class Place:
    regime: Regime
    claims: dict[int, Claim]
    clock_share: Estimate | NoFit


def market_map(found: list[Regime]) -> list[Place]:
    places = []
    for regime in found:
        claims = {number: judge(regime.study, number, context=False) for number in MAPPED}
        places.append(Place(regime, claims, clock_share(regime.study)))
    return places
