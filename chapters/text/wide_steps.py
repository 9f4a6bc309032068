"""Why are the steps wide?"""

import math
import textwrap

import numpy as np
from matplotlib.ticker import FuncFormatter, MaxNLocator

import tickreturns as tr
from tickreturns.beyond import intraday_profile
from tickreturns.beyond.answer import Answer, Mechanism, answer, without_the_open
from tickreturns.beyond.budget import CAUSES, Causes, shares_of
from tickreturns.beyond.intraday_profile import Profile
from tickreturns.beyond.seasonality_tests import SIGNIFICANT, TimeOfDay
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, chance, compare, join, say, table, why_not
from tickreturns.book.provenance import name_of
from tickreturns.core.statistics.results import Curve, Estimate, NoFit, or_missing
from tickreturns.core.study import Study
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.figures.chart import BLACK, BLUE, GREY, ORANGE, RED, Chart, source_of
from tickreturns.paper.statistics import ladder
from tickreturns.paper.statistics.ladder import DATA, Effect, kurtosis_kept


class Page(Chapter):
    def budget(self, budget: tr.Causes) -> Chart:
        return draw_budget(self.study, budget)

    def shares(self) -> Text:
        found = answer(self.study, [judge(self.study, 2), judge(self.study, 3)])
        return share(found)

    def course_of_the_day(self) -> Chart:
        course = intraday_profile.intraday_profile(self.study)
        return draw_day(self.study, course)

    def daily_pattern(self, daily: tr.TimeOfDay) -> Text:
        course = intraday_profile.intraday_profile(self.study)
        return daily_pattern(course, daily) + beyond_the_clock(daily)

    def without_the_peak(self) -> Text:
        course = intraday_profile.intraday_profile(self.study)
        return without_the_peak(course, intraday_profile.remainders(self.study, course))

    def shuffles(self) -> Chart:
        effects = ladder.ladder(self.study)
        return draw_ladder(self.study, effects)

    def signs_or_sizes(self) -> Text:
        effects = ladder.ladder(self.study)
        found = answer(self.study, [judge(self.study, 2), judge(self.study, 3)])
        return rungs(self.study, effects, found)

    def answer(self) -> Text:
        found = answer(self.study, [judge(self.study, 2), judge(self.study, 3)])
        return headline(self.study, found) + needs_the_open(self.study)


def headline(study: Study, found: Answer) -> Text:
    return say("**For {name}, {headline}.**", name=name_of(study), headline=found.headline)


def needs_the_open(study: Study) -> Text:
    if (rest := without_the_open(study)) is None:
        return Text("")
    return say(
        "**This answer needs the open**: without each day's first half hour, claim 3 (wider steps) "
        "is {rest.outcome}.",
        rest=rest,
    )


def share(found: Answer) -> Text:
    """The budget in a sentence."""
    if not (shares := shares_of(found.causes)):
        return say("The causes get no shares, because {x.note}.", x=found.causes.day)
    parts = (say("{x:.0%} to {name}", name=CAUSES[name], x=x) for name, x in shares.items())
    return say(
        "Of the variance in the width of the steps that chance does not explain, we owe {parts}."
        + (" Intervals need a third date." if math.isnan(found.causes.day.low) else ""),
        parts=join(parts),
    )


def peak(day: Profile) -> Text:
    at = day.peak
    return say(
        "Of the {all} largest returns, {count} start in {when}, which holds {share:.0%} of the "
        "intervals.",
        all=int(day.large.sum()),
        count=int(day.large[at]),
        when=_when(day),
        share=float(day.intervals[at] / day.intervals.sum()),
    )


def _when(day: Profile) -> str:
    start = day.edges[day.peak]
    span = "half hour" if day.edges[1] - day.edges[0] < 1 else "hour"
    clock = f"{int(start):02}:{round(start % 1 * 60):02}"
    return f"the first {span}" if day.peak == 0 else f"the {span} from {clock}"


def daily_pattern(day: Profile, daily: TimeOfDay) -> Text:
    """Where the large returns crowd, and whether that is more than some bin's luck."""
    if daily.pattern_p is None:
        reading = "One date cannot show whether that is a daily pattern or that day's news."
    elif daily.pattern_p >= SIGNIFICANT:
        reading = (
            "But some part of the day has to come first, and **the steps show no clear daily "
            "pattern**: the dates agree no better than chance would have them ({p})."
        )
    else:
        reading = (
            "**The steps have a daily pattern**: the dates follow one course more closely than "
            "chance would have them ({p}). At its widest, the mean step is {wide:.1f} times that "
            "at its narrowest."
        )
    told = say(
        reading,
        p=chance(daily.pattern_p or 1),
        wide=float(np.nanmax(day.step.y) / np.nanmin(day.step.y)),
    )
    return say("{peak} {told}", peak=peak(day), told=told)


def without_the_peak(day: Profile, found: list[Effect]) -> Text:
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


