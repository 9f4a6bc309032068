"""Verdicts in words. Every sentence here is chosen by the numbers beside it."""

import re

from tickreturns.claims.choices import without_time_of_day
from tickreturns.claims.rules import STATEMENTS, Verdict
from tickreturns.claims.verdicts import Check, Claim, judge
from tickreturns.publishing.prose import Text, cell, compare, join, say, table
from tickreturns.publishing.provenance import name_of
from tickreturns.statistics.measures import growth
from tickreturns.statistics.regimes import width_share
from tickreturns.statistics.results import Estimate
from tickreturns.study import Study

UNLIKE_RATES = 3  # a factor between how often two pooled tickers move
MARKS = {Verdict.SUPPORTED: "✓", Verdict.CONTRADICTED: "✗", Verdict.TOO_LITTLE_DATA: "?"}
_MEASURE_CELL = '<small>{c.measure}</small><br><span class="nowrap">{m}</span>'

# For each check of each claim: what it means when it holds, and when it fails.
READINGS = {
    1: (
        (
            "The tails are heavier than a Gaussian's.",
            "The tails are not clearly heavier than a Gaussian's.",
        ),
        ("Shuffling thins them.", "Shuffling hardly thins them, if at all."),
    ),
    2: (
        (
            "No one step makes most of a typical large return.",
            "One step makes most of a typical large return.",
        ),
    ),
    3: (
        (
            "Large returns come with wider steps than chance would give them.",
            "Large returns come with steps hardly wider than chance would give them, if at all.",
        ),
    ),
    4: (
        (
            "Calm and lively stretches last for many orders.",
            "The size of tick returns is soon forgotten.",
        ),
        (
            "The width of the steps is remembered, not only how often they come.",
            "The width of the steps is soon forgotten.",
        ),
    ),
    5: (
        ("The tails of ΔN are close to Gaussian.", "The tails of ΔN are not close to Gaussian."),
        ("Shuffling changes its spread little.", "Shuffling changes its spread markedly."),
    ),
    6: (
        (
            "Order flow explains a part of the number difference.",
            "Order flow explains next to none of the number difference, or nearly all.",
        ),
        (
            "That is not owed to intervals without a return.",
            "Among the intervals with a return, it explains next to none, or nearly all.",
        ),
    ),
    7: (("The tail of Δg is close to exponential.", "The tail of Δg is not exponential."),),
    8: (
        (
            "The more frequent direction takes the smaller steps.",
            "The more frequent direction does not take markedly smaller steps.",
        ),
    ),
    9: (
        (
            "The conditional model predicts the tail better than the product model.",
            "The product model predicts the tail better.",
        ),
        ("It also beats the independent model.", "The independent model predicts the tail better."),
    ),
}


def badge(verdict: Verdict, *, short: bool = False) -> Text:
    style, words = verdict.replace(" ", "-"), "" if short else f" {verdict}"
    return Text(f'<span class="verdict {style}" title="{verdict}">{MARKS[verdict]}{words}</span>')


def measured(check: Check) -> Text:
    if check.estimate is None:
        return say("*not measured: {check.reason}*", check=check)
    if check.low is None or check.high is None:
        return say("{check.estimate} (no interval)", check=check)
    # An end that rounds onto the rule's edge would hide which side it is on.
    edges = {float(edge) for edge in re.findall(r"-?[\d.]+", check.rule)}
    spec = ".3f" if edges & {round(check.low, 2), round(check.high, 2)} else ".2f"
    return cell(Estimate(check.estimate, check.low, check.high), spec)


def verdict(claim: Claim) -> Text:
    """One claim in a box: its verdict, and each check with its rule and its meaning."""
    lines = [say("> **Claim {c.number}.** {c.claim} {b}\n>", c=claim, b=badge(claim.verdict))]
    for check, (holds, fails) in zip(claim.checks, READINGS[claim.number], strict=True):
        undecided = "" if check.estimate is None else "That does not settle it."
        meaning = {Verdict.SUPPORTED: holds, Verdict.CONTRADICTED: fails}.get(check.verdict)
        lines.append(
            say(
                "> - {measure} (claimed: {rule}): {value}. {meaning}",
                measure=check.measure[0].upper() + check.measure[1:],
                rule=_typeset(check.rule),
                value=measured(check),
                meaning=meaning or undecided,
            )
        )
    return Text("\n".join(line.markdown.rstrip() for line in lines))


def rules() -> Text:
    rows = [
        (
            say("**{number}** {text}", number=number, text=statement.text),
            Text(
                "; ".join(
                    say("{r.measure} **{to}**", r=r, to=_typeset(r.region)).markdown
                    for r in statement.rules
                )
            ),
        )
        for number, statement in STATEMENTS.items()
    ]
    return table(["claim", "holds if the data puts"], rows, "ll")


