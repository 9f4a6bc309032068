"""The number difference."""

from myst_nb import glue

import tickreturns as tr
from tickreturns.book import provenance, scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say, why_not
from tickreturns.core.statistics import ranks
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.model import curves
from tickreturns.paper.values import PAPER


class Page(Chapter):
    def variance_explained(self) -> Text:
        return say(
            "The net steps explain R² = {s.r2_return_number} of the variance of |G|, and the mean "
            "step {s.r2_return_step}. The paper finds {p[r2_return_number]} and "
            "{p[r2_return_step]}. In {against:.0%} of our intervals, most steps went against the "
            "return.",
            s=tr.summarize(self.study),
            p=PAPER,
            against=(self.study.intervals.net_steps < 0).mean(),
        ) + provenance.mixing(self.study)

    def glue_group_size(self) -> None:
        glue("window", ranks.group_size(self.study), display=False)

    def rank_curve(self) -> Text:
        by_rank = ranks.compare_by_rank(self.study, "net_steps")
        text = say(
            "From the first group to the last, Δn goes from {first:.1f} to {last:.1f}. Shuffled, "
            "it ends at {shuffled:.1f}. The paper's curve goes from 0 to {p[top_net_steps]}, and "
            "its shuffled one is a little flatter.",
            first=by_rank.data.y[0],
            last=by_rank.data.y[-1],
            shuffled=by_rank.shuffled.y[-1],
            p=PAPER,
        )
        return text + why_not(
            "No model curve is drawn", curves.simulated(self.study, tr.fit_model(self.study))
        )

    def verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 5))
