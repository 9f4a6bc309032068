"""Across stocks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from tickreturns.beyond.market_map import MAPPED_CLAIMS, Place, market_map
from tickreturns.beyond.regimes import Regime, regimes as find_regimes
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, cell, join, say, sentences, table
from tickreturns.book.scorecard import badge
from tickreturns.core.statistics.results import Curve, or_missing
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import WITHHELD, Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.figures.chart import BLACK, GREEN, GREY, Chart, Panel, Source, drawable

MOST_NAMED = 8
# The claims that make up the paper's account, with the measure that is drawn for each.
ACCOUNT = {2: "largest step's share", 3: "widening, over shuffled"}


class Page(Chapter):
    def __init__(self, study: Study | None) -> None:
        super().__init__(study)
        self._maps: dict[str, tuple[list[Place], list[str]]] = {}

    def _mapped(self, peers: str) -> tuple[list[Place], list[str]]:
        """The edition's tickers and their peers, and the reasons why other peers are left out."""
        if peers not in self._maps:
            regimes, left_out = find_regimes(self.study, peers)
            # The edition's own study may have been judged already, by an earlier chapter.
            regimes = [
                replace(regime, study=self.study)
                if regime.study.tickers == self.study.tickers
                else regime
                for regime in regimes
            ]
            self._maps[peers] = market_map(regimes), left_out
        return self._maps[peers]

    def where_it_holds(self, peers: str) -> Text:
        places, left_out = self._mapped(peers)
        tickers = sum(len(place.regime.study.tickers) for place in places)
        added = tickers - len(self.study.tickers)
        if tickers == 1:
            scope = "One ticker cannot show how this depends on the tick size."
        elif added > 0 and peers == "auto":
            scope = "For comparison we add the most active other tickers of the sample's last date."
        else:
            scope = ""
        binned = "The tickers are grouped by their spread." if places[0].regime.binned else ""
        return sentences(where_it_holds(places), Text(scope), Text(binned), _left_out(left_out))

    def measures_by_spread(self, peers: str) -> Chart | Text:
        places, _ = self._mapped(peers)
        return draw_market_map(places) if len(places) > 1 else Text("")

    def verdicts(self, peers: str) -> Text:
        places, _ = self._mapped(peers)
        if len(places) == 1:
            return Text("")
        return verdicts(places) + Text(
            "The [claims](rules.ipynb) are marked ✓ for supported, ✗ for contradicted, ≈ for "
            "undecided and ? for too little data. The last column is the share of the variation in "
            "step width that the [time of day](wide-steps.ipynb) explains. Stocks of one date "
            "share its news, and those with wide spreads differ from the rest in more than their "
            "tick size. So this is a comparison, not an experiment."
        )

    def width_or_number(self, peers: str) -> Text:
        places, _ = self._mapped(peers)
        return width_or_number([place.regime for place in places], [])


def where_it_holds(places: list[Place]) -> Text:
    holding, failing, withheld, undecided = [], [], [], []
    for place in places:
        outcomes = {place.claims[number].outcome for number in ACCOUNT}
        if outcomes == {Verdict.SUPPORTED}:
            holding.append(place.regime)
        elif Verdict.CONTRADICTED in outcomes:
            failing.append(place.regime)
        elif WITHHELD in outcomes:
            withheld.append(place.regime)
        else:
            undecided.append(place.regime)
    findings = (
        (holding, "That **holds** for {names}."),
        (failing, "It **fails** for {names}."),
        (undecided, "The data does not settle it for {names}."),
        (withheld, "We give no verdict for {names}, whose data is flagged."),
    )
    regimes = [place.regime for place in places]
    return sentences(
        Text("In the paper's account, a large return is many wide steps and no single jump."),
        *(say(text, names=_named(group, regimes)) for group, text in findings if group),
    )


def width_or_number(regimes: list[Regime], left_out: list[str]) -> Text:
    wider, more, undecided = [], [], []
    for regime in regimes:
        share = or_missing(regime.width_share)
        if share.low > 0.5:
            wider.append(regime)
        elif share.high < 0.5:
            more.append(regime)
        else:
            undecided.append(regime)
    findings = (
        (wider, "For {names}, mainly the **width** of the steps varies, as in the paper."),
        (
            more,
            "For {names}, mainly the **number** of steps varies, which the paper did not study.",
        ),
        (undecided, "For {names}, the data does not tell whether width or number matters more."),
    )
    text = sentences(
        *(say(text, names=_named(group, regimes)) for group, text in findings if group)
    )
    if len(regimes) == 1 and not math.isnan((share := or_missing(regimes[0].width_share)).low):
        text = sentences(text, say("The share of the width is {share:.0%}.", share=share))
    return sentences(text, _left_out(left_out))


def _left_out(reasons: list[str]) -> Text:
    if len(reasons) > 1:
        return say("{count} other tickers are left out for too little data.", count=len(reasons))
    return say("One ticker is left out. {reason}", reason=reasons[0]) if reasons else Text("")


