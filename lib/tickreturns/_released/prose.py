"""Sentences that only the notebooks of earlier releases ask for."""

import math

from tickreturns._released.chapters.wide_steps import headline
from tickreturns._released.spread import Liquidity
from tickreturns.beyond.answer import Answer
from tickreturns.beyond.audit import Finding
from tickreturns.beyond.intraday_profile import Profile
from tickreturns.beyond.seasonality_tests import TimeOfDay
from tickreturns.book.prose import Text, compare, say, table
from tickreturns.book.text.across_stocks import width_or_number as regimes
from tickreturns.book.text.wide_steps import daily_pattern
from tickreturns.core.statistics.autocorrelation import Memory
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.study import Study

__all__ = ["audited", "conclusion", "pattern", "regimes", "two_estimators"]


def pattern(study: Study, day: Profile, daily: TimeOfDay) -> Text:
    return daily_pattern(day, daily)


def conclusion(study: Study, answer: Answer, liquidity: Liquidity | NoFit) -> Text:
    return headline(study, answer)


def two_estimators(decay: Memory, averages: Estimate | NoFit) -> Text:
    if isinstance(averages, NoFit) or math.isnan(averages.low):
        return Text("")
    if isinstance(decay.exponent, NoFit):
        faint = "As the autocorrelation itself gave no power law, take this exponent as rough."
        return Text(faint if averages.high < 1 else "")
    if averages.low <= decay.exponent <= averages.high:
        return Text(
            "The exponent of the autocorrelation agrees with the one over 100 to 1,600 orders."
        )
    return say(
        "The autocorrelation's exponent, {fitted}, lies outside the 95% interval of that "
        "over 100 to 1,600 orders. "
        "Noise from tick to tick pulls the second estimator toward 1, and slow trends pull it "
        "toward 0. **The two disagree here**, so neither exponent should be taken at face value.",
        fitted=decay.exponent,
    )


def audited(findings: list[Finding]) -> Text:
    hits = sum(bool(finding.reproduced) for finding in findings)
    text = say(
        "The model gives back **{hits} of these {all}** values.", hits=hits, all=len(findings)
    )
    for finding in findings:
        if finding.key == "greatest_size":
            text += say(
                "At the extreme, the model's largest return exceeds the paper's in "
                "{f.share_above:.0%} of the samples, and is typically {f.median:.0f} σ against the "
                "paper's {f.paper:g}.",
                f=finding,
            )
    return text


def tails_in_spreads(liquidity: Liquidity | NoFit) -> Text:
    if isinstance(liquidity, NoFit):
        return Text("")

    def effect(drop: Estimate | NoFit) -> Text:
        if isinstance(drop, NoFit):
            return Text("cannot be measured")
        return compare(
            drop,
            0,
            above="**thins the tails**",
            below="**fattens the tails**",
            unsure="does not clearly change the tails",
        )

    rows = [
        ("σ, as everywhere else", liquidity.plain.kurtosis, ""),
        ("its own interval's spread", liquidity.by_spread.kurtosis, liquidity.drop),
        (
            "the spread of the interval before",
            liquidity.by_earlier_spread.kurtosis,
            liquidity.earlier_drop,
        ),
    ]
    return table(["G in units of", "excess kurtosis", "its drop"], rows) + say(
        "Dividing by the interval's own spread {own}. Dividing by the spread of the interval "
        "before {earlier}. That row leaves out the first interval of each session, which has "
        "none before it, and its drop is measured on the intervals that remain.",
        own=effect(liquidity.drop),
        earlier=effect(liquidity.earlier_drop),
    )
