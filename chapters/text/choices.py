"""Choices."""

from collections.abc import Sequence
from functools import cached_property

import tickreturns as tr
from tickreturns.beyond import calendar_time, choices
from tickreturns.beyond.calendar_time import Clocks
from tickreturns.beyond.choices import Choice, changes
from tickreturns.book import scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, compare, say, table, why_not
from tickreturns.book.scorecard import badge, claims_named
from tickreturns.core.statistics import autocorrelation, distributions
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study
from tickreturns.marketdata import REASONS
from tickreturns.orderbook.kinds import Kind
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim
from tickreturns.paper.figures.chart import GREY, Chart, source_of
from tickreturns.paper.figures.plots import rarest
from tickreturns.paper.values import PAPER


class Page(Chapter):
    @cached_property
    def _flattened(self) -> Study:
        return choices.without_time_of_day(self.study)

    def claim_key(self) -> Text:
        return scorecard.claim_key()

    def by_length(self) -> Text:
        baseline = choices.as_chosen(self.study)
        lengths = choices.by_length(self.study, baseline)
        return verdicts_by_choice(lengths) + robustness(baseline, lengths)

    def by_grid(self) -> Text:
        baseline = choices.as_chosen(self.study)
        shifts = choices.by_grid(self.study, baseline)
        return verdicts_by_choice([baseline, *shifts]) + robustness(baseline, shifts)

    def by_reading(self) -> Text:
        baseline = choices.as_chosen(self.study)
        readings = choices.by_reading(self.study, baseline)
        text = robustness(baseline, readings) + hidden_executions(self.study)
        return verdicts_by_choice([baseline, *readings]) + text

    def by_screening(self) -> Text:
        baseline = choices.as_chosen(self.study)
        other = choices.by_screening(self.study, baseline)
        return verdicts_by_choice([baseline, other]) + screening(baseline, other)

    def by_time_of_day(self) -> Text:
        baseline = choices.as_chosen(self.study)
        flattened = self._flattened
        daily = choices.by_time_of_day(flattened)
        return verdicts_by_choice([baseline, daily]) + robustness(baseline, [daily])

    def autocorrelations(self) -> Chart:
        flattened = self._flattened
        decay, flat_decay = (
            autocorrelation.size_memory(self.study),
            autocorrelation.size_memory(flattened),
        )
        return draw_memories(self.study, decay, flat_decay)

    def memory_exponents(self) -> Text:
        flattened = self._flattened
        decay, flat_decay = map(autocorrelation.size_memory, (self.study, flattened))
        memory = tr.long_memory(self.study)
        return table(
            ["γ from", "as measured", "time of day removed"],
            [
                ("the autocorrelation, as in the paper", decay.exponent, flat_decay.exponent),
                (
                    "neighbouring averages",
                    *map(autocorrelation.wavelet_exponent, (self.study, flattened)),
                ),
                ("local Whittle, within days", "", memory.within_days),
                ("local Whittle, across days", "", memory.across_days),
            ],
        )

    def tails_by_clock(self) -> Chart:
        both = calendar_time.compare_clocks(self.study)
        return draw_clocks(self.study, both)

    def clocks(self) -> Text:
        both = calendar_time.compare_clocks(self.study)
        return clocks(both)

    def tail_exponents(self) -> Text:
        rows = [
            (f"largest {share:.1%}", distributions.tail_exponent(self.study, share))
            for share in (0.1, 0.05, 0.02, 0.01, 0.001)
        ]
        text = say(
            "The paper quotes about {p[literature_tail_exponent]} from earlier studies. Below 2 "
            "the variance would be infinite, and below 4 the kurtosis, so that no sample could "
            "pin it down.",
            p=PAPER,
        )
        return table(["returns used", "ζ (95% interval)"], rows) + text


def verdicts_by_choice(choices: Sequence[Choice]) -> Text:
    def marks(claims: list[Claim] | NoFit) -> list[Text]:
        if isinstance(claims, NoFit):
            return [badge(Verdict.TOO_LITTLE_DATA, short=True)] * len(STATEMENTS)
        return [badge(claim.outcome, short=True) for claim in claims]

    rows = [(one.label, one.intervals or "too few", *marks(one.claims)) for one in choices]
    return table(["", "intervals", *STATEMENTS], rows, "lr" + "c" * len(STATEMENTS))


def robustness(baseline: Choice, others: list[Choice]) -> Text:
    reversed_, lost = changes([baseline, *others])
    if not reversed_ and not lost:
        return Text("No verdict changes where it can be measured.")
    template = "**The verdict reverses** for {reversed_}." if reversed_ else "No verdict reverses."
    if lost:
        template += " Only some of these settings decide {lost}."
    return say(template, reversed_=claims_named(reversed_), lost=claims_named(lost))


def screening(baseline: Choice, other: Choice) -> Text:
    if other.claims is baseline.claims:
        return Text("The screening finds nothing in this data, so the rows are the same.")
    return robustness(baseline, [other])


def hidden_executions(study: Study) -> Text:
    marked = any(REASONS[Kind.HIDDEN] in info.account.dropped for info in study.sessions)
    return Text(
        "" if marked else "This data marks no hidden executions, so the last row tests nothing."
    )


def clocks(result: Clocks | NoFit) -> Text:
    if isinstance(result, NoFit):
        return why_not("The two clocks are not compared", result)
    clock, tick = result.clock_kurtosis, result.tick_kurtosis
    if clock.low > tick.high:
        effect = "Fixing the number of trades thins the tails."
    elif clock.high < tick.low:
        effect = "Fixing the number of trades fattens the tails, against the paper's view."
    else:
        effect = "The data does not show clearly that the choice of clock matters."
    rest = compare(
        tick,
        0,
        above="In tick time the tails are heavier than a Gaussian's, as the paper holds.",
        below="In tick time the tails are thinner than a Gaussian's.",
        unsure="Whether they are heavier than a Gaussian's in tick time is open.",
    )
    return say(
        "The excess kurtosis is {clock:.1f} in clock time and {tick:.1f} in tick time. "
        "{effect} {rest}",
        clock=clock,
        tick=tick,
        effect=effect,
        rest=rest,
    )


def draw_clocks(study: Study, result: Clocks | NoFit) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("x (standard deviations of each series)", "P(|return| > x)")
        if isinstance(result, NoFit):
            panel.note(f"Nothing to draw: {result.reason}.")
        else:
            panel.log_y(rarest(study), 1.5)
            panel.curve(result.tick, "tick time", "data", marker="")
            panel.curve(result.clock, "clock time", "other")
            panel.curve(result.gaussian, "Gaussian", "reference")
            panel.legend(loc="upper right")
    return chart


def draw_memories(study: Study, raw: Memory, flattened: Memory) -> Chart:
    with Chart(source_of(study), height=3.4) as chart:
        (panel,) = chart.panels
        panel.log_x()
        panel.curve(raw.curve, "as measured", "data")
        panel.curve(flattened.curve, "time of day removed", "conditional")
        panel.curve(raw.noise, "noise level without memory", "reference")
        panel.axes.axhline(0, color=GREY, linewidth=0.6)
        panel.label("lag (market orders)", "autocorrelation of |δg|")
        panel.legend(loc="upper right")
    return chart
