"""Figures of the chapters that go beyond the paper."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tickreturns.beyond.calendar_time import Clocks
from tickreturns.beyond.market_map import MAPPED, Place
from tickreturns.beyond.regimes import Regime
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import Pooled
from tickreturns.core.study import Study
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.figures.chart import BLACK, BLUE, GREY, Chart, Panel, drawable, source_of
from tickreturns.paper.figures.plots import PUBLISHED, RANK, rarest

SPREAD = "mean spread (ticks)"
SPREAD_TICKS = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
MOST_NAMED_IN_PANELS = 4
DODGE = 1.04
MAP_LABELS = {
    1: "excess kurtosis of G",
    2: "largest step's share",
    3: "growth over shuffled",
    4: "γ within days",
    8: "correlation",
}


def published_ranks(step: Curve, net_steps: Curve) -> Chart:
    with Chart(PUBLISHED, "ab", height=3.3) as chart:
        parts = (step, "mean step Δg (σ)", "(a) Fig. 3"), (net_steps, "net steps Δn", "(b) Fig. 6")
        for panel, (curve, y, title) in zip(chart.panels, parts, strict=True):
            panel.curve(curve, "conditional model", "conditional", linestyle="-", linewidth=0.7)
            panel.label(RANK, y, title)
    return chart


def regimes(found: list[Regime]) -> Chart:
    with Chart(_across(found)) as chart:
        (panel,) = chart.panels
        for regime in found:
            if regime.binned and isinstance(regime.width_share, Pooled):
                each = Curve(regime.spreads, 100 * regime.width_share.values)
                panel.record("ticker", each)
                panel.axes.plot(each.x, each.y, ".", color=GREY, markersize=2.5, alpha=0.5)
        _against_spread(panel, found, [one.width_share for one in found], 100, named=True)
        panel.axes.axhline(50, color=GREY, linestyle=":")
        panel.axes.set_ylim(-25, 125)
        panel.label(SPREAD, "variance of D due to step width (%)")
    return chart


def market_map(places: list[Place]) -> Chart:
    found = [place.regime for place in places]
    named = len(found) <= MOST_NAMED_IN_PANELS
    with Chart(_across(found), "ab;cd;ef", height=7.6, sharex=True) as chart:
        for panel, letter, number in zip(chart.panels, "abcde", MAPPED, strict=False):
            claims, statement = [place.claims[number] for place in places], STATEMENTS[number]
            ends = np.array([(one.estimate, one.low, one.high) for one in claims], dtype=float)
            _against_spread(panel, found, [Estimate(*one) for one in ends], 1, named=named)
            panel.shade(statement.rules[0].above, statement.rules[0].below)
            panel.label("", MAP_LABELS[number], f"({letter}) claim {number}: {statement.short}")
        clock = chart.panels[-1]
        _against_spread(clock, found, [place.time_of_day for place in places], 100, named=named)
        clock.axes.set_ylim(-25, 125)
        clock.label(SPREAD, "share of the variance in width (%)", "(f) owed to the time of day")
        chart.panels[-2].axes.set_xlabel(SPREAD)
    return chart


def _across(found: list[Regime]) -> str:
    label = "SIMULATED DATA" if any(one.study.simulated for one in found) else "Data"
    tickers = sum(len(one.study.tickers) for one in found)
    if found[0].binned:
        return f"{label}: {tickers:,} tickers, binned by spread"
    return f"{label}: " + ("one ticker" if tickers == 1 else f"{tickers} tickers, each on its own")


def _against_spread(
    panel: Panel,
    found: list[Regime],
    values: Sequence[Estimate | NoFit],
    scale: float,
    *,
    named: bool,
) -> None:
    """Bins as a line with a band, and single tickers as points with bars."""
    x = np.array([one.spread for one in found])
    ends = [
        (one.value, one.low, one.high) if isinstance(one, Estimate) else [np.nan] * 3
        for one in values
    ]
    y, low, high = scale * np.array(ends).T
    panel.log_x()
    widest = max(2, *(one.spreads.max() for one in found))
    panel.axes.set_xlim(0.7, 1.35 * widest)
    panel.axes.set_xticks(
        [tick for tick in SPREAD_TICKS if tick <= 1.35 * widest][:: 1 + int(widest > 200)]
    )
    if np.isnan(y).all():
        panel.axes.text(
            0.5, 0.5, "not measured", color=GREY, ha="center", transform=panel.axes.transAxes
        )
    elif found[0].binned:
        panel.curve(Curve(x, y, low, high), "bin", "data")
        panel.axes.vlines(x, low, high, color=BLACK, linewidth=0.6, alpha=0.4)
    else:
        drawn = x.copy()
        for at in reversed(range(len(x) - 1)):  # tickers pinned at one tick would hide each other
            drawn[at] = max(x[at], DODGE * drawn[at + 1])
        for at, regime in enumerate(found):
            name, colour = regime.study.tickers[0], BLACK if regime.own else BLUE
            panel.record(f"ticker {name}", Curve(*(one[at : at + 1] for one in (x, y, low, high))))
            panel.axes.vlines(drawn[at], low[at], high[at], color=colour, linewidth=1, alpha=0.6)
            panel.axes.plot(
                drawn[at], y[at], "o" if regime.own else "s", color=colour, markersize=5
            )
            if named and np.isfinite(y[at]):
                # Points come sorted by x, so alternating sides keeps close neighbours apart.
                offset, side = ((-6, "right"), (6, "left"))[(len(x) - 1 - at) % 2]
                place: dict[str, Any] = {
                    "textcoords": "offset points",
                    "ha": side,
                    "va": "center",
                    "fontsize": 9,
                }
                panel.axes.annotate(drawable(name), (drawn[at], y[at]), (offset, 0), **place)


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
