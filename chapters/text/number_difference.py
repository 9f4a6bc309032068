"""The number difference: do the steps add up like coin tosses?"""

from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, compare, say, sentences
from tickreturns.book.scorecard import unanswered
from tickreturns.core.caveats import disparate_move_rates
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.study import Study
from tickreturns.paper.claims.rules import UNDECIDED, Verdict
from tickreturns.paper.claims.verdicts import Check, judge


class Page(Chapter):
    def coin_tosses(self) -> Text:
        claim = judge(self.study, 5, context=False)
        if reason := unanswered(claim):
            return reason
        shape, scatter = claim.checks
        differs = (
            scatter.low is not None
            and scatter.high is not None
            and not scatter.low <= 1 <= scatter.high
        )
        if claim.outcome == Verdict.SUPPORTED:
            answer = "**Nearly.**" if differs else "**Yes.**"
        elif claim.outcome == Verdict.CONTRADICTED:
            answer = "**No.**"
        else:
            answer = "**Not quite.**" if differs else "**This sample does not settle it.**"
        tolerance = ""
        if differs and scatter.outcome == UNDECIDED:
            tolerance = "Whether that is more than our rule allows is undecided."
        return sentences(Text(answer), _scatter(scatter, differs), Text(tolerance), _shape(shape))

    def mixed_pool(self) -> Text:
        return mixed_pool(self.study)

    def solution(self, kurtosis: Estimate) -> Text:
        meaning = compare(
            kurtosis,
            0,
            above="So some is left, and a varying number of steps is not the whole reason.",
            below="So the tails are now even thinner than a Gaussian's.",
            unsure="So the count cannot be told from a Gaussian once we allow for its number "
            "of steps.",
        )
        return say(
            "The excess kurtosis is {kurtosis}. {meaning}", kurtosis=kurtosis, meaning=meaning
        )


def _scatter(check: Check, differs: bool) -> Text:
    if check.estimate is None:
        return Text("")
    if not differs:
        return Text("Shuffling does not clearly change how widely the count scatters.")
    return say(
        "The count scatters {excess:.0%} more widely than after shuffling, so steps tend to "
        "come in runs."
        if check.estimate > 1
        else "The count scatters {excess:.0%} less widely than after shuffling, so steps "
        "tend to reverse.",
        excess=abs(check.estimate - 1),
    )


def _shape(check: Check) -> Text:
    if check.outcome == Verdict.SUPPORTED:
        return Text("The count itself is close to Gaussian, so it cannot make heavy tails alone.")
    if check.low is not None and check.low > 0:
        return Text("The count has heavier tails than a Gaussian.")
    if check.high is not None and check.high < 0:
        return Text("The count has thinner tails than a Gaussian.")
    return Text("How close the count is to a Gaussian is not clear.")


def mixed_pool(study: Study) -> Text:
    """A warning for figures that take all of a pool's intervals together."""
    if not disparate_move_rates(study):
        return Text("")
    return Text(
        "These tickers are very different. Scatter plots and fitted curves take them together, as "
        "the paper does, and so describe the mixture rather than any one of them."
    )