def rungs(study: Study, ladder: dict[str, Effect], found: Answer) -> Text:
    """Which order matters for the tails: that of the signs, or that of the sizes."""
    signs, sizes = (kurtosis_kept(study, kind) for kind in ("keep signs", "keep sizes"))
    if isinstance(signs, NoFit) or isinstance(sizes, NoFit):
        return why_not("The rungs are not compared", signs if isinstance(signs, NoFit) else sizes)
    if found.mechanism in (Mechanism.RUNS, Mechanism.MIXED):
        reading = "So **runs in one direction** make a part of the tail, against the paper."
    elif sizes.low > 0 and sizes.value > signs.value:
        reading = "So it is the order of the **sizes** that matters, more than that of the signs."
    else:
        reading = (
            "Nothing shows that runs in one direction make the tail, and the kurtosis alone is too "
            "blunt to show that the sizes do."
        )
    return say(
        "The excess kurtosis is {plain} by chance and {data} in the data. Beyond what the "
        "places of the steps give, keeping their signs adds {signs} to it, and keeping their "
        "sizes {sizes}. {reading}",
        plain=or_missing(ladder["plain"].kurtosis).value,
        data=or_missing(ladder[DATA].kurtosis).value,
        signs=signs,
        sizes=sizes,
        reading=Text(reading),
    )


def beyond_the_clock(daily: TimeOfDay) -> Text:
    if daily.p is None:
        return say("Whether there is more than the clock is not tested: {x}.", x=daily.reason)
    return say(
        "**There is more than the clock** ({p}). Some intervals are wide, and others narrow, for "
        "their time of day."
        if daily.p < SIGNIFICANT
        else "**Nothing shows beyond the clock** ({p}). For their time of day, the intervals "
        "differ in width no more than shuffled ones do. A faint effect could still hide here.",
        p=chance(daily.p),
    )


def draw_day(study: Study, found: Profile) -> Chart:
    with Chart(source_of(study), "a;b", height=5.2, sharex=True) as chart:
        counts, widths = chart.panels
        middle, width = found.step.x, found.edges[1] - found.edges[0]
        large, every = (100 * one / one.sum() for one in (found.large, found.intervals))
        counts.record("large returns", Curve(middle, large))
        counts.record("all intervals", Curve(middle, every))
        counts.axes.bar(middle, large, 0.8 * width, color=RED, label="the largest 5% of returns")
        counts.axes.stairs(
            every, found.edges, color=BLACK, baseline=None, linewidth=1.5, label="all intervals"
        )
        counts.axes.set_ylim(0, 1.3 * max(large.max(), every.max()))
        counts.label("", "share (%)", "(a) when they start")
        counts.legend(loc="upper right", ncols=2, handlelength=1.6)

        widths.curve(found.step, "mean step Δg", "data")
        widths.curve(found.spread, "spread", "conditional")
        widths.axes.axhline(1, color=GREY, linewidth=0.6)
        widths.axes.set_ylim(0, 1.25 * widths.axes.get_ylim()[1])
        widths.label("time of day", "against the day's mean", "(b) steps and spreads")
        widths.legend(loc="upper right", ncols=2)
        widths.axes.xaxis.set_major_locator(MaxNLocator(9, steps=[1, 2, 3, 5, 10], integer=True))
        widths.axes.xaxis.set_major_formatter(FuncFormatter(_clock))
    return chart


def _clock(hours: float, _position: object) -> str:
    return "{:02}:{:02}".format(*divmod(round(60 * hours), 60))


def draw_budget(study: Study, found: Causes) -> Chart:
    with Chart(source_of(study), height=3.1, width=6.4) as chart:
        (panel,) = chart.panels
        panel.label("share of the variance in step width, beyond chance (%)", "")
        if not shares_of(found):
            panel.note(f"Nothing to draw: {found.day.note}.")
            return chart
        for place, name in enumerate(CAUSES):
            one = getattr(found, name)
            percent = Estimate(100 * one.value, 100 * one.low, 100 * one.high)
            panel.axes.barh(place, percent.value, 0.7, color=BLUE, alpha=0.15)
            panel.estimate(name, place, percent, BLUE, f"{one.value:.0%}")
        panel.axes.set_yticks(range(len(CAUSES)), [textwrap.fill(x, 19) for x in CAUSES.values()])
        panel.axes.set(xlim=(-4, 104), ylim=(len(CAUSES) - 0.5, -0.6))
    return chart


def draw_ladder(study: Study, found: dict[str, Effect]) -> Chart:
    measures = {"kurtosis": "(a) excess kurtosis of G", "growth": "(b) growth of Δg"}
    ends = {"plain": ORANGE, DATA: BLACK}
    with Chart(source_of(study), "ab", height=3.9, sharey=True) as chart:
        for panel, (measure, title) in zip(chart.panels, measures.items(), strict=True):
            panel.label("", "", title)
            if isinstance(missing := getattr(found[DATA], measure), NoFit):
                panel.note(f"Nothing to draw: {missing.reason}.")
                continue
            for height, (kind, rung) in enumerate(found.items()):
                if isinstance(one := getattr(rung, measure), Estimate):
                    panel.estimate(kind, height, one, ends.get(kind, BLUE), f"{one.value:.2f}")
                    if kind in ends:
                        panel.axes.axvline(one.value, color=ends[kind], ls=":", lw=0.8, zorder=0)
            panel.axes.set_yticks(range(len(found)), list(found))
            panel.axes.set_ylim(-0.5, len(found) - 0.3)
    return chart
