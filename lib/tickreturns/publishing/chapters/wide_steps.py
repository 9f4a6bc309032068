"""Why are the steps wide?"""

import math

import numpy as np

from tickreturns.claims.answer import Answer
from tickreturns.publishing.prose import (
    Text,
    chance,
    compare,
    say,
    table,
    why_not,
)
from tickreturns.publishing.provenance import name_of
from tickreturns.statistics.daily import SIGNIFICANT, TimeOfDay
from tickreturns.statistics.day import Day, Remainder
from tickreturns.statistics.ladder import MOST_ABSORBED, Ladder, absorbed
from tickreturns.statistics.results import Estimate, NoFit
from tickreturns.statistics.spread import Liquidity
from tickreturns.study import Study, unsound

CLEAR_LINK = 0.05  # an R²


def peak(day: Day) -> Text:
    at = day.peak
    return say(
        "Of the {all} largest returns, {count} start in {when}, which holds {share:.0%} of the "
        "intervals.",
        all=int(day.large.sum()),
        count=int(day.large[at]),
        when=_when(day),
        share=float(day.intervals[at] / day.intervals.sum()),
    )


def _when(day: Day) -> str:
    start = day.edges[day.peak]
    span = "half hour" if day.edges[1] - day.edges[0] < 1 else "hour"
    clock = f"{int(start):02}:{round(start % 1 * 60):02}"
    return f"the first {span}" if day.peak == 0 else f"the {span} from {clock}"


def pattern(study: Study, day: Day, daily: TimeOfDay) -> Text:
    """Where the large returns crowd, and whether that is more than some bin's luck."""
    if daily.pattern_p is None:
        reading = "One session cannot show whether that is a daily pattern or that day's news."
    elif daily.pattern_p >= SIGNIFICANT:
        reading = (
            "But some part of the day has to come first, and **the steps show no clear daily "
            "pattern**: the sessions agree no better than chance would have them ({p})."
        )
    elif len({info.date for info in study.sessions}) == 1:
        reading = (
            "**The tickers' steps widen and narrow together** through the day ({p}). On one date "
            "that may be the clock, or that day's news."
        )
    else:
        reading = (
            "**The steps have a daily pattern**: the sessions follow one course more closely than "
            "chance would have them ({p}). At its widest, the mean step is {wide:.1f} times that "
            "at its narrowest."
        )
    told = say(
        reading,
        p=chance(daily.pattern_p or 1),
        wide=float(np.nanmax(day.step.y) / np.nanmin(day.step.y)),
    )
    return say("{peak} {told}", peak=peak(day), told=told)


def without_the_peak(day: Day, found: tuple[Remainder, ...]) -> Text:
    labels = "all intervals", f"without {_when(day)}", "without the one largest return"
    rows = [(x, one.kurtosis, one.growth) for x, one in zip(labels, found, strict=True)]
    if all(isinstance(one.kurtosis, NoFit) for one in found):
        return why_not("Nothing is set aside", found[0].kurtosis)
    listing = table(["", "excess kurtosis of G", "growth of Δg"], rows)
    if isinstance(rest := found[1].kurtosis, NoFit):
        return listing
    return listing + say(
        "In the rest of the day, {tails}",
        tails=compare(
            rest,
            0,
            above="the tails are still heavier than a Gaussian's.",
            below="the tails are thinner than a Gaussian's.",
            unsure="the data does not tell the tails from a Gaussian's.",
        ),
    )


def rungs(study: Study, ladder: Ladder, found: Answer) -> Text:
    """What each shuffle leaves of the gap between chance and the data."""
    steps = ladder.plain, ladder.signs_kept, ladder.time_of_day_kept, ladder.sizes_kept, ladder.data
    values = [one.growth.value for one in steps if isinstance(one.growth, Estimate)]
    if len(values) < len(steps):
        return why_not("The rungs are not compared", ladder.data.growth)
    plain, signs, clock, sizes, data = values
    text = say(
        "The growth of Δg is {plain} by chance and {data} in the data.", plain=plain, data=data
    )
    one_date = Text(
        "With one date, a shuffle within the time of day has no other day to move a step to, so "
        "its rung says nothing." * (absorbed(study) > MOST_ABSORBED)
    )
    if not found.wider:
        unclear = "Claim 3 is not supported, so there is no clear gap for the rungs to share out."
        return say("{text} {unclear}", text=text, unclear=unclear) + one_date
    signs, clock, sizes = ((x - plain) / (data - plain) for x in (signs, clock, sizes))
    reading = (
        "So it is the order of the **sizes** that matters, more than that of the signs."
        if sizes > signs
        else "So the order of the **signs** matters more than that of the sizes, against the paper."
    )
    text = say(
        "{text} Keeping the signs in place brings back {signs:.0%} of that gap, and keeping the "
        "sizes {sizes:.0%}. {reading}",
        text=text,
        signs=signs,
        sizes=sizes,
        reading=Text(reading),
    )
    if one_date.markdown:
        return text + one_date
    return text + say(
        "Keeping only the time of day brings back {clock:.0%}. That flatters the clock, since a "
        "shuffled step lands on its own day again {accident:.0%} of the time, and takes that "
        "day's surprises with it.",
        clock=clock,
        accident=absorbed(study),
    )


