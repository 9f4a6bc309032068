"""Across stocks."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np

from tickreturns.beyond.market_map import MAPPED, Place, market_map
from tickreturns.beyond.regimes import Regime, regimes as find_regimes
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, cell, join, say, shown, table
from tickreturns.book.scorecard import badge
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.statistics.within import Pooled
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.figures.chart import BLACK, BLUE, GREY, Chart, Panel, Source, drawable

MOST_NAMED = 8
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


class Page(Chapter):
    def __init__(self, study: Study | None) -> None:
        super().__init__(study)
        self._regimes = cache(lambda peers: find_regimes(self.study, peers))
        self._places = cache(lambda peers: market_map(self._regimes(peers)[0]))

    def width_by_spread(self, peers: str) -> Chart:
        found, _ = self._regimes(peers)
        return draw_regimes(found)

    def width_or_number(self, peers: str) -> Text:
        found, left_out = self._regimes(peers)
        return width_or_number(found, left_out) + regimes(found)

    def measures_by_spread(self, peers: str) -> Chart:
        places = self._places(peers)
        return draw_market_map(places)

    def where_it_holds(self, peers: str) -> Text:
        places = self._places(peers)
        return where_it_holds(places) + verdicts(places)


def label(regime: Regime) -> Text:
    study = regime.study
    if regime.binned:
        name = Text(f'<span class="nowrap">{_range(regime.spreads)} ticks</span>')
    else:
        name = say("**{name}**" if regime.own else "{name}", name=study.tickers[0])
    return say("{name} (simulated)", name=name) if study.simulated else name


def width_or_number(found: list[Regime], left_out: list[str]) -> Text:
    shares = [(one, one.width_share) for one in found if isinstance(one.width_share, Estimate)]
    wide = [one for one, share in shares if share.low > 0.5]
    many = [one for one, share in shares if share.high < 0.5]
    decided = set(map(id, wide + many))
    sentences = [
        (wide, "For {names}, mainly the **width** of the steps varies, as in the paper."),
        (
            many,
            "For {names}, mainly the **number** of steps varies, which the paper did not study.",
        ),
        (
            [one for one in found if id(one) not in decided],
            "For {names}, the data does not tell whether width or number matters more.",
        ),
    ]
    parts = [say(text, names=_some(group, found)).markdown for group, text in sentences if group]
    if len(found) == 1 and not found[0].binned:
        parts.append("One ticker cannot show how this depends on the tick size: add more to see.")
    if left_out[1:]:
        parts.append(f"{len(left_out)} peers are left out for too little data.")
    elif left_out:
        parts.append(say("A peer is left out: {cause}", cause=left_out[0]).markdown)
    return Text(" ".join(parts))


def regimes(found: Sequence[Regime]) -> Text:
    binned = found[0].binned
    rows = [
        (
            label(one),
            len(one.study.tickers) if binned else cell(one.spread, ".1f"),
            one.summary.intervals,
            cell(one.one_tick_share, ".0%"),
            cell(one.summary.mean_nonzero, ".1f"),
            one.summary.r2_return_number,
            Text(f'<span class="nowrap">{shown(one.width_share, ".0%")}</span>')
            if isinstance(one.width_share, Estimate)
            else "too few",
        )
        for one in found
    ]
    first = ["spread", "tickers"] if binned else ["ticker", "spread (ticks)"]
    return table(
        [*first, "intervals", "one-tick spread", "steps n", "R² on Δn", "D due to width"], rows
    )


def verdicts(places: list[Place]) -> Text:
    def clock(share: Estimate) -> Text:
        return Text("") if math.isnan(share.value) else cell(share.value, ".0%")

    rows = [
        (
            label(place.regime),
            *(badge(place.claims[number].outcome, short=True) for number in MAPPED),
            clock(place.time_of_day),
        )
        for place in places
    ]
    header = ["", *(f"{n} {STATEMENTS[n].short}" for n in MAPPED), "owed to the time of day"]
    return table(header, rows, "l" + "c" * len(MAPPED) + "r")


def where_it_holds(places: list[Place]) -> Text:
    """The paper's account is claims 2 and 3 together."""
    found, yes, no = [place.regime for place in places], Verdict.SUPPORTED, Verdict.CONTRADICTED
    verdicts = [{place.claims[2].verdict, place.claims[3].verdict} for place in places]
    holds = [one for one, both in zip(found, verdicts, strict=True) if both == {yes}]
    fails = [one for one, both in zip(found, verdicts, strict=True) if no in both]
    parts = [
        say(text, names=_some(group, found)).markdown
        for group, text in ((holds, "**holds** for {names}"), (fails, "**fails** for {names}"))
        if group
    ]
    if len(holds + fails) < len(found):
        parts.append("is open for the rest" if parts else "is open throughout")
    return say(
        "The paper's account, that large returns are many wide steps (claims 2 and 3), {parts}.",
        parts=join(map(Text, parts)),
    )


def _range(spreads: Floats | list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end(spreads):.1f}" for end in (min, max)))


def _some(group: list[Regime], found: list[Regime]) -> Text:
    """Tickers by name, or neighbouring bins as one range of spreads."""
    if not found[0].binned:
        names = [one.study.tickers[0] for one in group]
        return join(names) if len(names) <= MOST_NAMED else say("{n} tickers", n=len(names))
    chosen = set(map(id, group))
    runs = (list(run) for kept, run in groupby(reversed(found), lambda x: id(x) in chosen) if kept)
    ranges = (_range([run[0].spreads.min(), run[-1].spreads.max()]) for run in runs)
    return say("spreads of {ranges} ticks", ranges=join(map(Text, ranges)))


def draw_regimes(found: list[Regime]) -> Chart:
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


def draw_market_map(places: list[Place]) -> Chart:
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


def _across(found: list[Regime]) -> Source:
    simulated = any(regime.study.simulated for regime in found)
    tickers = sum(len(one.study.tickers) for one in found)
    if found[0].binned:
        return Source(f"{tickers:,} tickers, binned by spread", simulated)
    return Source(
        "one ticker" if tickers == 1 else f"{tickers} tickers, each on its own", simulated
    )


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
