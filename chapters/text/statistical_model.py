"""A statistical model: its ingredients, and how well its three versions fit."""

import math

import tickreturns as tr
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, join, say, why_not
from tickreturns.book.scorecard import unanswered
from tickreturns.core.caveats import is_gravely_flagged
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.verdicts import judge
from tickreturns.paper.model import curves
from tickreturns.paper.model.curves import ModelTails

from .number_difference import mixed_pool


class Page(Chapter):
    def fitted_tails(self) -> Text:
        if is_gravely_flagged(self.study):
            return Text("We cannot say, because the data is flagged.")
        if isinstance(model := tr.fit_model(self.study), NoFit):
            return why_not("We cannot fit the models to this sample", model)
        return fitted_tails(curves.fitted_tails(self.study)) + mixed_pool(self.study)

    def opposition(self) -> Text:
        claim = judge(self.study, 8, context=False)
        if reason := unanswered(claim):
            return reason
        if claim.high is not None and claim.high < 0:
            slightly = (
                "" if claim.outcome == Verdict.SUPPORTED else ", though perhaps only slightly"
            )
            return say(
                "**No.** The direction that takes more steps tends to take shorter ones, as in "
                "the paper{slightly}.",
                slightly=slightly,
            )
        if claim.low is not None and claim.low > 0:
            return Text(
                "**No.** The direction that takes more steps tends to take longer ones. The paper "
                "finds the opposite."
            )
        return Text(
            "In the paper they are not: the direction that takes more steps takes shorter ones. "
            "**This sample shows no clear sign of that.**"
        )

    def baseline(self) -> Text:
        """The best of three models need not be good, so it also meets a plain Student t."""
        (baseline,) = judge(self.study, 9).context
        if baseline.estimate is None or is_gravely_flagged(self.study):
            return Text("")
        findings: dict[str, str] = {
            Verdict.SUPPORTED: "The conditional model predicts the tail better than that curve.",
            Verdict.CONTRADICTED: "That curve predicts the tail better than the conditional model.",
        }
        return say(
            "The best of three models need not be a good one, so we also score a Student t "
            "distribution, fitted straight to the returns. {finding}",
            finding=findings.get(
                baseline.outcome, "Neither it nor the conditional model clearly wins."
            ),
        )

    def solution(self, shuffled: Estimate) -> Text:
        real = judge(self.study, 8, context=False)
        if real.estimate is None or math.isnan(shuffled.low):
            return Text("This sample holds too little data to say.")
        if shuffled.low <= real.estimate <= shuffled.high:
            meaning = "So nothing shows that the order of the steps matters for it."
        elif shuffled.low <= 0 <= shuffled.high:
            meaning = "So it comes from the order of the steps, and not from their sizes alone."
        else:
            meaning = "So the order of the steps matters, but their sizes alone also make one."
        return say(
            "After shuffling, the correlation is {shuffled}. As traded it is "
            "{real.estimate}. {meaning}",
            shuffled=shuffled,
            real=real,
            meaning=meaning,
        )


def fitted_tails(tails: ModelTails) -> Text:
    """Which fitted models stay inside the data's band, which the paper would call a fit."""
    data = tails.data
    if data is None or data.low is None or data.high is None or not tails.models:
        return Text("")
    in_tail = (data.x >= 2) & (data.low > 0)  # further out, the band rests on too few intervals
    if not in_tail.any():
        return Text("This sample does not reach far enough into the tail to test the models.")
    fitting = [
        variant
        for variant, curve in tails.models.items()
        if ((data.low <= curve.y) & (curve.y <= data.high))[in_tail].all()
    ]
    if len(fitting) == len(tails.models):
        finding = (
            "**All three models fit** the tail out to {reach:.1f} σ, which is as far as this "
            "sample can test them."
        )
    elif fitting:
        finding = (
            "**Only the {fitting} {verb}** the tail out to {reach:.1f} σ, which is as far as "
            "this sample can test the three models."
        )
    else:
        finding = (
            "**None of the three models fits throughout.** Each misses the data somewhere "
            "between 2 σ and {reach:.1f} σ."
        )
    return say(
        finding,
        reach=data.x[in_tail].max(),
        fitting=join(fitting),
        verb="models fit" if len(fitting) > 1 else "model fits",
    )
