"""For the notebooks of release 1.0, which readers have downloaded. The book uses `chapters`."""

import math

from tickreturns.claims.audit import Finding
from tickreturns.publishing.chapters.across_stocks import width_or_number as regimes
from tickreturns.publishing.chapters.audit import sensitivity
from tickreturns.publishing.chapters.choices import clocks, hidden_executions, robustness
from tickreturns.publishing.chapters.controls import short_coverage
from tickreturns.publishing.chapters.statistical_model import fitted_tails
from tickreturns.publishing.chapters.step_size import decay_beside_paper
from tickreturns.publishing.prose import (
    Text,
    say,
)
from tickreturns.statistics.memory import Memory
from tickreturns.statistics.results import Estimate, NoFit

__all__ = [
    "audited",
    "clocks",
    "decay_beside_paper",
    "fitted_tails",
    "hidden_executions",
    "regimes",
    "robustness",
    "sensitivity",
    "short_coverage",
    "two_estimators",
]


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
    hits = sum(bool(finding.given_back) for finding in findings)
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
