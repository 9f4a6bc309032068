"""Claim 3: the mean step grows with the return, beyond what shuffling gives."""

from tickreturns.core.intervals import stack_quantity
from tickreturns.core.statistics.measures import growth, ratio
from tickreturns.core.statistics.within import FEWEST_FOR_TAILS, within
from tickreturns.core.study import Study
from tickreturns.core.surrogates import shuffled_by
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import Evidence, Rule, Statement


def _evidence(study: Study) -> Evidence:
    def growths(size: Floats, step: Floats, *shuffled: Floats) -> tuple[Floats, Floats]:
        return growth(size, step), growth(*shuffled)

    data = study.intervals
    shuffled = (stack_quantity(shuffled_by(study, "plain"), name) for name in ("size", "step"))
    yield within(
        study, growths, data.size, data.step, *shuffled, finish=ratio, fewest=FEWEST_FOR_TAILS
    )


STATEMENT = Statement(
    "Large returns have wider steps than chance gives.",
    "wider steps",
    (
        Rule(
            "growth",
            "growth of the mean step, relative to shuffled data",
            above=1.1,
            holds="Large returns come with wider steps than chance would give them.",
            fails="The steps of large returns are hardly wider than by chance, if at all.",
        ),
    ),
    _evidence,
    limit="The verdict does not say why wide steps come together. A daily pattern is enough.",
    leverage=lambda study: study.intervals.total**4,
)
