"""Figures that explain rather than test."""

import numpy as np
from matplotlib.ticker import LogLocator

from tickreturns.core.statistics.distributions import Tails
from tickreturns.core.statistics.ranks import DiffusionCheck, RankComparison
from tickreturns.core.statistics.results import Curve, Estimate, NoFit, or_missing
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import BLACK, BLUE, ORANGE, RED, Chart, Panel, source_of
from tickreturns.paper.figures.plots import draw_ranks, rarest
from tickreturns.paper.statistics.local_whittle import MemoryExponent

from .examples import BookWalk, OneInterval


def book_walk(walk: BookWalk) -> Chart:
    with Chart("A made-up book", "ab", height=3.1, sharex=True, sharey=True) as chart:
        states = (walk.before, "(a) before the order"), (walk.after, "(b) after it")
        for panel, (state, title) in zip(chart.panels, states, strict=True):
            sides = (state.bids, "bids", BLUE, ""), (state.asks, "asks", ORANGE, "//")
            for levels, name, colour, hatch in sides:
                cents, shares = np.array(levels, dtype=float).T
                panel.record(name, Curve(cents / 100, shares))
                panel.axes.bar(cents / 100, shares, 0.007, color=colour, hatch=hatch, label=name)
            panel.axes.axvline(state.mid, color=BLACK, linestyle=":", label="mid-quote")
            panel.label("price ($)", "shares on offer" if state is walk.before else "", title)
        cents, shares = np.array(walk.fills, dtype=float).T
        left = [dict(walk.after.asks).get(price, 0) for price, _ in walk.fills]
        after = chart.panels[1]
        after.axes.bar(cents / 100, shares, 0.007, left, fill=False, ls="--", label="just bought")
        after.axes.xaxis.set_major_formatter("{x:.2f}")
        after.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.6)
    return chart


def _draw_interval(panel: Panel, interval: OneInterval, title: str = "") -> None:
    path, at = interval.path, interval.largest_at
    steps = Curve(np.arange(len(path), dtype=float), path)
    panel.curve(steps, "price", "data", marker="", drawstyle="steps-post", linewidth=1.2)
    jump = Curve(np.array([at + 1.0, at + 1.0]), path[at : at + 2])
    panel.curve(jump, "largest step", "fit", linestyle="-", linewidth=4)
    panel.label("market order", "return so far (σ)", title)
    panel.legend(handlelength=1.5)


def one_interval(study: Study, interval: OneInterval) -> Chart:
    with Chart(source_of(study), "a;a;b", height=4.6, sharex=True) as chart:
        path, steps = chart.panels
        _draw_interval(path, interval, f"{interval.ticker} on {interval.date}")
        path.axes.set_xlabel("")
        returns = Curve(np.arange(1.0, len(interval.path)), np.diff(interval.path))
        steps.record("tick return", returns)
        colours = [RED if x == interval.largest_at + 1 else BLACK for x in returns.x]
        steps.axes.bar(returns.x, returns.y, color=colours)
        steps.label("market order", "δg (σ)")
    return chart


def overview(study: Study, interval: OneInterval, ranks: RankComparison) -> Chart:
    with Chart(source_of(study), "ab") as chart:
        _draw_interval(chart.panels[0], interval, "(a) the largest return, step by step")
        draw_ranks(chart.panels[1], ranks, "mean step Δg (σ)", "(b) step width, all intervals")
    return chart


def return_tails(study: Study, tails: Tails) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.log_y(rarest(study), 1.5)
        panel.curve(tails.data, "data", "data", marker="")
        panel.curve(tails.shuffled, "shuffled", "shuffled")
        panel.curve(tails.gaussian, "Gaussian", "reference")
        panel.label("x (standard deviations of each series)", "P(|G| > x)")
        panel.legend(loc="upper right")
    return chart


def slow_waves(study: Study, *parts: Estimate | NoFit) -> Chart:
    """The binned periodogram behind each memory exponent, side by side."""
    with Chart(source_of(study), "ab"[: len(parts)], height=3.3) as chart:
        titles = ("(a) within days", "(b) across days") if parts[1:] else ("",)
        for panel, part, title in zip(chart.panels, parts, titles, strict=True):
            if not isinstance(part, MemoryExponent):
                panel.label("", "", title)
                panel.note(f"Nothing to draw: {or_missing(part).note}.")
                continue
            spectrum = part.spectrum
            panel.label(f"length of the wave ({part.unit})", "power (relative)", title)
            panel.log_x()
            panel.log_y(min(spectrum.y[spectrum.y > 0].min(), 1) / 4, 20 * max(spectrum.y.max(), 1))
            panel.axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=30))
            panel.curve(spectrum, "data", "data")
            panel.curve(part.law, f"power law, γ = {part.value:.2f}".replace("-", "−"), "fit")
            panel.curve(Curve(spectrum.x, np.ones(len(spectrum.x))), "no long memory", "reference")
            panel.legend(loc="upper left")
    return chart


def diffusion(study: Study, check: DiffusionCheck) -> Chart:
    with Chart(source_of(study), height=3.4) as chart:
        (panel,) = chart.panels
        panel.curve(check.curve, "data", "data")
        panel.curve(Curve(check.curve.x, check.curve.x), "equal, as Eq. 6 says", "reference")
        panel.label("mean of DN (σ²)", "mean of G² (σ²)")
        panel.legend(loc="upper left")
    return chart


def weight_by_rank(study: Study, ranks: RankComparison) -> Chart:
    with Chart(source_of(study), height=2.8) as chart:
        draw_ranks(chart.panels[0], ranks, "weight 2n⁺n⁻/n")
        chart.panels[0].axes.set_ylim(bottom=0)
    return chart
