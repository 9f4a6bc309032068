"""A claim judged by a reader's own estimates, in place of the book's."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from tickreturns.common.display import plain
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.statistics.custom import TickerMean
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.statistics.within import Pooled
from tickreturns.core.study import Study
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, apply_rules, evidence_for


def judge_estimates(
    study: Study, number: int, estimates: Mapping[str, Estimate]
) -> tuple[Claim, list[str]]:
    """The claim as these estimates decide it, and the keys of those that differ from the book's."""
    _check_arguments(number, estimates)
    evidence: list[Estimate | NoFit] = []
    edited, unjudged = [], []
    for rule, book_estimate in zip(
        STATEMENTS[number].rules, evidence_for(study, number), strict=True
    ):
        own = estimates.get(rule.key)
        if own is None or _is_same_measure(own, book_estimate):
            evidence.append(book_estimate)
        elif isinstance(book_estimate, NoFit):
            # A sample that is too small for the book's measure is too small for a verdict.
            evidence.append(book_estimate)
            unjudged.append(plain(own.value, 3))
        else:
            evidence.append(NoFit(own.note) if math.isnan(own.value) and own.note else own)
            edited.append(rule.key)
    claim = apply_rules(study, number, evidence, edited=bool(edited))
    if unjudged:
        note = f"The code gives {' and '.join(unjudged)}, but that is not enough for a verdict."
        claim = replace(claim, notes=(*claim.notes, note))
    return claim, edited


def _is_same_measure(own: Estimate, book_estimate: Estimate | NoFit) -> bool:
    if isinstance(book_estimate, NoFit):
        return math.isnan(own.value)
    # The book combines a pool's tickers with more care than a plain mean, so the two are compared
    # before that step.
    if (
        isinstance(own, TickerMean)
        and isinstance(book_estimate, Pooled)
        and len(own.by_ticker) == len(book_estimate.values)
    ):
        return _are_close(
            np.array(own.by_ticker)[book_estimate.measured],
            book_estimate.values[book_estimate.measured],
        )
    return _are_close(
        [own.value, own.low, own.high], [book_estimate.value, book_estimate.low, book_estimate.high]
    )


def _are_close(first: ArrayLike, second: ArrayLike) -> bool:
    return np.allclose(first, second, rtol=1e-6, atol=1e-8, equal_nan=True)


def _check_arguments(number: int, estimates: Mapping[str, Estimate]) -> None:
    if isinstance(number, bool) or number not in list(STATEMENTS):
        raise TickReturnsError(f"there is no claim {number!r}: they are numbered 1 to 9")
    keys = [rule.key for rule in STATEMENTS[number].rules]
    for key, estimate in estimates.items():
        if key not in keys:
            raise TickReturnsError(
                f"claim {number} has no measure {key!r}: it takes {' and '.join(keys)}"
            )
        if not isinstance(estimate, Estimate):
            raise TickReturnsError(
                f"{key} must be a result of tr.estimate, not a {type(estimate).__name__}, "
                "because a verdict needs a confidence interval"
            )
