"""The size of the steps: jumps, wide steps and their memory."""

import math

from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, compare, say
from tickreturns.book.scorecard import unanswered
from tickreturns.core.caveats import is_gravely_flagged
from tickreturns.core.statistics.measures import growth
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.statistics.within import point_estimate
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.verdicts import judge


class Page(Chapter):
    def jumps(self) -> Text:
        claim = judge(self.study, 2, context=False)
        if reason := unanswered(claim):
            return reason
        one, three = claim.checks
        if one.outcome == Verdict.CONTRADICTED:
            answer = "**Yes**, against the paper."
        elif three.outcome == Verdict.CONTRADICTED:
            answer = "**They are jumps over a few orders**, against the paper."
        elif claim.outcome == Verdict.SUPPORTED:
            answer = "**No.**"
        else:
            answer = "**This sample does not settle it.**"
        return say(
            "{answer} In the returns that make the tail, the largest step supplies "
            "{one.estimate:.0%} of the return.",
            answer=Text(answer),
            one=one,
        )

    def wide_steps(self) -> Text:
        claim = judge(self.study, 3, context=False)
        if reason := unanswered(claim):
            return reason
        if claim.outcome == Verdict.SUPPORTED:
            answer = "**Yes.**"
        elif claim.outcome == Verdict.CONTRADICTED:
            answer = "**Hardly, if at all**, and that goes against the paper."
        elif claim.low is not None and claim.low > 1:
            answer = "**They are wider than by chance, but perhaps only slightly.**"
        else:
            answer = "**This sample does not settle it.**"
        rise = point_estimate(
            self.study, growth, self.study.intervals.size, self.study.intervals.step
        )
        return say(
            "{answer} The steps of large returns are {rise} times as wide as those of small ones. "
            "Chance alone would make that {chance}.",
            answer=Text(answer),
            rise=rise,
            chance=rise / (claim.estimate or math.nan),
        )

    def persistence(self) -> Text:
        if is_gravely_flagged(self.study):
            return Text("")
        findings: dict[str, str] = {
            Verdict.SUPPORTED: "**Here it does.** Steps stay wide or narrow for hundreds of "
            "orders.",
            Verdict.CONTRADICTED: "**Here the width does not last** for hundreds of orders.",
        }
        (lasting,) = judge(self.study, 4).context
        unsure = "This sample does not show whether the width lasts for hundreds of orders."
        return Text(findings.get(lasting.outcome, unsure))

    def solution(self, growth_in_number: Estimate) -> Text:
        meaning = compare(
            growth_in_number,
            1,
            above="That is more than 1, so large returns also have more steps than chance gives.",
            below="That is less than 1, so large returns have fewer steps than chance gives.",
            unsure="So nothing shows that large returns have more steps than chance gives.",
        )
        return say(
            "Relative to shuffled data, the growth is {growth}. {meaning}",
            growth=growth_in_number,
            meaning=meaning,
        )
