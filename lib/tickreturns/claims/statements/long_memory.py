"""Claim 4."""

from tickreturns.claims.rules import Evidence, Rule, Statement
from tickreturns.statistics.long_memory import long_memory
from tickreturns.statistics.memory import memory_exponent
from tickreturns.study import Study


def _evidence(study: Study) -> Evidence:
    yield long_memory(study)
    yield memory_exponent(study, steps_only=True)


STATEMENT = Statement(
    "Step sizes have long memory.",
    "long memory",
    (
        Rule(
            "memory exponent γ of the slowest waves, less the daily pattern",
            below=0.8,
            holds="The width is remembered beyond the daily pattern and beyond short memory.",
            fails="Over these spans, the width of the steps is all but forgotten.",
        ),
    ),
    _evidence,
    context=(
        Rule(
            "persistence: the exponent over 50 to 800 steps",
            below=0.8,
            holds="Steps stay wide or narrow for hundreds of orders, whatever the cause.",
            fails="The width of the steps does not last for hundreds of orders.",
        ),
    ),
    limit="Memory that ends beyond the shortest wave, such as one level a day, can pass for it.",
)
