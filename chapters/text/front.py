"""The front page, whose answer the conclusion repeats."""

import tickreturns as tr
from tickreturns.beyond.answer import Mechanism, answer as answered
from tickreturns.beyond.budget import shares_of
from tickreturns.beyond.intraday_profile import intraday_profile
from tickreturns.beyond.seasonality_tests import SIGNIFICANT
from tickreturns.book import scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say, sentences
from tickreturns.core.statistics import ranks
from tickreturns.core.statistics.measures import growth
from tickreturns.core.statistics.ranks import RankComparison
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.within import point_estimate, speaks_for
from tickreturns.core.study import Study, unlike_rates, unsound
from tickreturns.paper.claims.rules import UNDECIDED, Verdict
from tickreturns.paper.claims.verdicts import Claim
from tickreturns.paper.figures.chart import Chart, source_of
from tickreturns.paper.figures.plots import draw_ranks
from tickreturns.paper.statistics.local_whittle import FEWEST_DAYS, within_days

from . import impact
from .gallery import carriers
from .model import OneInterval, draw_path, largest_interval
from .wide_steps import headline, needs_the_open, peak, share

_MEMORY = {
    Verdict.SUPPORTED: "The width has long memory, both within days and across them.",
    Verdict.CONTRADICTED: "Over the spans that this sample holds, the width has no long memory.",
    UNDECIDED: "Whether the width has long memory, as the paper reports, is undecided.",
}


class Page(Chapter):
    def answer(self) -> Text:
        claims = tr.scorecard(self.study)
        return answer(self.study, claims) + impact.in_a_sentence(self.study)

    def overview(self) -> Chart:
        steps = ranks.compare_by_rank(self.study, "step")
        return draw_overview(self.study, largest_interval(self.study), steps)

    def scorecard(self) -> Text:
        claims = tr.scorecard(self.study)
        return scorecard.tally(claims) + scorecard.brief_card(claims)


def answer(study: Study, claims: list[Claim]) -> Text:
    """The book's question, answered in one bold sentence and the numbers behind it."""
    found, (jumps, wider, memory) = answered(study, claims), claims[1:4]
    lead = headline(study, found)
    if unsound(study):
        return say("{lead} The line above says what is wrong, and what to do.", lead=lead)
    if jumps.estimate is None or wider.estimate is None:
        reason = jumps.checks[0].reason or wider.checks[0].reason
        return say("{lead} The test was not made: {reason}.", lead=lead, reason=reason)
    if jumps.outcome == wider.outcome == Verdict.TOO_LITTLE_DATA:
        return say("{lead} {why}", lead=lead, why=" ".join(jumps.notes))
    rise = point_estimate(study, growth, study.intervals.size, study.intervals.step)
    numbers = say(
        "In the tail, the biggest single step makes {jumps.estimate:.0%} of a return, and three "
        "orders in a row {sweep:.0%}. The steps of large returns are {rise:.2f} times as wide as "
        "those of small ones, and chance alone would make that {chance:.2f}.",
        jumps=jumps,
        sweep=jumps.checks[1].estimate,
        rise=rise,
        chance=rise / wider.estimate,
    )
    text = lead + numbers
    if found.mechanism != Mechanism.JUMPS and shares_of(found.causes):
        text += share(found)
    if found.daily.pattern_p is not None and found.daily.pattern_p < SIGNIFICANT:
        text += sentences(needs_the_open(study), peak(intraday_profile(study)))
    return text + carriers(study) + _memory(study, memory) + _mixed_pool(study)


def _memory(study: Study, claim: Claim) -> Text:
    if claim.outcome in _MEMORY:
        return Text(_MEMORY[claim.outcome])
    if (days := len({info.date for info in study.sessions})) >= FEWEST_DAYS:
        return Text("There is too little data to test for long memory.")
    short = say(
        "Long memory cannot be shown in {days} day{s}: that takes at least {fewest}.",
        days=days,
        s="s" if days > 1 else "",
        fewest=FEWEST_DAYS,
    )
    inside = within_days(study)
    if isinstance(inside, NoFit) or not speaks_for(study, inside.measured):
        return short
    shows = {
        Verdict.SUPPORTED: "They do show memory within the day, beyond the daily pattern.",
        UNDECIDED: "Whether the width is remembered even within the day is undecided.",
    }
    return sentences(short, Text(shows.get(claim.checks[0].outcome, "")))


def _mixed_pool(study: Study) -> Text:
    if not (rates := unlike_rates(study)):
        return Text("")
    return say(
        "These tickers are unlike: their prices move on {rates[0]:.0%} to {rates[1]:.0%} of their "
        "orders. Each verdict is about their mean, and *Across stocks* shows where they differ.",
        rates=rates,
    )


def draw_overview(study: Study, interval: OneInterval, ranks: RankComparison) -> Chart:
    with Chart(source_of(study), "ab") as chart:
        draw_path(chart.panels[0], interval, "(a) the largest return, step by step")
        draw_ranks(chart.panels[1], ranks, "mean step Δg (σ)", "(b) step width, all intervals")
    return chart
