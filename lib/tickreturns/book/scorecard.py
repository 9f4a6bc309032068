"""Claims and their verdicts, as every chapter shows them."""

from tickreturns.book.prose import Text, cell, join, say, table
from tickreturns.core.statistics.results import Estimate
from tickreturns.paper.claims.rules import UNDECIDED, WITHHELD, Rule, Verdict
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Check, Claim

MARKS = {
    Verdict.SUPPORTED: "✓",
    Verdict.CONTRADICTED: "✗",
    UNDECIDED: "≈",
    Verdict.TOO_LITTLE_DATA: "?",
    WITHHELD: "!",
}
_MEASURE_CELL = '<small>{c.measure}</small><br><span class="nowrap">{m}</span>'


def badge(outcome: str, *, short: bool = False) -> Text:
    decided = outcome in (Verdict.SUPPORTED, Verdict.CONTRADICTED)
    style, words = outcome if decided else "too-little-data", "" if short else f" {outcome}"
    return Text(f'<span class="verdict {style}" title="{outcome}">{MARKS[outcome]}{words}</span>')


def measured(check: Check, rule: Rule) -> Text:
    if check.estimate is None:
        return say("*not measured: {check.reason}*", check=check)
    if check.low is None or check.high is None:
        return say("{check.estimate} (no interval)", check=check)
    # An end that rounds onto the rule's edge would hide which side it is on.
    on_edge = {rule.above, rule.below} & {round(check.low, 2), round(check.high, 2)}
    return cell(Estimate(check.estimate, check.low, check.high), ".3f" if on_edge else ".2f")


def verdict(claim: Claim) -> Text:
    """One claim in a box: its verdict, each check with its rule and meaning, and its limits."""
    statement = STATEMENTS[claim.number]

    def line(template: str, check: Check, rule: Rule) -> Text:
        meanings = {
            Verdict.SUPPORTED: rule.holds,
            Verdict.CONTRADICTED: rule.fails,
            UNDECIDED: "That does not settle it.",
        }
        return say(
            template,
            name=check.measure[0].upper() + check.measure[1:],
            c=check,
            region=_typeset(rule.region),
            value=measured(check, rule),
            meaning="" if claim.outcome == WITHHELD else meanings.get(check.outcome, ""),
        )

    lines = [say("> **Claim {c.number}.** {c.claim} {b}\n>", c=claim, b=badge(claim.outcome))]
    for check, rule in zip(claim.checks, statement.rules, strict=True):
        lines.append(line("> - {name} (claimed: {region}): {value}. {meaning}", check, rule))
    for check, rule in zip(claim.context, statement.context, strict=False):
        if check.estimate is not None:
            lines.append(line("> - *Not deciding*, {c.measure}: {value}. {meaning}", check, rule))
    limit = "" if claim.estimate is None else statement.limit
    if small_print := " ".join((*claim.notes, limit)).strip():
        lines.append(say(">\n> {text}", text=small_print))
    return Text("\n".join(one.markdown.rstrip() for one in lines))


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
    """The scorecard: one row per claim. A note that several share is given once."""
    holders: dict[str, list[int]] = {}
    for claim in claims:
        for note in claim.notes:
            holders.setdefault(note, []).append(claim.number)
    shared = {note: numbers for note, numbers in holders.items() if len(numbers) > 2}

    def ours(claim: Claim) -> Text:
        paired = list(zip(claim.checks, STATEMENTS[claim.number].rules, strict=True))
        if all(check.estimate is None for check in claim.checks):
            return measured(*paired[0])
        parts = [
            say(
                _MEASURE_CELL if check.reason is None else "<small>{c.measure}</small><br>{m}",
                c=check,
                m=measured(check, rule),
            )
            for check, rule in paired
        ]
        parts += [
            say("<small>{note}</small>", note=note) for note in claim.notes if note not in shared
        ]
        return Text("<br>".join(part.markdown for part in parts))

    def theirs(claim: Claim) -> Text:
        return say("<small>{x}</small>" if claim.paper is None else "{x}", x=claim.paper_says)

    rows = [(_titled(claim), ours(claim), theirs(claim)) for claim in claims]
    listing = table(["claim and verdict", "ours (95% interval)", "the paper"], rows, "lll")
    notes = (say("Claims {which}: {note}", which=join(x), note=note) for note, x in shared.items())
    return sum(notes, listing)


def brief_card(claims: list[Claim]) -> Text:
    rows = [(claim.number, claim.claim, badge(claim.outcome)) for claim in claims]
    return table(["", "the paper's claim", "here"], rows, "rll")


def tally(claims: list[Claim]) -> Text:
    yes, no, undecided, thin, withheld = (sum(c.outcome == kind for c in claims) for kind in MARKS)
    if withheld:
        return Text("**The verdicts are withheld**, because the data is flagged.")
    parts = [f"supports {yes or 'none'}", f"contradicts {no or 'none'}"]
    if undecided:
        parts.append(f"leaves {undecided} undecided")
    if thin:
        parts.append(f"is too little for {thin}")
    return say("Of the paper's {all} claims, the data {parts}.", all=len(claims), parts=join(parts))


def claims_named(numbers: list[int]) -> Text:
    return join(f"claim {number} ({STATEMENTS[number].short})" for number in numbers)


def claim_key() -> Text:
    named = (f"**{number}**&nbsp;{statement.short}" for number, statement in STATEMENTS.items())
    return Text(" · ".join(named))


def _typeset(region: str) -> str:
    return region.replace("-", "−")


def _titled(claim: Claim) -> Text:
    short, mark = STATEMENTS[claim.number].short, badge(claim.outcome)
    return say("**{c.number}** {short}<br>{mark}", c=claim, short=short, mark=mark)
