"""Choices."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from matplotlib.ticker import FixedLocator, FuncFormatter

import tickreturns as tr
from tickreturns.beyond import calendar_time, choices
from tickreturns.beyond.calendar_time import Clocks
from tickreturns.beyond.choices import Choice, changes
from tickreturns.beyond.diffusion import LENGTHS, Diffusion, diffusion_by_length
from tickreturns.book import scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, compare, say, sentences, table, why_not
from tickreturns.book.scorecard import badge, claims_named
from tickreturns.core.statistics import autocorrelation, distributions
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study, unsound
from tickreturns.marketdata import REASONS
from tickreturns.orderbook.kinds import Kind
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, judge
from tickreturns.paper.figures.chart import GREY, Chart, source_of
from tickreturns.paper.figures.plots import rarest
from tickreturns.paper.values import PAPER

ABOUT_ONE = 1.25  # a variance ratio within this factor of 1 is ordinary diffusion
CLEARLY_NOT_ONE = 2
KURTOSIS_TICKS = (-1, 0, *(digit * 10**power for power in range(7) for digit in (1, 3)))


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


def diffusion_in_a_sentence(study: Study) -> Text:
    """The answer to the paper's title, at the study's own N or the longest that can be measured."""
    diffusion = diffusion_by_length(study)
    if isinstance(diffusion, NoFit):
        return why_not("We cannot tell how anomalous the diffusion is", diffusion)
    if unsound(study):
        return Text("We do not judge how anomalous the diffusion is, because the data is flagged.")
    lengths = diffusion.variance_ratio.x
    place = int(np.flatnonzero(lengths <= study.interval_length)[-1])
    if place == 0:
        return Text("The sample is too short to tell how anomalous the diffusion is.")
    return sentences(_variance(diffusion, place), _shape(study, diffusion, place))


def _point(curve: Curve, place: int) -> Estimate:
    assert curve.low is not None and curve.high is not None
    return Estimate(float(curve.y[place]), float(curve.low[place]), float(curve.high[place]))


def _variance(diffusion: Diffusion, place: int) -> Text:
    ratio = _point(diffusion.variance_ratio, place)
    near_one = 1 / ABOUT_ONE <= ratio.value <= ABOUT_ONE
    if near_one and ratio.low > 1 / CLEARLY_NOT_ONE and ratio.high < CLEARLY_NOT_ONE:
        finding = "The price spreads about as fast as in ordinary diffusion"
    elif ratio.low > 1:
        finding = "The price spreads faster than in ordinary diffusion"
    elif ratio.high < 1:
        finding = "The price spreads more slowly than in ordinary diffusion"
    else:
        finding = (
            "The sample cannot tell whether the price spreads as fast as in ordinary diffusion"
        )
    return say(
        "{finding}: over {length} orders, its variance is {ratio} times that of independent steps.",
        finding=finding,
        length=int(diffusion.variance_ratio.x[place]),
        ratio=ratio.value,
    )


def _shape(study: Study, diffusion: Diffusion, place: int) -> Text:
    """The claim of heavy tails decides, so that this sentence and the scorecard cannot disagree."""
    templates = {
        Verdict.SUPPORTED: "The shape of the returns is anomalous. Their excess kurtosis is "
        "{data:.1f}, where the same steps in a random order give {shuffled:.1f}.",
        Verdict.CONTRADICTED: "The tails of the returns are hardly heavier than independent steps "
        "would make them, if at all. Their excess kurtosis is {data:.1f}, and the same steps in a "
        "random order give {shuffled:.1f}.",
    }
    undecided = (
        "The returns have an excess kurtosis of {data:.1f}, and the same steps in a random order "
        "give {shuffled:.1f}. This sample does not settle whether their shape is anomalous."
    )
    at_own_length = diffusion.kurtosis.x[place] == study.interval_length
    verdict = judge(study, 1, context=False).verdict if at_own_length else Verdict.TOO_LITTLE_DATA
    return say(
        templates.get(verdict, undecided),
        data=float(diffusion.kurtosis.y[place]),
        shuffled=float(diffusion.shuffled_kurtosis.y[place]),
    )


def draw_diffusion_by_length(study: Study) -> Chart:
    diffusion = diffusion_by_length(study)
    if isinstance(diffusion, NoFit):
        with Chart(source_of(study), height=1) as chart:
            chart.panels[0].note(f"Nothing to draw: {diffusion.reason}.")
            chart.panels[0].axes.set_axis_off()
        return chart
    with Chart(source_of(study), "ab", height=3.3) as chart:
        variance, kurtosis = chart.panels
        variance.curve(diffusion.variance_ratio, "data", "data")
        variance.curve(diffusion.shuffled_variance_ratio, "shuffled", "shuffled")
        variance.axes.set_ylim(0, max(2, variance.axes.get_ylim()[1]))
        variance.label("N (market orders)", "variance ratio", "(a) How fast the price spreads")

        kurtosis.axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        kurtosis.axes.yaxis.set_major_locator(FixedLocator(KURTOSIS_TICKS))
        kurtosis.axes.yaxis.set_major_formatter(FuncFormatter(_whole_number))
        kurtosis.curve(diffusion.kurtosis, "data", "data")
        kurtosis.curve(diffusion.shuffled_kurtosis, "shuffled", "shuffled")
        kurtosis.axes.axhline(0, color=GREY, linestyle=":", linewidth=1)
        kurtosis.label("N (market orders)", "excess kurtosis", "(b) How heavy the tails stay")
        for panel in chart.panels:
            panel.log_x()
            panel.axes.set_xticks([n for n in LENGTHS if n <= diffusion.kurtosis.x[-1]])
        chart.legend_above(ncols=2)
    return chart


def _whole_number(value: float, _position: object) -> str:
    return f"{value:,.0f}".replace("-", "−")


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
