"""The front page of releases 1 to 3."""

from tickreturns.book.prose import Text
from tickreturns.book.text.conclusion import what_the_verdicts_depend_on
from tickreturns.book.text.front import findings
from tickreturns.book.text.model import OneInterval, draw_path
from tickreturns.core.statistics.ranks import RankComparison
from tickreturns.core.study import Study
from tickreturns.paper.claims.verdicts import Claim
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import draw_ranks


def answer(study: Study, claims: list[Claim]) -> Text:
    return findings(study) + what_the_verdicts_depend_on(study)


def draw_overview(study: Study, interval: OneInterval, ranks: RankComparison) -> Chart:
    with Chart(source_of(study), "ab") as chart:
        draw_path(chart.panels[0], interval, "(a) the largest return, step by step")
        draw_ranks(chart.panels[1], ranks, "mean step Δg (σ)", "(b) step width, all intervals")
    return chart
