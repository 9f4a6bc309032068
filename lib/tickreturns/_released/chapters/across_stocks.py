"""Passages that only earlier releases of "Across stocks" show."""

from collections.abc import Sequence

from tickreturns.beyond.regimes import Regime
from tickreturns.book.prose import Text, cell, table
from tickreturns.book.text.across_stocks import draw_width_shares, label, source
from tickreturns.paper.figures.chart import Chart


def regimes(rows: Sequence[Regime]) -> Text:
    def row(regime: Regime) -> tuple[object, ...]:
        summary, share = regime.summary, cell(regime.width_share, ".0%")
        steps = cell(summary.mean_nonzero, ".1f")
        return label(regime), summary.intervals, steps, summary.r2_return_number, share

    return table(["", "intervals", "steps n", "R² on Δn", "D due to width"], map(row, rows))


def draw_regimes(rows: list[Regime]) -> Chart:
    with Chart(source(rows), height=1.3 + 0.3 * len(rows)) as chart:
        draw_width_shares(chart.panels[0], rows)
    return chart
