"""The book's question, answered: what makes this study's large returns?"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from tickreturns.beyond.budget import CAUSES, Causes, causes, shares_of
from tickreturns.beyond.seasonality_tests import SIGNIFICANT, TimeOfDay, time_of_day
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study, TooLittleDataError, narrowed, once_per_study, unsound
from tickreturns.core.ticks import Ints, Ticks
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, judge
from tickreturns.paper.statistics.ladder import kurtosis_kept

NAMED_SHARE = 0.2  # a smaller cause does not make the headline
RIVAL = 1 / 3  # of what the sizes bring back of the kurtosis; from here on the signs count too
MINUTE_NS = 60 * 10**9
OPENING_NS = 30 * MINUTE_NS


class Mechanism(StrEnum):
    WIDE_STEPS = "wide steps"
    JUMPS = "jumps"
    RUNS = "runs"
    MIXED = "mixed"  # runs of direction and wide steps
    NONE = "none"
    OPEN = "open"


@dataclass(frozen=True)
class Answer:
    mechanism: Mechanism
    headline: str  # a clause, to follow "For IBM,"
    daily: TimeOfDay
    causes: Causes


def answer(study: Study, claims: Sequence[Claim]) -> Answer:
    """``claims`` must hold claims 2 and 3."""
    jumps, wider = (next(one for one in claims if one.number == n) for n in (2, 3))
    return Answer(*_told(study, jumps, wider), time_of_day(study), causes(study))


def _told(study: Study, jumps: Claim, wider: Claim) -> tuple[Mechanism, str]:
    yes, no = Verdict.SUPPORTED, Verdict.CONTRADICTED
    if unsound(study):
        return Mechanism.OPEN, "nothing can be concluded until the flagged data is mended"
    if jumps.outcome == wider.outcome == Verdict.TOO_LITTLE_DATA:
        return Mechanism.OPEN, "there is too little data to say what makes large returns"
    if jumps.verdict == no:
        kind = "single jumps" if jumps.checks[0].verdict == no else "jumps over a few orders"
        return (
            Mechanism.JUMPS,
            f"the largest returns are mostly {kind}, against the paper's account",
        )
    if rival := _runs(study, wider):
        return rival
    named = _named_causes(study)
    why = _in_words(study, named)
    if wider.verdict == yes:
        mechanism = Mechanism.WIDE_STEPS if jumps.verdict == yes else Mechanism.OPEN
        lead = "" if jumps.verdict == yes else "jumps are not ruled out, but "
        if named[:1] == ["price_level"]:
            return mechanism, (
                f"{lead}large returns come mainly from the price level: the lower the price, the "
                "larger the return that the same step makes"
            )
        steps = "have wide steps" if lead else "are made of many wide steps"
        return mechanism, f"{lead}large returns {steps}, and what makes them wide is {why}"

    where = f"; where the steps are wide, the cause is {why}" if named else ""
    margin = STATEMENTS[3].rules[0].above
    if (wider.low or 0) > 1 and (wider.estimate or 0) < margin:
        mechanism = Mechanism.NONE if wider.verdict == no else Mechanism.OPEN
        return (
            mechanism,
            f"the steps of large returns are only slightly wider than chance gives{where}",
        )
    if wider.verdict == no:
        return Mechanism.NONE, (
            "the paper's account does not hold: large returns do not come from wider steps"
        )
    if jumps.verdict != yes:
        return Mechanism.OPEN, f"the data does not decide between jumps and wide steps{where}"
    doubt = (
        "how much wider their steps are"
        if (wider.low or 0) > 1
        else "whether their steps are wider"
    )
    return Mechanism.OPEN, f"large returns are not jumps, but {doubt} is open{where}"


def _runs(study: Study, wider: Claim) -> tuple[Mechanism, str] | None:
    """Whether runs of direction clearly make a part of the tail that deserves a name."""
    signs = kurtosis_kept(study, "keep signs")
    if isinstance(signs, NoFit) or not (
        signs.low > 0 and signs.value > STATEMENTS[1].rules[0].above
    ):
        return None
    sizes = kurtosis_kept(study, "keep sizes")
    if (
        isinstance(sizes, NoFit)
        or signs.value > sizes.value
        or wider.verdict == Verdict.CONTRADICTED
    ):
        return (
            Mechanism.RUNS,
            "large returns come more from runs in one direction than from wide steps",
        )
    if signs.value > RIVAL * sizes.value:
        return (
            Mechanism.MIXED,
            "large returns come both from wide steps and from runs in one direction",
        )
    return None


def _named_causes(study: Study) -> list[str]:
    """The largest causes. Dates can agree by luck, so the time of day must also pass its test."""
    named = [name for name, share in shares_of(causes(study)).items() if share.value >= NAMED_SHARE]
    if "time_of_day" in named and not (time_of_day(study).pattern_p or 1) < SIGNIFICANT:
        return named[: named.index("time_of_day")]
    return named


def _in_words(study: Study, named: list[str]) -> str:
    if not named:
        return "open"
    first, *others = (CAUSES[name] for name in named)
    degree = "mostly" if getattr(causes(study), named[0]).value > 0.5 else "first"
    return f"{degree} {first}" + (f", then {' and '.join(others)}" if others else "")


@once_per_study
def without_the_open(study: Study) -> Claim | None:
    """Claim 3 without each session's first half hour, if it is supported only with it."""

    def later(ticks: Ticks) -> Ints:
        session = ticks.session_of_tick
        opens = ticks.time_ns[np.searchsorted(session, np.arange(session[-1] + 1))]
        return np.flatnonzero(ticks.time_ns >= (opens - opens % MINUTE_NS + OPENING_NS)[session])

    supported = judge(study, 3, context=False).verdict == Verdict.SUPPORTED
    if supported and "time_of_day" in _named_causes(study):
        with suppress(TooLittleDataError):
            rest = judge(narrowed(study, later), 3, context=False)
            if rest.outcome not in (Verdict.SUPPORTED, Verdict.TOO_LITTLE_DATA):
                return rest
    return None
