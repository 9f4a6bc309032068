"""The scorecard again, with one of the analyst's choices changed at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tickreturns.claims.rules import STATEMENTS
from tickreturns.claims.verdicts import Claim, scorecard
from tickreturns.errors import TickReturnsError
from tickreturns.statistics.profile import remove_time_of_day
from tickreturns.statistics.results import NoFit
from tickreturns.study import Study, load, study_of

LENGTHS = (10, 30, 100, 300, 1000)
MERGES = {"1 ms": 10**6, "10 ms": 10**7, "1 s": 10**9}


@dataclass(frozen=True)
class Choice:
    label: str
    intervals: int
    claims: list[Claim] | NoFit


def as_chosen(study: Study) -> Choice:
    return _judged("as in this book", lambda: study)


def by_length(study: Study, baseline: Choice) -> list[Choice]:
    return [
        _judged(f"N = {length:,}", partial(study_of, study.ticks, length, study.seed))
        if length != study.interval_length
        else Choice(f"N = {length:,}", baseline.intervals, baseline.claims)
        for length in LENGTHS
    ]


def by_reading(study: Study) -> list[Choice]:
    """Coarser merging of executions, and hidden executions counted."""

    def reread(label: str, merge_ns: int = 1, hidden: bool = False) -> Choice:
        length, seed = study.interval_length, study.seed
        return _judged(
            label,
            lambda: load(
                study.tickers, interval_length=length, seed=seed, merge_ns=merge_ns, hidden=hidden
            ),
        )

    merged = [reread(f"merged to {name}", merge_ns=span) for name, span in MERGES.items()]
    return [*merged, reread("with hidden executions", hidden=True)]


def without_time_of_day(study: Study) -> Study:
    return study_of(map(remove_time_of_day, study.ticks), study.interval_length, study.seed)


def by_time_of_day(flattened: Study) -> Choice:
    return _judged("time of day removed", lambda: flattened)


def reversals(baseline: Choice, choices: list[Choice]) -> list[int]:
    """The claims that are supported under one choice and contradicted under another."""
    cards = [one.claims for one in (baseline, *choices) if not isinstance(one.claims, NoFit)]
    return [
        number
        for place, number in enumerate(STATEMENTS)
        if {"supported", "contradicted"} <= {card[place].verdict for card in cards}
    ]


def _judged(label: str, make: Callable[[], Study]) -> Choice:
    try:
        study = make()
    except TickReturnsError:
        return Choice(label, 0, NoFit("too few intervals"))
    return Choice(label, len(study.intervals), scorecard(study))