def verdicts(places: list[Place]) -> Text:
    def row(place: Place) -> list[object]:
        regime, share = place.regime, place.time_of_day.value
        return [
            label(regime),
            len(regime.study.tickers) if regime.binned else cell(regime.spread, ".1f"),
            cell(regime.summary.mean_nonzero, ".1f"),
            *(badge(place.claims[number].outcome, short=True) for number in MAPPED_CLAIMS),
            "" if math.isnan(share) else cell(share, ".0%"),
        ]

    first = ["spread", "tickers"] if places[0].regime.binned else ["ticker", "spread in ticks"]
    claims = (STATEMENTS[number].short for number in MAPPED_CLAIMS)
    header = [*first, "steps per interval", *claims, "time of day"]
    return table(header, map(row, places), "lrr" + "c" * len(MAPPED_CLAIMS) + "r")


def label(regime: Regime) -> Text:
    if regime.binned:
        name = Text(f'<span class="nowrap">{_range(regime.spreads)} ticks</span>')
    else:
        name = say("**{name}**" if regime.own else "{name}", name=regime.study.tickers[0])
    return say("{name} (simulated)", name=name) if regime.study.simulated else name


def _range(spreads: Floats | list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end(spreads):.1f}" for end in (min, max)))


def _named(group: list[Regime], regimes: list[Regime]) -> Text:
    """Tickers by name, or neighbouring bins as one range of spreads."""
    if not regimes[0].binned:
        names = [regime.study.tickers[0] for regime in group]
        return join(names) if len(names) <= MOST_NAMED else say("{n} tickers", n=len(names))
    members, ranges = set(map(id, group)), []
    for in_group, neighbours in groupby(reversed(regimes), lambda regime: id(regime) in members):
        if in_group:
            ranges.append(Text(_range(np.concatenate([regime.spreads for regime in neighbours]))))
    return say("spreads of {ranges} ticks", ranges=join(ranges))


def draw_market_map(places: list[Place]) -> Chart:
    """A row for each ticker or bin, from the widest spread down, and a panel for each measure."""
    regimes = [place.regime for place in places]
    with Chart(source(regimes), "abc", 1.5 + 0.3 * len(places), sharey=True) as chart:
        for panel, letter, number in zip(chart.panels, "ab", ACCOUNT, strict=False):
            claims = [place.claims[number] for place in places]
            ends = np.array([(claim.estimate, claim.low, claim.high) for claim in claims], float)
            _draw_rows(panel, regimes, ends)
            rule = STATEMENTS[number].rules[0]
            _tint(panel, rule.above, rule.below)
            panel.label(ACCOUNT[number], "", f"({letter}) {STATEMENTS[number].short}")
        draw_width_shares(chart.panels[-1], regimes, "(c) width or number")
    return chart


def draw_width_shares(panel: Panel, regimes: list[Regime], title: str = "") -> None:
    shares = [or_missing(regime.width_share) for regime in regimes]
    _draw_rows(panel, regimes, 100 * np.array([(x.value, x.low, x.high) for x in shares]))
    panel.axes.axvline(50, color=GREY, linestyle=":")
    left, right = panel.axes.get_xlim()
    panel.axes.set_xlim(min(left, 0), max(right, 100))
    panel.label("share of the width (%)", "", title)


def source(regimes: Sequence[Regime]) -> Source:
    simulated = any(regime.study.simulated for regime in regimes)
    tickers = sum(len(regime.study.tickers) for regime in regimes)
    if regimes[0].binned:
        return Source(f"{tickers:,} tickers, grouped by their mean spread", simulated)
    return Source("each ticker on its own, with its mean spread", simulated)


def _draw_rows(panel: Panel, regimes: list[Regime], ends: Floats) -> None:
    """Draw a dot with a bar for each regime. ``ends`` has its value, low end and high end."""
    names = []
    for row, (regime, (value, low, high)) in enumerate(zip(regimes, ends, strict=True)):
        spread = f"{_range(regime.spreads)} ticks"
        names.append(spread if regime.binned else f"{regime.study.tickers[0]}, {spread}")
        panel.record(names[-1], Curve(*np.array([[regime.spread], [value], [low], [high]])))
        if math.isnan(value):
            across_the_row = panel.axes.get_yaxis_transform()
            look = {"color": GREY, "ha": "center", "va": "center", "fontsize": 8.5}
            panel.axes.text(0.5, row, "too little data", look, transform=across_the_row)
        else:
            panel.axes.hlines(row, low, high, color=BLACK, linewidth=1.2, alpha=0.6)
            panel.axes.plot(value, row, "o", color=BLACK, markersize=5)
    panel.axes.set_yticks(range(len(names)), list(map(drawable, names)))
    panel.axes.set_ylim(len(names) - 0.5, -0.5)
    panel.axes.tick_params(axis="y", length=0)


def _tint(panel: Panel, above: float, below: float) -> None:
    """Tint the range in which a claim puts the measure, and keep the edge of that range in view."""
    shown = [*panel.axes.get_xlim(), *filter(math.isfinite, (above, below))]
    margin = 0.1 * (max(shown) - min(shown))
    left, right = min(shown) - margin, max(shown) + margin
    panel.axes.axvspan(max(above, left), min(below, right), color=GREEN, alpha=0.12, linewidth=0)
    panel.axes.set_xlim(left, right)
