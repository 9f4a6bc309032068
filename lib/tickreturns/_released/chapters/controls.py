"""Passages that only earlier releases of "Controls" show."""

import numpy as np

from tickreturns.beyond.calibration import COVERED, RELIABLE, SHORT_COVERAGE, Calibration
from tickreturns.beyond.controls import MARKETS, NAMES, ORDER_BOOK_CLAIMS, SIZE_NAMES, TESTS
from tickreturns.book.prose import Text, say, table
from tickreturns.book.scorecard import badge
from tickreturns.book.text.controls import CONTROLS, percent
from tickreturns.core.statistics.results import Curve
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim
from tickreturns.paper.figures.chart import GREY, SERIES, Chart


def verdicts_by_market(cards: dict[str, list[Claim]]) -> Text:
    def entry(claim: Claim) -> Text:
        return say("{b} {c.estimate}", b=badge(claim.outcome, short=True), c=claim)

    rows = [
        (f"{number} {statement.short}", *(entry(claims[number - 1]) for claims in cards.values()))
        for number, statement in STATEMENTS.items()
    ]
    return table(["claim (simulated data)", *cards], rows, "l" * (1 + len(cards)))


def supported(calibration: Calibration, size: int) -> Text:
    """How often each test said yes, beside what was planted."""

    def entry(name: str, test: str) -> Text:
        if (holds := MARKETS[name].truth.get(test)) is None:
            return Text("")
        share = calibration.shares(name, size, test)[0]
        return _said_yes(share, holds=holds, fails=calibration.fails(name, size, test))

    rows = [
        (name, *(entry(name, test) for test in TESTS))
        for name, market in MARKETS.items()
        if size in market.sizes
    ]
    return table([f"simulated market, {SIZE_NAMES[size]}", *TESTS], rows)


def _said_yes(share: float, *, holds: bool, fails: bool) -> Text:
    style = "contradicted" if fails else "supported" if holds and share >= RELIABLE else ""
    text = f"{percent(share)}" if holds else f"({percent(share)})"
    return Text(f'<span class="verdict {style}">{text}</span>' if style else text)


def coverage(calibration: Calibration, *sizes: int) -> Text:
    def entry(name: str, size: int, measure: str) -> Text:
        if (share := calibration.coverage(name, size, measure)) is None:
            return Text("")
        return say("**{x}%**" if share < SHORT_COVERAGE else "{x}%", x=percent(share))

    columns = [(size, measure) for measure in COVERED for size in sizes]
    rows = [
        (name, *(entry(name, *column) for column in columns))
        for name, market in MARKETS.items()
        if set(sizes) <= set(market.sizes)
    ]
    header = (
        f"{measure}, {SIZE_NAMES.get(size, f'{size:,} intervals')}" for size, measure in columns
    )
    return table(["simulated market", *header], rows)


def draw_power(calibration: Calibration) -> Chart:
    sizes = np.array(calibration.sizes, dtype=float)
    with Chart(CONTROLS, "abc", height=3.3, sharey=True) as chart:
        for panel, name in zip(chart.panels, NAMES.values(), strict=True):
            for number, style in zip(ORDER_BOOK_CLAIMS, SERIES, strict=False):
                right = [100 * calibration.right(name, x, str(number)) for x in calibration.sizes]
                label = f"{number}. {STATEMENTS[number].short}"
                panel.curve(Curve(sizes, np.array(right)), label, style)
            panel.axes.axhline(100 * RELIABLE, color=GREY, linestyle=":")
            panel.log_x()
            panel.axes.set_xticks(sizes)
            first = panel is chart.panels[0]
            panel.label("intervals", "right verdicts (% of seeds)" if first else "", name)
        chart.legend_above(ncols=3)
    return chart
