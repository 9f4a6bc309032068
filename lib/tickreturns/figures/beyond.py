"""Figures of the chapters that go beyond the paper."""

import numpy as np

from tickreturns.claims.controls import NAMES, RELIABLE, TRUTH, Calibration
from tickreturns.claims.rules import STATEMENTS
from tickreturns.figures.chart import BLACK, BLUE, GREY, SERIES, Chart, Panel, drawable, source_of
from tickreturns.figures.paper import rarest
from tickreturns.statistics.clock import Clocks
from tickreturns.statistics.memory import Memory
from tickreturns.statistics.ranks import RankComparison
from tickreturns.statistics.regimes import Regime
from tickreturns.statistics.results import Curve, NoFit
from tickreturns.study import Study

CONTROLS = "SIMULATED DATA: the control markets"
MOST_NAMED = 12


def control_ranks(ranks: dict[str, RankComparison]) -> Chart:
    with Chart(CONTROLS, "abc", height=3.3, sharey=True) as chart:
        for panel, (name, comparison) in zip(chart.panels, ranks.items(), strict=True):
            first = panel is chart.panels[0]
            panel.curve(comparison.data, "market", "data", marker="", linewidth=1.1)
            panel.curve(comparison.shuffled, "shuffled", "shuffled", zorder=5)
            panel.label("rank of |G| (percentile)", "mean step Δg (σ)" if first else "", name)
        chart.panels[0].axes.set_ylim(bottom=0)
        chart.legend_above(ncols=2)
    return chart


def power(calibration: Calibration) -> Chart:
    sizes = np.array(calibration.sizes, dtype=float)
    with Chart(CONTROLS, "abc", height=3.3, sharey=True) as chart:
        for panel, (market, name) in zip(chart.panels, NAMES.items(), strict=True):
            for number, style in zip(TRUTH[market], SERIES, strict=False):
                right = 100 * np.array(calibration.outcomes[market][number].right)
                panel.curve(Curve(sizes, right), f"{number}. {STATEMENTS[number].short}", style)
            panel.axes.axhline(100 * RELIABLE, color=GREY, linestyle=":")
            panel.log_x()
            panel.axes.set_xticks(sizes[::2])
            first = panel is chart.panels[0]
            panel.label("intervals", "right verdicts (% of seeds)" if first else "", name)
        chart.legend_above(ncols=3)
    return chart


def regimes(found: list[Regime]) -> Chart:
    label = "SIMULATED DATA" if any(regime.simulated for regime in found) else "Data"
    count = "one ticker" if len(found) == 1 else f"{len(found)} tickers, each on its own"
    with Chart(f"{label}: {count}") as chart:
        (panel,) = chart.panels
        for regime in found:
            x, share = 100 * regime.one_tick_share, regime.width_share
            y, low, high = 100 * np.array([[share.value], [share.low], [share.high]])
            panel.record(f"ticker {regime.ticker}", Curve(np.array([x]), y, low, high))
            colour = BLACK if regime.own else BLUE
            panel.axes.vlines(x, low, high, color=colour, linewidth=1, alpha=0.6)
            panel.axes.plot(x, y, "o" if regime.own else "s", color=colour, markersize=6)
            if len(found) <= MOST_NAMED and np.isfinite(share.value):
                _name_point(panel, drawable(regime.ticker), x, y[0], found.index(regime))
        panel.axes.axhline(50, color=GREY, linestyle=":")
        low, high = panel.axes.get_ylim()
        panel.axes.set(xlim=(-9, 109), ylim=(min(low, 0), max(high, 105)))
        panel.label("orders that meet a one-tick spread (%)", "variance of D due to step width (%)")
    return chart


def _name_point(panel: Panel, name: str, x: float, y: float, place: int) -> None:
    # Points come sorted by x, so alternating sides keeps close neighbours apart.
    offset, side = ((-7, "right"), (7, "left"))[place % 2]
    panel.axes.annotate(name, (x, y), (offset, 0), textcoords="offset points", ha=side, va="center")


def clocks(study: Study, result: Clocks | NoFit) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("x (standard deviations of each series)", "P(|return| > x)")
        if isinstance(result, NoFit):
            panel.note(f"Nothing to draw: {result.reason}.")
        else:
            panel.log_y(rarest(study), 1.5)
            panel.curve(result.tick, "tick time", "data", marker="")
            panel.curve(result.clock, "clock time", "other")
            panel.curve(result.gaussian, "Gaussian", "reference")
            panel.legend(loc="upper right")
    return chart


def memories(study: Study, raw: Memory, flattened: Memory) -> Chart:
    with Chart(source_of(study), height=3.4) as chart:
        (panel,) = chart.panels
        panel.log_x()
        panel.curve(raw.curve, "as measured", "data")
        panel.curve(flattened.curve, "time of day removed", "conditional")
        panel.curve(raw.noise, "noise level without memory", "reference")
        panel.axes.axhline(0, color=GREY, linewidth=0.6)
        panel.label("lag (market orders)", "autocorrelation of |δg|")
        panel.legend(loc="upper right")
    return chart
