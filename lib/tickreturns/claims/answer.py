"""The book's question, answered: what makes this study's large returns?"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from tickreturns.claims.rules import Verdict
from tickreturns.claims.verdicts import Claim
from tickreturns.statistics.daily import SIGNIFICANT, TimeOfDay, time_of_day
from tickreturns.statistics.ladder import clock_share
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.study import Study, unsound

NEGLIGIBLE_SHARE = 0.1  # a large sample finds effects too small to deserve the headline


class Cause(Enum):
    """Why wide steps come together."""

    CLOCK = "it is the time of day"
    BOTH = "it is the time of day and something more"
    NOT_CLOCK = "it is not the time of day"
    OPEN = "whether it is the time of day is open"


# How each cause ends the sentence that large returns have wide steps.
_BECAUSE = {
    Cause.CLOCK: "and it is the time of day that makes them wide",
    Cause.BOTH: "and what makes them wide is the time of day and something more",
    Cause.NOT_CLOCK: "as the paper says, and the time of day does not explain them",
    Cause.OPEN: "but whether the time of day explains them is open",
}


@dataclass(frozen=True)
class Answer:
    headline: str  # a clause, to follow "For IBM,"
    daily: TimeOfDay
    wider: bool  # whether claim 3 is supported
    cause: Cause
    share: Estimate | NoFit  # of the variance of Δg beyond chance, owed to the time of day


def answer(study: Study, claims: Sequence[Claim]) -> Answer:
    """``claims`` must hold claims 2 and 3."""
    jumps, wider = (next(one for one in claims if one.number == n) for n in (2, 3))
    yes, no = Verdict.SUPPORTED, Verdict.CONTRADICTED
    daily = time_of_day(study)
    share = clock_share(study)
    cause = _cause(daily, share)
    if unsound(study):
        headline = "nothing can be concluded until the flagged data is mended"
    elif jumps.verdict == no:
        headline = "the largest returns are mostly single jumps, against the paper's account"
    elif wider.verdict == no:
        headline = "the paper's account does not hold: large returns do not come from wider steps"
    elif wider.verdict == jumps.verdict == yes:
        headline = f"large returns are made of many wide steps, {_BECAUSE[cause]}"
    elif wider.verdict == yes:
        headline = f"jumps are not ruled out, but large returns have wide steps, {_BECAUSE[cause]}"
    elif jumps.verdict == yes:
        headline = "large returns are not single jumps, but whether their steps are wider is open"
        if isinstance(share, Estimate) and cause != Cause.OPEN:
            headline += f"; where the steps are wide, {cause.value}"
    elif jumps.outcome == wider.outcome == Verdict.TOO_LITTLE_DATA:
        headline = "there is too little data to say what makes large returns"
    else:
        headline = "the data does not decide between single jumps and wide steps"
    return Answer(headline, daily, wider.verdict == yes, cause, share)


def _cause(daily: TimeOfDay, share: Estimate | NoFit) -> Cause:
    if daily.p is None or daily.pattern_p is None:
        return Cause.OPEN
    pattern, more = daily.pattern_p < SIGNIFICANT, daily.p < SIGNIFICANT
    if isinstance(share, Estimate) and pattern and more:
        pattern, more = not share.high < NEGLIGIBLE_SHARE, not share.low > 1 - NEGLIGIBLE_SHARE
    if pattern:
        return Cause.BOTH if more else Cause.CLOCK
    return Cause.NOT_CLOCK if more else Cause.OPEN
