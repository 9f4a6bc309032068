"""Claims and their verdicts, as the pages show them."""

import math

from tickreturns.book.prose import Text, cell, join, say, sentences, table
from tickreturns.core.statistics.results import Estimate
from tickreturns.paper.claims.rules import UNDECIDED, WITHHELD, Rule, Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Check, Claim, data_to_settle

MARKS = {
    Verdict.SUPPORTED: "✓",
    Verdict.CONTRADICTED: "✗",
    UNDECIDED: "≈",
    Verdict.TOO_LITTLE_DATA: "?",
    WITHHELD: "!",
}
HOPELESS = 50  # times as much data


def badge(outcome: str, *, short: bool = False) -> Text:
    decided = outcome in (Verdict.SUPPORTED, Verdict.CONTRADICTED)
    style, words = outcome if decided else "too-little-data", "" if short else f" {outcome}"
    return Text(f'<span class="verdict {style}" title="{outcome}">{MARKS[outcome]}{words}</span>')


def measured(check: Check, rule: Rule) -> Text:
    if check.estimate is None:
        return say("*not measured: {check.reason}*", check=check)
    if check.low is None or check.high is None:
        return say("{check.estimate} (no confidence interval)", check=check)
    # An end that rounds onto the rule's edge would hide which side it is on.
    on_edge = {rule.above, rule.below} & {round(check.low, 2), round(check.high, 2)}
    return cell(Estimate(check.estimate, check.low, check.high), ".3f" if on_edge else ".2f")


def needed(rule: Rule) -> Text:
    """What a rule asks of its measure, such as "more than 1.1"."""
    if rule.below == math.inf:
        return say("more than {rule.above:g}", rule=rule)
    if rule.above == -math.inf:
        return say("less than {rule.below:g}", rule=rule)
    return say("{rule.above:g} to {rule.below:g}", rule=rule)


def unanswered(claim: Claim) -> Text | None:
    """What a chapter says in place of a finding, if the claim's numbers allow none."""
    if claim.outcome == WITHHELD:
        return Text("We cannot say, because the data is flagged.")
    if claim.outcome == Verdict.TOO_LITTLE_DATA or claim.estimate is None:
        return Text("This sample holds too little data to say.")
    if claim.outcome == UNDECIDED and all(x.outcome == Verdict.SUPPORTED for x in claim.checks):
        return Text("The tickers differ too much for one answer.")
    return None


def verdict(claim: Claim, labels: tuple[str, ...] = (), *, edited: bool = False) -> Text:
    """A block quote with the claim, its verdict, a line for each measure, and any notes."""
    rules = STATEMENTS[claim.number].rules
    heading = say("**Claim {c.number}.** {c.claim} {badge}", c=claim, badge=badge(claim.outcome))
    if labels:
        heading = say("{heading} ({labels})", heading=heading, labels="; ".join(labels))
    # Where every measure meets its rule, the claim itself says what they mean.
    explain = not edited and claim.outcome in (
        Verdict.CONTRADICTED,
        UNDECIDED,
        Verdict.TOO_LITTLE_DATA,
    )
    lines = [_line(check, rule, explain) for check, rule in zip(claim.checks, rules, strict=True)]
    notes = sentences(say("{notes}", notes=" ".join(claim.notes)), _data_needed(claim))
    body = heading + Text("\n".join(line.markdown for line in lines)) + notes
    return Text("\n".join(f"> {line}".rstrip() for line in body.markdown.splitlines()))


def _line(check: Check, rule: Rule, explain: bool) -> Text:
    name = check.measure[0].upper() + check.measure[1:]
    if check.estimate is None:
        return say("- {name}: not measured, because {check.reason}.", name=name, check=check)
    meanings: dict[str, str] = {Verdict.SUPPORTED: rule.holds, Verdict.CONTRADICTED: rule.fails}
    return say(
        "- {name}: {value}, where the claim needs {needed}. {meaning}",
        name=name,
        value=measured(check, rule),
        needed=needed(rule),
        meaning=meanings.get(check.outcome, "") if explain else "",
    )


def _data_needed(claim: Claim) -> Text:
    if (prospect := data_to_settle(claim)) is None:
        return Text("")
    outcome, times = prospect
    settle = "support" if outcome == Verdict.SUPPORTED else "contradict"
    if times > HOPELESS:
        return say(
            "At this value, even {times} times as much data would not settle the claim.",
            times=HOPELESS,
        )
    if times < 2:
        return say("At this value, somewhat more data might {settle} the claim.", settle=settle)
    return say(
        "At this value, it would take at least {times} times as much data to {settle} the claim.",
        times=math.floor(times),
        settle=settle,
    )


def rules() -> Text:
    """Each claim, with what its measures must be and what a verdict on it cannot show."""
    rows = []
    for number, statement in STATEMENTS.items():
        claim = say("**{number}.** {text}", number=number, text=statement.text)
        if statement.limit:
            claim = say("{claim}<br><small>{limit}</small>", claim=claim, limit=statement.limit)
        demands = [
            say(f"{{rule.measure}} (`{rule.key}`): **{{needed}}**", rule=rule, needed=needed(rule))
            for rule in statement.rules
        ]
        rows.append((claim, _stacked(demands)))
    return table(["claim", "measures, and what the claim needs"], rows, "ll")


def card(claims: list[Claim]) -> Text:
    """The scorecard with its numbers, beside what the paper offers for each claim."""
    rows = []
    for claim in claims:
        statement = STATEMENTS[claim.number]
        title = say("**{number}.** {short}", number=claim.number, short=statement.short)
        check, rule = _deciding(claim)
        ours = say(
            '{check.measure}: <span class="nowrap">{value}</span>',
            check=check,
            value=measured(check, rule),
        )
        if check.estimate is None:
            ours = Text("not measured")
        rows.append((_stacked([title, badge(claim.outcome)]), ours, claim.paper_says))
    return table(["claim", "here", "in the paper"], rows, "lll")


def _deciding(claim: Claim) -> tuple[Check, Rule]:
    """The first measure whose outcome is the claim's own, or else the first of all."""
    pairs = list(zip(claim.checks, STATEMENTS[claim.number].rules, strict=True))
    return next((pair for pair in pairs if pair[0].outcome == claim.outcome), pairs[0])


def brief_card(claims: list[Claim]) -> Text:
    rows = [(claim.number, claim.claim, badge(claim.outcome)) for claim in claims]
    return table(["", "the paper's claim", "here"], rows, "rll")


def tally(claims: list[Claim]) -> Text:
    outcomes = [claim.outcome for claim in claims]
    if WITHHELD in outcomes:
        return Text("**The verdicts are withheld**, because the data is flagged.")
    return say(
        "Of the paper's {all} claims, this data supports {supported} and contradicts "
        "{contradicted}.",
        all=len(claims),
        supported=outcomes.count(Verdict.SUPPORTED) or "none",
        contradicted=outcomes.count(Verdict.CONTRADICTED) or "none",
    )


def claims_named(numbers: list[int]) -> Text:
    return join(f"claim {number} ({STATEMENTS[number].short})" for number in numbers)


def claim_key() -> Text:
    named = (f"**{number}**&nbsp;{statement.short}" for number, statement in STATEMENTS.items())
    return Text(" · ".join(named))


def _stacked(parts: list[Text]) -> Text:
    """Several lines in one cell of a table."""
    return Text("<br>".join(part.markdown for part in parts))
