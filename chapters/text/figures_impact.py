"""Figures of the chapter on volume, gaps and quotes."""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from tickreturns.beyond.drivers import SIDE_BY_SIDE, StepByStep
from tickreturns.beyond.spread import SpreadLink
from tickreturns.core.statistics.results import Curve, NoFit
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SERIES,
    Chart,
    source_of,
)

BASIS_POINTS = 1e4


def slow_motion(
    study: Study, title: str, orders: pd.DataFrame, parts: dict[str, pd.Series]
) -> Chart:
    """One interval, order by order. ``parts`` add up to its tick returns."""
    x = np.arange(1.0, len(orders) + 1)
    with Chart(source_of(study), "a;b;c", height=7.4, width=6.6, sharex=True) as chart:
        quotes, sizes, steps = chart.panels
        beside = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 0.97),
            "ncols": 3,
            "handlelength": 1.4,
            "columnspacing": 1,
        }
        for side, colour, dashes in ("ask", ORANGE, "-"), ("bid", BLUE, (0, (4, 1))):
            look = {
                "color": colour,
                "linestyle": dashes,
                "linewidth": 1.1,
                "drawstyle": "steps-mid",
            }
            quotes.curve(Curve(x, orders[side].to_numpy()), side, "other", **look)
        quotes.axes.fill_between(x, orders["bid"], orders["ask"], step="mid", color="#eeeeee")
        quotes.axes.ticklabel_format(useOffset=False)
        quotes.label("", "price", f"{title}\n\n(a) the quotes that each order met")
        quotes.legend(**beside)

        sizes.label("", "shares", "(b) the orders")
        if (orders["shares"] > 0).any():
            both = orders[["shares", "depth"]].to_numpy(float)
            least, most = both[both > 0].min(), both[both > 0].max()
            sizes.log_y(least / 1.6, most * 1.6)
            if most < 30 * least:
                sizes.axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            shown = {
                "buy": (orders["shares"].where(orders["sign"] > 0), "^", ORANGE),
                "sell": (orders["shares"].where(orders["sign"] < 0), "v", BLUE),
                "no sign": (orders["shares"].where(orders["sign"] == 0), "o", GREY),
                "depth": (orders["depth"], "_", BLACK),
            }
            for name, (shares, marker, colour) in shown.items():
                if shares.notna().any():
                    look = {"color": colour, "linestyle": "", "marker": marker, "markersize": 4.5}
                    sizes.curve(Curve(x, shares.to_numpy(float)), name, "other", **look)
            sizes.legend(**beside)
        else:
            sizes.note("The data has no sizes.")

        above, below = np.zeros((2, len(x)))
        colours = [BLACK, GREEN, "#bbbbbb"] if len(parts) == 3 else [BLACK, "#aaaaaa"]
        for (name, part), colour in zip(parts.items(), colours, strict=False):
            height = np.nan_to_num(part.to_numpy(float)) * BASIS_POINTS
            steps.record(name, Curve(x, height))
            foot = np.where(height > 0, above, below)
            width = 300 / len(x)  # points
            steps.axes.vlines(x, foot, foot + height, colour, linewidth=min(width, 12), label=name)
            above, below = above + np.maximum(height, 0), below + np.minimum(height, 0)
        steps.axes.axhline(0, color=GREY, linewidth=0.6)
        steps.label("market order", "basis points", "(c) the tick returns")
        steps.legend(**beside)
    return chart


def side_by_side(study: Study, found: dict[str, StepByStep]) -> Chart:
    with Chart(source_of(study), width=6.6) as chart:
        (panel,) = chart.panels
        panel.label("rank of the quantity (percentile)", "mean step, against that of all")
        if not found:
            panel.note("Nothing to draw: none of the five varies.")
            return chart
        for name, style in zip(SIDE_BY_SIDE, SERIES, strict=True):
            if name in found:
                panel.curve(
                    found[name].curve, name, style, **{"marker": "v"} if style == "shuffled" else {}
                )
        panel.axes.axhline(1, color=GREY, linewidth=0.6)
        panel.axes.set(xlim=(0, 100), ylim=(0, 1.08 * panel.axes.get_ylim()[1]))
        chart.legend_above(ncols=5)
    return chart


def spread(study: Study, found: SpreadLink | NoFit) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("mean spread (σ)", "mean step Δg (σ)")
        if isinstance(found, NoFit):
            panel.note(f"Nothing to draw: {found.reason}.")
        else:
            panel.density(found.plane)
            panel.curve(found.plane.line, "least squares", "fit")
            panel.legend(loc="lower left", bbox_to_anchor=(0, 1))
    return chart
