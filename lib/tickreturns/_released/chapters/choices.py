"""Passages that only earlier releases of "Choices" show."""

from tickreturns.beyond.calendar_time import Clocks
from tickreturns.beyond.choices import Choice, marks_hidden_executions
from tickreturns.book.prose import Text
from tickreturns.book.text.choices import robustness
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import rarest


def screening(baseline: Choice, other: Choice) -> Text:
    return robustness(baseline, [other])


def hidden_executions(study: Study) -> Text:
    if marks_hidden_executions(study):
        return Text("")
    return Text("This data marks no hidden executions, so the last row tests nothing.")


def draw_clocks(study: Study, result: Clocks | NoFit) -> Chart:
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
