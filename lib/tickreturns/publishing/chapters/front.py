"""The front page, whose answer the conclusion repeats."""

from tickreturns.claims.answer import answer as answered
from tickreturns.claims.rules import UNDECIDED, Verdict
from tickreturns.claims.verdicts import Claim
from tickreturns.publishing.chapters.wide_steps import owed_to_the_clock, peak
from tickreturns.publishing.prose import (
    Text,
    say,
)
from tickreturns.publishing.provenance import name_of
from tickreturns.statistics.daily import SIGNIFICANT
from tickreturns.statistics.day import course
from tickreturns.statistics.measures import growth
from tickreturns.statistics.results import NoFit
from tickreturns.statistics.within import within
from tickreturns.study import Study, unlike_rates, unsound

_MEMORY = {
    Verdict.SUPPORTED: "Over the spans that this sample holds, the width has long memory.",
    Verdict.CONTRADICTED: "Over the spans that this sample holds, the width has no long memory.",
    UNDECIDED: "Whether the width has long memory, as the paper reports, is undecided.",
}
_MEMORY_UNKNOWN = "There is too little data to test for long memory."


def answer(study: Study, claims: list[Claim]) -> Text:
    """The book's question, answered in one bold sentence and the numbers behind it."""
    found, (jumps, wider, memory) = answered(study, claims), claims[1:4]
    lead = say("**For {name}, {headline}.**", name=name_of(study), headline=found.headline)
    if unsound(study):
        return say("{lead} The line above says what is wrong, and what to do.", lead=lead)
    data = study.intervals
    rise = within(study, growth, data.size, data.step)
    if jumps.estimate is None or wider.estimate is None or isinstance(rise, NoFit):
        reason = jumps.checks[0].reason or wider.checks[0].reason
        return say("{lead} The test was not made: {reason}.", lead=lead, reason=reason)
    text = say(
        "{lead}\n\nIn the tail, the biggest single step makes {jumps.estimate:.0%} of a return. "
        "The steps of large returns are {rise:.2f} times as wide as those of small ones, and "
        "chance alone would make that {chance:.2f}.",
        lead=lead,
        jumps=jumps,
        rise=rise.value,
        chance=rise.value / wider.estimate,
    )
    sentences = [text]
    if found.daily.pattern_p is not None and found.daily.pattern_p < SIGNIFICANT:
        sentences.append(peak(course(study)))
    if wider.verdict != Verdict.CONTRADICTED:
        sentences.append(owed_to_the_clock(found))
    sentences.append(Text(_MEMORY.get(memory.outcome, _MEMORY_UNKNOWN)))
    return Text(" ".join(x.markdown for x in sentences if x.markdown)) + _mixed_pool(study)


def _mixed_pool(study: Study) -> Text:
    if not (rates := unlike_rates(study)):
        return Text("")
    return say(
        "These tickers are unlike: their prices move on {rates[0]:.0%} to {rates[1]:.0%} of their "
        "orders. Each verdict is about their mean, and *Across stocks* shows where they differ.",
        rates=rates,
    )
