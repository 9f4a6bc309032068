"""Figures of the chapter on controls."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from tickreturns.beyond.calibration import RELIABLE, Calibration
from tickreturns.beyond.controls import MARKETS, NAMES, ORDER_BOOK_CLAIMS, SIZE_NAMES, TESTS
from tickreturns.core.statistics.ranks import RankComparison
from tickreturns.core.statistics.results import Curve
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.figures.chart import GREY, SERIES, Chart

CONTROLS = "SIMULATED DATA: the control markets"
MARGIN = 3  # blank runs on each side of a strip
# They differ in lightness too, so that they tell themselves apart without colour.
OUTCOMES = {"right": "#7fcbb5", "undecided": "#e6e6e6", "wrong": "#9c2f00"}


def overview(calibration: Calibration) -> Chart:
    """A strip for each market and test, in which each run is right, undecided or wrong."""
    names = [f"{x}. {STATEMENTS[int(x)].short}" if x.isdigit() else x for x in TESTS]
    seeds, colours = calibration.seeds, ListedColormap(list(OUTCOMES.values()))
    with Chart(CONTROLS, "ab", height=8.2, sharey=True) as chart:
        for panel, (size, title) in zip(chart.panels, SIZE_NAMES.items(), strict=True):
            runs = np.full((len(MARKETS), len(TESTS), seeds + 2 * MARGIN), np.nan)
            for row, (name, market) in enumerate(MARKETS.items()):
                for test in market.truth if size in market.sizes else ():
                    right, wrong = (
                        f(name, size, test) for f in (calibration.right, calibration.wrong)
                    )
                    place = (np.arange(seeds) + 0.5) / seeds
                    runs[row, TESTS.index(test), MARGIN:-MARGIN] = np.digitize(
                        place, [right, 1 - wrong]
                    )
                    for outcome, share in ("right", right), ("wrong", wrong):
                        point = np.array([[TESTS.index(test) + 1], [share]])
                        panel.record(f"{name}: {test}: {outcome}", Curve(*point))
            axes, extent = panel.axes, (0, len(TESTS), len(MARKETS), 0)
            flat = runs.reshape(len(MARKETS), -1)
            axes.imshow(
                flat, colours, vmin=0, vmax=2, extent=extent, aspect="auto", interpolation="none"
            )
            axes.set_xticks(np.arange(len(TESTS)) + 0.5, names, rotation=90)
            axes.set_yticks(np.arange(len(MARKETS)) + 0.5, list(MARKETS))
            axes.hlines(range(len(MARKETS) + 1), 0, len(TESTS), color="white", linewidth=3)
            axes.tick_params(length=0)
            axes.spines[:].set_visible(False)
            panel.label("", "", title)
        patches = [Patch(color=colour, label=outcome) for outcome, colour in OUTCOMES.items()]
        chart.figure.legend(handles=patches, loc="outside upper center", ncols=3)
    return chart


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