def owed_to_the_clock(found: Answer) -> Text:
    if isinstance(share := found.share, NoFit) or math.isnan(share.low):
        return Text("")
    value, low, high = (min(max(x, 0.0), 1.0) for x in (share.value, share.low, share.high))
    return say(
        "The time of day accounts for {share:.0%} of the variance in the width of the steps that "
        "chance does not explain.",
        share=Estimate(value, low, high),
    )


def share(found: Answer) -> Text:
    return why_not("No share is given", found.share) + owed_to_the_clock(found)


def beyond_the_clock(daily: TimeOfDay) -> Text:
    if daily.p is None:
        return say("The test was not made: {daily.reason}.", daily=daily)
    return say(
        "**There is more than the clock** ({p}). Some intervals are wide, and others narrow, for "
        "their time of day."
        if daily.p < SIGNIFICANT
        else "**Nothing shows beyond the clock** ({p}). For their time of day, the intervals "
        "differ in width no more than shuffled ones do. A faint effect could still hide here.",
        p=chance(daily.p),
    )


def steps_and_spread(found: Liquidity | NoFit) -> Text:
    if isinstance(found, NoFit):
        return why_not("The steps are not set against the spread", found)
    if isinstance(found.r_squared, NoFit) or isinstance(
        rest := found.r_squared_beyond_clock, NoFit
    ):
        return why_not("No line is fitted", found.r_squared)
    return say(
        "The spread explains R² = {whole} of the variance of Δg. Both may follow the clock, "
        "which could be all that links them. With the daily pattern taken out of both, R² is "
        "{rest}. {reading}",
        whole=found.r_squared,
        rest=rest,
        reading=compare(
            rest,
            CLEAR_LINK,
            above="So at any time of day, a wider spread goes with wider steps.",
            below="So little links them beyond the clock.",
            unsure="Whether much links them beyond the clock is undecided.",
        ),
    )


def tails_in_spreads(found: Liquidity | NoFit) -> Text:
    if isinstance(found, NoFit):
        return Text("")

    def effect(drop: Estimate | NoFit) -> Text:
        if isinstance(drop, NoFit):
            return Text("cannot be measured")
        return compare(
            drop,
            0,
            above="**thins the tails**",
            below="**fattens the tails**",
            unsure="does not clearly change the tails",
        )

    rows = [
        ("σ, as everywhere else", found.plain.kurtosis, ""),
        ("its own interval's spread", found.by_spread.kurtosis, found.drop),
        ("the spread of the interval before", found.by_earlier_spread.kurtosis, found.earlier_drop),
    ]
    return table(["G in units of", "excess kurtosis", "its drop"], rows) + say(
        "Dividing by the interval's own spread {own}. Dividing by the spread of the interval "
        "before {earlier}. That row leaves out the first interval of each session, which has "
        "none before it, and its drop is measured on the intervals that remain.",
        own=effect(found.drop),
        earlier=effect(found.earlier_drop),
    )


def conclusion(study: Study, found: Answer, liquidity: Liquidity | NoFit) -> Text:
    lead = say("**For {name}, {headline}.**", name=name_of(study), headline=found.headline)
    if isinstance(liquidity, NoFit) or unsound(study):
        return lead

    def clearly(estimate: Estimate | NoFit, mark: float) -> bool:
        return isinstance(estimate, Estimate) and estimate.low > mark

    link = liquidity.r_squared_beyond_clock
    if isinstance(link, Estimate) and link.high < CLEAR_LINK:
        reading = "is not borne out here: beyond the clock, the steps hardly follow the spread"
    elif not clearly(link, CLEAR_LINK):
        reading = "is left open: the data does not show a link to the spread beyond the clock"
    elif clearly(liquidity.earlier_drop, 0):
        reading = "fits: the steps follow the spread, and a wide spread comes before the heavy tail"
    elif clearly(liquidity.drop, 0):
        reading = (
            "fits in part: the steps follow the spread, and the tails are thinner in its units. "
            "But the data does not show that the wide spread comes first"
        )
    else:
        reading = (
            "fits in part: the steps follow the spread, but it does not clearly make the tails"
        )
    return lead + Text(f"The paper's reading, that it is liquidity, {reading}.")
