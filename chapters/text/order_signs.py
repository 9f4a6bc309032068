"""The signs of market orders."""

import tickreturns as tr
from tickreturns.book import provenance, scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say
from tickreturns.core.statistics import distributions
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.values import PAPER


class Page(Chapter):
    def variance_explained(self) -> Text:
        plane = distributions.density(self.study.intervals.net_flow, self.study.intervals.net_steps)
        text = say(
            "Order flow explains R² = {d.r_squared} of the variance of Δn; the paper finds "
            "{p[r2_number_flow]}. On the line, ten more net orders go with {steps:.1f} more net "
            "steps.",
            d=plane,
            p=PAPER,
            steps=10 * plane.slope,
        )
        return text + provenance.mixing(self.study)

    def verdict(self) -> Text:
        return scorecard.verdict(judge(self.study, 6))

    def inferred_signs(self) -> Text:
        inferred = sum(ticks.inferred_signs for ticks in self.study.ticks)
        return say(
            "Here {share:.0%} of the signs are inferred from prices by the Lee-Ready rule, so "
            "some will be wrong. The paper could read its signs from the book."
            if inferred
            else "Here every sign is given by the data, as in the paper.",
            share=inferred / tr.summarize(self.study).market_orders,
        )
