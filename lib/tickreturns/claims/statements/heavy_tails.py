"""Claim 1."""

from tickreturns.claims.rules import FEWEST_FOR_TAILS, Evidence, Rule, Statement
from tickreturns.intervals import stacked
from tickreturns.statistics.measures import excess_kurtosis
from tickreturns.statistics.within import within
from tickreturns.study import Study
from tickreturns.ticks import Floats


def _evidence(study: Study) -> Evidence:
    def drop(total: Floats, shuffled: Floats) -> Floats:
        return excess_kurtosis(total) - excess_kurtosis(shuffled)

    total = study.intervals.total
    yield within(study, excess_kurtosis, total, fewest=FEWEST_FOR_TAILS)
    yield within(study, drop, total, stacked(study.shuffles, "total"), fewest=FEWEST_FOR_TAILS)


STATEMENT = Statement(
    "Returns stay heavy-tailed at a fixed number of trades, and shuffling thins the tails.",
    "heavy tails",
    (
        Rule(
            "excess kurtosis of G",
            above=0.25,
            holds="The tails are heavier than a Gaussian's.",
            fails="In this sample the tails are hardly heavier than a Gaussian's, if at all.",
        ),
        Rule(
            "its drop on shuffling",
            above=0.1,
            holds="Shuffling thins them.",
            fails="Shuffling hardly thins them, if at all.",
        ),
    ),
    _evidence,
    limit="A short sample misses the rare lively spells, so its kurtosis tends to be too low.",
)
