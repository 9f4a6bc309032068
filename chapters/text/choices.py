"""Choices."""

from collections.abc import Sequence

from tickreturns.beyond.calendar_time import Clocks
from tickreturns.beyond.choices import Choice, changes
from tickreturns.book.prose import Text, compare, say, table, why_not
from tickreturns.book.scorecard import badge, claims_named
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.study import Study
from tickreturns.marketdata import REASONS
from tickreturns.orderbook.kinds import Kind
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim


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