def card(claims: list[Claim]) -> Text:
    """The scorecard: one row per claim."""

    def ours(claim: Claim) -> Text:
        unmeasured = all(check.estimate is None for check in claim.checks)
        if unmeasured:
            return measured(claim.checks[0])
        parts = [
            say(
                _MEASURE_CELL if check.reason is None else "<small>{c.measure}</small><br>{m}",
                c=check,
                m=measured(check),
            )
            for check in claim.checks
        ]
        return Text("<br>".join(part.markdown for part in parts))

    rows = [(_titled(claim), ours(claim), claim.paper_says) for claim in claims]
    return table(["claim and verdict", "ours (95% interval)", "the paper"], rows, "lll")


def brief_card(claims: list[Claim]) -> Text:
    rows = [(claim.number, claim.claim, badge(claim.verdict)) for claim in claims]
    return table(["", "the paper's claim", "here"], rows, "rll")


def tally(claims: list[Claim]) -> Text:
    yes, no, open_ = (sum(claim.verdict == kind for claim in claims) or "none" for kind in Verdict)
    return say(
        "Of the paper's {all} claims, the data supports {yes}, contradicts {no} and leaves {open} "
        "open.",
        all=len(claims),
        yes=yes,
        no=no,
        open=open_,
    )


def claims_named(numbers: list[int]) -> Text:
    return join(f"claim {number} ({STATEMENTS[number].short})" for number in numbers)


def claim_key() -> Text:
    named = (f"**{number}**&nbsp;{statement.short}" for number, statement in STATEMENTS.items())
    return Text(" · ".join(named))


def disagreements(claims: list[Claim]) -> Text:
    numbers = [claim.number for claim in claims if claim.verdict == Verdict.CONTRADICTED]
    if not numbers:
        return Text("")
    return say("**This data disagrees with the paper** on {named}.", named=claims_named(numbers))


def answer(study: Study, claims: list[Claim]) -> Text:
    """The book's question, answered as far as claims 2, 3 and 4 allow."""
    jumps, wider, memory = claims[1:4]
    yes, no = Verdict.SUPPORTED, Verdict.CONTRADICTED
    if jumps.verdict == no:
        headline = "large returns are mostly single jumps, against the paper's account"
    elif jumps.verdict == yes and wider.verdict == yes:
        headline = "large returns are made of many wide steps, as the paper says"
    elif wider.verdict == no:
        headline = "the paper's account does not hold: large returns do not come from wider steps"
    elif jumps.verdict == yes:
        headline = "large returns are not single jumps, but whether their steps are wider is open"
    else:
        headline = "there is too little data to say"
    lead = say("**For {name}, {headline}.**", name=name_of(study), headline=headline)
    if jumps.estimate is None or wider.estimate is None:
        reason = jumps.checks[0].reason or wider.checks[0].reason
        return say("{lead} The test was not made: {reason}.", lead=lead, reason=reason)
    lasting = {
        yes: "Wide and narrow steps come in long stretches.",
        no: "The width of the steps has no long memory.",
    }
    size, step = study.intervals.size, study.intervals.step
    text = say(
        "{lead} In the largest 5% of returns, the biggest single step is on average "
        "{jumps.estimate:.0%} of the whole. Their steps are {growth:.1f} times as wide as those of "
        "small returns, and chance alone would make that {chance:.1f}. {lasting}",
        lead=lead,
        jumps=jumps,
        growth=float(growth(size, step)),
        chance=float(growth(size, step)) / wider.estimate,
        lasting=lasting.get(memory.verdict, "Whether step widths have long memory is open."),
    )
    if wider.verdict == yes:
        text += _daily_pattern(study)
    return text + _mixed_pool(study)


def _mixed_pool(study: Study) -> Text:
    rates = [float((ticks.returns != 0).mean()) for ticks in study.ticks]
    if max(rates) <= UNLIKE_RATES * min(rates):
        return Text("")
    return say(
        "These tickers are unlike: their prices move on {least:.0%} to {most:.0%} of their orders. "
        "A pooled verdict may reflect that mixture, so read it beside the single tickers'.",
        least=min(rates),
        most=max(rates),
    )


def _daily_pattern(study: Study) -> Text:
    """The rival that a reader should hear of first: wide steps may be a time of day."""
    if judge(without_time_of_day(study), 3).verdict == Verdict.SUPPORTED:
        return Text("The wider steps remain when the daily pattern of step sizes is taken out.")
    return Text(
        "One caution: once the daily pattern of step sizes is taken out, the data no longer shows "
        "clearly that the steps are wider. The time of day may be part of the cause."
    )


def regime(study: Study) -> Text:
    """Whether it is the width of the steps that varies, as the paper assumes, or their number."""
    share = width_share(study)
    reading = compare(
        share,
        0.5,
        above="What varies here is mainly how wide the steps are: this is the paper's regime.",
        below="What varies here is mainly how many steps there are, a case that the paper did "
        "not study.",
        unsure="The data does not show whether their width or their number matters more.",
    )
    return say(
        "The width of the steps accounts for {share:.0%} of the variance of the diffusion "
        "constant, and their number for the rest. {reading}",
        share=share,
        reading=reading,
    )


def _typeset(region: str) -> str:
    return region.replace("-", "−")


def _titled(claim: Claim) -> Text:
    short, mark = STATEMENTS[claim.number].short, badge(claim.verdict)
    return say("**{c.number}** {short}<br>{mark}", c=claim, short=short, mark=mark)
