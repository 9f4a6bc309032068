"""The paper's ten figures."""

import numpy as np

from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.distributions import Density
from tickreturns.core.statistics.ranks import LargestTicks, RankComparison
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import SERIES, Chart, Panel, Source, source_of
from tickreturns.paper.model.curves import ConditionalAsymmetry, Ingredients, ModelTails

RANK = "rank of the return |G| (percentile)"
PUBLISHED = Source("the models at the paper's parameters", simulated=True)
ASYMMETRY = "Δg⁺ − Δg⁻"
MODEL_LABELS = {
    "product": "product model",
    "independent": "independent asymmetry",
    "conditional": "conditional asymmetry",
}


def rarest(study: Study) -> float:
    """The bottom of a tail plot: a little below one interval in the sample."""
    return 0.4 / len(study.intervals)


def largest_ticks(study: Study, along: LargestTicks, against: LargestTicks) -> Chart:
    """Fig. 1."""
    with Chart(source_of(study), "ab", sharey=True) as chart:
        sides = (along, "(a) in the direction of G"), (against, "(b) against G")
        for panel, (side, title) in zip(chart.panels, sides, strict=True):
            places = ("largest", "2nd", "3rd", "4th", "5th")
            for curve, place, style in zip(side.curves, places, SERIES, strict=True):
                panel.curve(curve, place, style, marker="", linewidth=1.2)
            panel.axes.set_xlim(-3, 103)
            panel.label(RANK, "size of the step (σ)" if side is along else "", title)
        chart.panels[0].axes.set_ylim(bottom=0)
        chart.legend_above(ncols=5)
    return chart


def density(study: Study, result: Density, x: str, y: str) -> Chart:
    """Figs. 2, 5 and 7."""
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.density(result)
        if np.isfinite(result.r_squared):
            panel.curve(result.line, f"least squares, R² = {result.r_squared:.2f}", "fit")
            panel.legend(loc="lower left", bbox_to_anchor=(0, 1))
        panel.label(x, y)
    return chart


def draw_ranks(panel: Panel, ranks: RankComparison, y: str, title: str = "") -> None:
    panel.curve(ranks.data, "data", "data")
    panel.curve(ranks.shuffled, "shuffled", "shuffled")
    panel.curve(ranks.model, "fitted model (simulated)", "conditional", marker="")
    panel.axes.set_xlim(-3, 103)
    panel.label(RANK, y, title)
    panel.legend()


def by_rank(study: Study, ranks: RankComparison, y: str) -> Chart:
    """Figs. 3 and 6."""
    with Chart(source_of(study)) as chart:
        draw_ranks(chart.panels[0], ranks, y)
    return chart


def autocorrelation(study: Study, memory: Memory) -> Chart:
    """Fig. 4."""
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        highest = np.nanmax([*memory.curve.y, *memory.noise.y, 0.01])
        panel.log_x()
        panel.log_y(np.nanmin([*memory.noise.y, 0.01]) / 2, 2 * highest)
        panel.curve(memory.curve, "data", "data")
        if not isinstance(memory.fit, NoFit):
            panel.curve(memory.fit.line, f"power law, exponent {memory.fit.exponent:.2f}", "fit")
        panel.curve(memory.noise, "noise level without memory", "reference")
        panel.label("lag (market orders)", "autocorrelation of |δg|")
        panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return chart


def ingredients(study: Study, parts: Ingredients) -> Chart:
    """Fig. 8."""
    with Chart(source_of(study), "ab;cc", height=6.6) as chart:
        step, number, asymmetry = chart.panels
        step.log_y(rarest(study), 1.5)
        step.curve(parts.step, "data", "data", marker="")
        step.curve(parts.fitted.get("step"), "exponential", "fit")
        step.label("x (σ)", "P(Δg > x)", "(a) mean step")
        step.legend(loc="lower left")

        number.curve(parts.number, "data", "data")
        number.curve(parts.fitted.get("number"), "Gaussian", "fit")
        number.label("ΔN", "probability density", "(b) number difference")
        number.axes.set_ylim(0, 1.3 * number.axes.get_ylim()[1])
        number.legend(loc="upper center", ncols=2)

        asymmetry.log_y(rarest(study), 1.5)
        asymmetry.curve(parts.positive, "positive values", "data", marker="")
        asymmetry.curve(parts.negative, "negative values", "shuffled")
        asymmetry.curve(parts.fitted.get("asymmetry"), "two exponentials", "fit", linestyle=":")
        asymmetry.curve(parts.fitted.get("simulated"), "conditional model (simulated)", "other")
        asymmetry.label("x (σ)", f"P(|{ASYMMETRY}| > x)", "(c) asymmetry")
        asymmetry.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    return chart


def model_tails(study: Study | None, tails: ModelTails) -> Chart:
    """Fig. 9; without a study, the models at the paper's parameters."""
    source = source_of(study) if study else PUBLISHED
    with Chart(source, height=4.2) as chart:
        (panel,) = chart.panels
        panel.log_y(rarest(study) if study else 1e-5, 1.5)
        panel.curve(tails.data, "data", "data", linestyle="")
        for variant, curve in tails.models.items():
            panel.curve(curve, f"{MODEL_LABELS[variant]} (simulated)", variant, linewidth=1.1)
        panel.curve(tails.gaussian, "Gaussian", "reference")
        panel.label("x (σ)", "P(|G| > x)")
        panel.legend(loc="lower left")
    return chart


def conditional_asymmetry(study: Study, result: ConditionalAsymmetry | NoFit) -> Chart:
    """Fig. 10."""
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("ΔgΔN (σ)", f"mean of {ASYMMETRY} (σ)")
        if isinstance(result, NoFit):
            panel.note(f"Nothing to draw: {result.reason}.")
        else:
            panel.curve(result.data, "data", "data", linestyle="", marker="o")
            panel.curve(result.fitted, "power law, fitted here", "fit")
            panel.curve(result.published, "power law, the paper's values", "reference")
            panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return chart
