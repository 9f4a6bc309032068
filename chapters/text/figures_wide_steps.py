"""Figures of the chapter on why the steps are wide."""

import textwrap

from matplotlib.ticker import FuncFormatter, MaxNLocator

from tickreturns.beyond.budget import CAUSES, Causes, shares_of
from tickreturns.beyond.intraday_profile import Profile
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import BLACK, BLUE, GREY, ORANGE, RED, Chart, source_of
from tickreturns.paper.statistics.ladder import DATA, Effect


def day(study: Study, found: Profile) -> Chart:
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


def budget(study: Study, found: Causes) -> Chart:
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


def ladder(study: Study, found: dict[str, Effect]) -> Chart:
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
