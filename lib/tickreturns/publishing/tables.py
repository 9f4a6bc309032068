"""The chapters' tables."""

from collections.abc import Callable, Sequence

import numpy as np

from tickreturns.claims.audit import LEVELS, SYMBOLS, Finding, TailRow
from tickreturns.claims.choices import Choice
from tickreturns.claims.comparison import Pair
from tickreturns.claims.controls import NAMES, SHORT_COVERAGE, Calibration
from tickreturns.claims.rules import STATEMENTS, Verdict
from tickreturns.claims.verdicts import Claim
from tickreturns.feeds.simulated import Liquidity
from tickreturns.paper import PAPER
from tickreturns.publishing.findings import badge
from tickreturns.publishing.prose import Text, cell, say, shown, table, why_not
from tickreturns.statistics.regimes import Regime
from tickreturns.statistics.results import NoFit
from tickreturns.statistics.summary import Largest, correlations
from tickreturns.study import Study


def _figures(value: float | NoFit, count: int = 3) -> Text:
    """A value to ``count`` significant figures, never with an exponent."""
    if isinstance(value, NoFit | int) or not np.isfinite(value) or value == 0:
        return cell(value, "")
    if value == round(value):
        return cell(value, ",.0f")
    return cell(value, f",.{max(count - 1 - int(np.floor(np.log10(abs(value)))), 0)}f")


def beside_paper(pairs: Sequence[Pair]) -> Text:
    """Our values beside the paper's. A cause that empties every row is given once."""
    causes = {pair.ours for pair in pairs}
    cause = causes.pop() if len(causes) == 1 else None
    rows = [
        (
            pair.quantity,
            cell(pair.paper, ",g"),
            "not fitted" if isinstance(cause, NoFit) else _figures(pair.ours),
        )
        for pair in pairs
    ]
    listing = table(["", "the paper", "ours"], rows)
    return why_not("Nothing is fitted", cause) + listing


def largest_ranges(largest: Largest) -> Text:
    published = PAPER["largest"]
    rows = [
        (
            label,
            say("{ends[0]:g} to {ends[1]:g}", ends=published[name]),
            say(f"{{ends[0]:{spec}}} to {{ends[1]:{spec}}}", ends=getattr(largest, name)),
        )
        for label, name, spec in (
            ("return |G|", "size", ".1f"),
            ("mean step Δg", "step", ".2f"),
            ("net steps Δn", "net_steps", ".0f"),
        )
    ]
    paper = f"the paper's {published['count']} largest of {PAPER['intervals']:,}"
    return table(["", paper, f"our {largest.count} largest"], rows)


def correlation_table(study: Study) -> Text:
    rows = []
    for key, published in PAPER["correlations"].items():
        first, second = key.split(":")
        plain, absolute = correlations(study.intervals, first, second)
        label = f"{SYMBOLS[first]} with {SYMBOLS[second]}"
        rows.append((label, published[0], plain, published[1], absolute))
    return table(["", "the paper", "ours", "absolute: the paper", "absolute: ours"], rows)


def tail_chances(rows: Sequence[TailRow], first: str) -> Text:
    header = [first, "sd of G", *(f"P(|G|>{level:g})" for level in LEVELS)]
    return table(
        header,
        [(row.label, row.deviation, *(_figures(p, 2) for p in row.chances)) for row in rows],
    )


def audited(findings: Sequence[Finding], spec: str = "") -> Text:
    def number(value: float) -> Text:
        return cell(value, spec) if spec else _figures(value)

    rows = [
        (
            finding.quantity,
            cell(finding.paper, "g"),
            number(finding.median),
            say("{low}&nbsp;to&nbsp;{high}", low=number(finding.low), high=number(finding.high)),
            Text({True: "yes", False: "**no**", None: "on the edge"}[finding.given_back]),
        )
        for finding in findings
    ]
    return table(["", "the paper", "model, median", "middle 90%", "given back"], rows)


def verdicts_by_choice(choices: Sequence[Choice]) -> Text:
    undecided = [badge(Verdict.TOO_LITTLE_DATA, short=True)] * len(STATEMENTS)
    rows = [
        (
            choice.label,
            choice.intervals or "too few",
            *(
                undecided
                if isinstance(choice.claims, NoFit)
                else [badge(claim.verdict, short=True) for claim in choice.claims]
            ),
        )
        for choice in choices
    ]
    return table(["", "intervals", *STATEMENTS], rows, "lr" + "c" * len(STATEMENTS))


def verdicts_by_market(cards: dict[str, list[Claim]]) -> Text:
    def entry(claim: Claim) -> Text:
        return say("{b} {c.estimate}", b=badge(claim.verdict, short=True), c=claim)

    rows = [
        (f"{number} {statement.short}", *(entry(claims[number - 1]) for claims in cards.values()))
        for number, statement in STATEMENTS.items()
    ]
    return table(["claim (simulated data)", *cards], rows, "l" * (1 + len(cards)))


def intervals_needed(calibration: Calibration) -> Text:
    def entry(market: Liquidity, number: int) -> Text:
        expected = calibration.outcomes[market][number].expected
        if expected == Verdict.TOO_LITTLE_DATA:
            return Text("on the rule's edge")
        needed = calibration.needed(market, number) or f"over {calibration.sizes[-1]:,}"
        return say("{badge} {needed}", badge=badge(expected, short=True), needed=needed)

    return _by_market(entry)


def coverage(calibration: Calibration, size: int) -> Text:
    def entry(market: Liquidity, number: int) -> Text:
        share = calibration.outcomes[market][number].covered[calibration.sizes.index(size)]
        return say(
            "**{share:.0%}**" if share and share < SHORT_COVERAGE else "{share:.0%}", share=share
        )

    return _by_market(entry)


def _by_market(entry: Callable[[Liquidity, int], Text]) -> Text:
    rows = [
        (f"{number} {statement.short}", *(entry(market, number) for market in NAMES))
        for number, statement in STATEMENTS.items()
    ]
    return table(["claim (simulated data)", *NAMES.values()], rows, "l" * (1 + len(NAMES)))


def regimes(found: Sequence[Regime]) -> Text:
    rows = [
        (
            say("**{name}**" if regime.own else "{name}", name=_labelled(regime)),
            regime.summary.intervals,
            cell(regime.one_tick_share, ".0%"),
            cell(regime.summary.mean_nonzero, ".1f"),
            cell(regime.summary.number_difference_std, ".1f"),
            regime.summary.r2_return_number,
            Text(f'<span class="nowrap">{shown(regime.width_share, ".0%")}</span>'),
        )
        for regime in found
    ]
    header = "ticker,intervals,one-tick spread,steps n,sd of ΔN,R² on Δn,D due to width"
    return table(header.split(","), rows)


def _labelled(regime: Regime) -> str:
    return f"{regime.ticker} (simulated)" if regime.simulated else regime.ticker
