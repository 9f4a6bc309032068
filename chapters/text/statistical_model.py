"""A statistical model."""

from collections.abc import Sequence

from myst_nb import glue

import tickreturns as tr
from tickreturns.beyond.audit import SYMBOLS
from tickreturns.book import provenance, scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, cell, join, say, significant, table, why_not
from tickreturns.core.statistics import ranks
from tickreturns.core.statistics.ranks import RankComparison
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.summary import correlations
from tickreturns.core.study import Study
from tickreturns.paper.claims import comparison
from tickreturns.paper.claims.comparison import Pair
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import draw_ranks
from tickreturns.paper.model import curves
from tickreturns.paper.model.curves import ModelTails
from tickreturns.paper.values import PAPER


class Page(Chapter):
    def step_tail_verdict(self) -> Text:
        model = tr.fit_model(self.study)
        caution = provenance.mixing(self.study) + why_not("Fig. 8 has no fitted curves", model)
        return scorecard.verdict(judge(self.study, 7)) + caution

    def mean_weight(self) -> Text:
        glue("window", ranks.group_size(self.study), display=False)
        weights = ranks.compare_by_rank(self.study, "weight")
        return say(
            "The mean weight is {s.mean_weight:.1f}, against the paper's {p[model][weight]:.1f}. "
            "From the smallest returns to the largest it goes from {first:.1f} to {last:.1f}.",
            s=tr.summarize(self.study),
            p=PAPER,
            first=weights.data.y[0],
            last=weights.data.y[-1],
        )

    def weight_by_rank(self) -> Chart:
        weights = ranks.compare_by_rank(self.study, "weight")
        return draw_weight_by_rank(self.study, weights)

    def fitted_tails(self) -> Text:
        model = tr.fit_model(self.study)
        return why_not("No model curves are drawn", model) + fitted_tails(
            curves.fitted_tails(self.study)
        )

    def best_model_verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 9))

    def correlations(self) -> Text:
        return correlation_table(self.study)

    def asymmetry_verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 8))

    def parameters(self) -> Text:
        model = tr.fit_model(self.study)
        return beside_paper(comparison.model_values(model))


def fitted_tails(tails: ModelTails) -> Text:
    """Where the fitted models leave the data's band, which the paper would call a misfit."""
    data = tails.data
    if data is None or data.low is None or data.high is None or not tails.models:
        return Text("")
    far = (data.x >= 2) & (data.low > 0)  # beyond, the band rests on too few intervals
    if not far.any():
        return Text("The data does not reach far enough into the tail to tell the models apart.")
    courses = []
    for variant, curve in tails.models.items():
        above, below = (curve.y > data.high)[far].any(), (curve.y < data.low)[far].any()
        sides = " and ".join(side for side, out in (("above", above), ("below", below)) if out)
        course = f"strays {sides} the band" if sides else "stays inside the band"
        courses.append(f"the {variant} model {course}")
    reach = data.x[far].max()
    return say("Here, from 2 to {reach:.1f} σ, {courses}.", reach=reach, courses=join(courses))


def correlation_table(study: Study) -> Text:
    rows = []
    for key, published in PAPER["correlations"].items():
        first, second = key.split(":")
        plain, absolute = correlations(study.intervals, first, second)
        label = f"{SYMBOLS[first]} with {SYMBOLS[second]}"
        rows.append((label, published[0], plain, published[1], absolute))
    return table(["", "the paper", "ours", "absolute: the paper", "absolute: ours"], rows)


def beside_paper(pairs: Sequence[Pair]) -> Text:
    """Our values beside the paper's. A cause that empties every row is given once."""
    causes = {pair.ours for pair in pairs}
    cause = causes.pop() if len(causes) == 1 else None
    rows = [
        (
            pair.quantity,
            cell(pair.paper, ",g"),
            "not fitted" if isinstance(cause, NoFit) else significant(pair.ours),
        )
        for pair in pairs
    ]
    listing = table(["", "the paper", "ours"], rows)
    return why_not("Nothing is fitted", cause) + listing


def draw_weight_by_rank(study: Study, ranks: RankComparison) -> Chart:
    with Chart(source_of(study), height=2.8) as chart:
        draw_ranks(chart.panels[0], ranks, "weight 2n⁺n⁻/n")
        chart.panels[0].axes.set_ylim(bottom=0)
    return chart
