"""Passages that only earlier releases of "The published model, audited" show."""

from collections.abc import Sequence

from tickreturns.beyond.audit import LEVELS, Finding, TailRow
from tickreturns.book.prose import Text, cell, say, significant, table


def tail_chances(rows: Sequence[TailRow], first: str) -> Text:
    header = [first, "sd of G", *(f"P(|G|>{level:g})" for level in LEVELS)]
    return table(
        header,
        [(row.label, row.deviation, *(significant(p, 2) for p in row.chances)) for row in rows],
    )


def audited(findings: Sequence[Finding], spec: str = "") -> Text:
    def number(value: float) -> Text:
        return cell(value, spec) if spec else significant(value)

    rows = [
        (
            finding.quantity,
            cell(finding.paper, "g"),
            number(finding.median),
            say("{low}&nbsp;to&nbsp;{high}", low=number(finding.low), high=number(finding.high)),
            Text({True: "yes", False: "**no**", None: "on the edge"}[finding.reproduced]),
        )
        for finding in findings
    ]
    return table(["", "the paper's data", "model, median", "middle 90%", "given back"], rows)
