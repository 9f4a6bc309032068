"""The paper by hand."""

import numpy as np
import pandas as pd

import tickreturns as tr
from tickreturns.book import provenance
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say
from tickreturns.core.study import Study


class Page(Chapter):
    def orders_used(self, one: Study, orders: pd.DataFrame) -> Text:
        days = one.intervals.date
        pooled = say(
            "This edition pools {count} tickers, and we work on the first. ",
            count=len(self.study.tickers),
        )
        return say(
            "{pooled}{name} has {orders} market orders in {stretches} stretch{es}, up to {last}.",
            pooled=pooled if self.study.tickers[1:] else "",
            name=provenance.name_of(one),
            last=str(days[-1]),
            orders=len(orders),
            stretches=orders["stretch"].nunique(),
            es="es" if orders["stretch"].nunique() > 1 else "",
        )

    def agreement(self, data: pd.DataFrame, untied: np.ndarray) -> Text:
        groups = len(untied)
        return say(
            "G, Δg and ΔN agree in all {intervals} intervals. Of the figure's {groups} points, "
            "{untied} can be compared without a tie in the way{outcome}.",
            intervals=len(data),
            groups=groups,
            untied=int(untied.sum()),
            outcome=", and none differs" if untied.any() else "",
        )

    def last_term(self, sd: float) -> Text:
        return say("It holds. The last term has a standard deviation of {sd} σ.", sd=sd)

    def width_or_number(self, one: Study, r2: pd.Series) -> Text:
        return say(
            "R² is {step} for Δg and {dn} for Δn. The library has "
            "{s.r2_return_step} and {s.r2_return_number}.",
            step=r2["step"],
            dn=r2["dn"],
            s=tr.summarize(one),
        )

    def rises(self, rise: pd.Series) -> Text:
        return say(
            "Δg changes by a factor of {r[0]} in the data, {r[1]} when shuffled "
            "within half hours, and {r[2]} when shuffled freely. Another seed "
            "will show how much of that is chance.",
            r=rise.tolist(),
        )
