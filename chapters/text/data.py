"""The data."""

import tickreturns as tr
from tickreturns.book import provenance
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say
from tickreturns.paper.values import PAPER


class Page(Chapter):
    def papers_data(self) -> Text:
        return say(
            "The paper rebuilt the order book of the Island trading venue for {p[stocks]} Nasdaq "
            "stocks over the year 2002, which gave about {p[intervals]} intervals. This book "
            "holds none of that data, and we know of no public copy of that year.",
            p=PAPER,
        )

    def origin(self) -> Text:
        return provenance.origin(self.study)

    def tickers(self) -> Text:
        share = len(self.study.intervals) / PAPER["intervals"]
        lead = say("This edition's sample is {share:.2%} of the size of the paper's:", share=share)
        return lead + provenance.by_ticker(self.study) + provenance.left_out(self.study)

    def flags(self) -> Text:
        return provenance.flags(self.study)

    def account(self) -> Text:
        return provenance.account(self.study)

    def undefined(self) -> Text:
        return say(
            "Of the {s.intervals} intervals, the mean step is undefined in "
            "{s.intervals_without_step} and the asymmetry in {s.intervals_without_asymmetry}. On "
            "average the price moves {s.mean_nonzero:.1f} times in {length} market orders.",
            s=tr.summarize(self.study),
            length=self.study.interval_length,
        )
