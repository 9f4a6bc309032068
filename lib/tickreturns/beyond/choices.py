"""The scorecard again, with one of the analyst's choices changed at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from tickreturns.core.selection import Selection
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study, TooLittleDataError, selected, study_of
from tickreturns.marketdata import Sort, Store
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, judge
from tickreturns.paper.statistics.seasonal_adjustment import deseasonalize_ticks

LENGTHS = (10, 30, 100, 300, 1000)
GRID_SHIFTS = (0.25, 0.5, 0.75)  # of an interval
MERGES = {"1 ms": 10**6, "10 ms": 10**7, "1 s": 10**9}
ON_TICKS = 4  # the claim that does not depend on how ticks are cut into intervals


@dataclass(frozen=True)
class Choice:
    label: str
    intervals: int
    claims: list[Claim] | NoFit


def as_chosen(study: Study) -> Choice:
    return _judged("as in this book", lambda: study)


def by_length(study: Study, baseline: Choice) -> list[Choice]:
    return [
        _judged(f"N = {length:,}", partial(study_of, study.ticks, length, study.seed), baseline)
        if length != study.interval_length
        else replace(baseline, label=f"N = {length:,}")
        for length in LENGTHS
    ]


def by_grid(study: Study, baseline: Choice) -> list[Choice]:
    """The same intervals, begun a little later in each session."""

    def shifted(orders: int) -> Study:
        ticks = (replace(one, skipped=orders) for one in study.ticks)
        return study_of(ticks, study.interval_length, study.seed)

    shifts = dict.fromkeys(int(share * study.interval_length) for share in GRID_SHIFTS)
    return [_judged(f"shifted by {by:,}", partial(shifted, by), baseline) for by in shifts if by]


def by_reading(study: Study, baseline: Choice | None = None) -> list[Choice]:
    """Coarser merging of executions, and hidden executions counted."""
    readings: dict[str, dict[str, Any]] = {
        "fills within 100 µs joined": {"merge": "100us"},
        **{f"merged to {label}": {"merge_ns": span} for label, span in MERGES.items()},
        "with hidden executions": {"hidden": True},
    }
    return [_reread(study, baseline, label, change) for label, change in readings.items()]


def by_screening(study: Study, baseline: Choice) -> Choice:
    """With the bad rows kept; or without them, where the study keeps them."""
    kept = bool(study.selection and study.selection.keep_all)
    label = "bad rows screened out" if kept else "every row kept"
    if not any(flag.name in tuple(Sort) for info in study.sessions for flag in info.flags):
        return replace(baseline, label=label)
    return _reread(study, baseline, label, {"keep_all": not kept})


def _reread(study: Study, baseline: Choice | None, label: str, change: dict[str, Any]) -> Choice:
    changed = replace(study.selection or Selection(Store()), **change)
    read = partial(selected, changed, study.tickers, study.interval_length, study.seed)
    return _judged(label, read, unchanged=(study, baseline) if baseline else None)


def without_time_of_day(study: Study) -> Study:
    return study_of(map(deseasonalize_ticks, study.ticks), study.interval_length, study.seed)


def by_time_of_day(flattened: Study) -> Choice:
    return _judged("time of day removed", lambda: flattened)


def changes(choices: Sequence[Choice]) -> tuple[list[int], list[int]]:
    """The claims that reverse between these choices, and those that only some decide."""
    cards = [one.claims for one in choices if not isinstance(one.claims, NoFit)]
    unmeasured = {Verdict.TOO_LITTLE_DATA}
    seen = {n: {card[n - 1].outcome for card in cards} - unmeasured for n in STATEMENTS}
    reversed_ = [n for n in seen if {"supported", "contradicted"} <= seen[n]]
    return reversed_, [n for n in seen if len(seen[n]) > 1 and n not in reversed_]


def _judged(
    label: str,
    make: Callable[[], Study],
    same_ticks: Choice | None = None,
    unchanged: tuple[Study, Choice] | None = None,
) -> Choice:
    """Judge a study, but not again what ``same_ticks`` or an ``unchanged`` study has shown."""
    try:
        study = make()
    except TooLittleDataError:
        return Choice(label, 0, NoFit("too few intervals"))
    if unchanged and _orders(study) == _orders(unchanged[0]):
        return replace(unchanged[1], label=label)
    known = {}
    if same_ticks and not isinstance(same_ticks.claims, NoFit):
        known[ON_TICKS] = same_ticks.claims[ON_TICKS - 1]
    claims = [known.get(number) or judge(study, number, context=False) for number in STATEMENTS]
    return Choice(label, len(study.intervals), claims)


def _orders(study: Study) -> list[tuple[int, int]]:
    return [(ticks.market_orders, int(ticks.time_ns.sum())) for ticks in study.ticks]
