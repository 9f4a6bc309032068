"""Intervals and days that weigh enough to carry a verdict on their own: case deletion."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tickreturns.core.intervals import starts
from tickreturns.core.statistics.summary import described
from tickreturns.core.study import Study, TooLittleDataError, locate, narrowed, once_per_study
from tickreturns.core.ticks import Floats, Ints, Ticks

# Any verdict near its edge changes with less data, so only what is out of proportion is tried.
HEAVY_SHARE = 0.2  # of all intervals' weight
HEAVY_DAY = 3  # times the weight that the other days' intervals have on average


@dataclass(frozen=True)
class Suspect:
    name: str
    dates: str  # the value of --dates that leaves its day out; empty if there is no other


@dataclass(frozen=True)
class Carrier:
    suspect: Suspect
    outcome: str  # without it

    @property
    def sentence(self) -> str:
        name, dates = self.suspect.name, self.suspect.dates
        remedy = f" To leave that day out, use --dates {dates}." if dates else ""
        return f"The verdict hangs on {name}. Without that, it is {self.outcome}.{remedy}"


def suspects(study: Study, leverage: Floats) -> Iterator[tuple[Suspect, Study]]:
    """The heaviest interval, then the heaviest day, each with the study that lacks it."""
    data, shares = study.intervals, np.nan_to_num(leverage) / np.nansum(leverage)
    with suppress(TooLittleDataError):
        if shares[row := int(shares.argmax())] >= HEAVY_SHARE:
            name = f"one interval, {described(study, row).name}"
            yield Suspect(name, _dates_but(study, data.date[row].item())), _without_row(study, row)
        dates, day = np.unique(data.date, return_inverse=True)
        weight, part = np.bincount(day, shares), np.bincount(day) / len(day)
        heavy = (weight >= HEAVY_SHARE) & (weight * (1 - part) >= HEAVY_DAY * part * (1 - weight))
        if len(dates) > 1 and heavy.any():
            date = dates[(weight * heavy).argmax()].item()
            yield Suspect(f"one day, {date}", _dates_but(study, date)), _without_day(study, date)


@once_per_study
def _without_row(study: Study, row: int) -> Study:
    own, place = locate(study, row)
    first = starts(own, study.interval_length)[0][place]

    def kept(ticks: Ticks) -> Ints:
        places = np.arange(len(ticks.returns))
        return (
            np.delete(places, np.s_[first : first + study.interval_length])
            if ticks is own
            else places
        )

    return narrowed(study, kept)


@once_per_study
def _without_day(study: Study, date: dt.date) -> Study:
    return narrowed(
        study, lambda x: np.flatnonzero(x.dates[x.session_of_tick] != np.datetime64(date))
    )


def _dates_but(study: Study, left_out: dt.date) -> str:
    """The study's other dates, in as few ranges as take in none that it did not choose."""
    held, chosen = {info.date for info in study.sessions}, study.selection and study.selection.dates
    span = (min(held) + dt.timedelta(n) for n in range((max(held) - min(held)).days + 1))
    runs = groupby(span, lambda date: date != left_out and (not chosen or date in chosen))
    ranges = filter(None, (sorted(held.intersection(run)) for wanted, run in runs if wanted))
    return ",".join(f"{run[0]}:{run[-1]}" if run[1:] else str(run[0]) for run in ranges)
