"""Cutting the times that flags name down to a few examples."""

import re
from collections.abc import Sequence

MOST_EXAMPLES = 3
# The finding of a fault, as findings.py words it. A stored flag has no field for its times.
_FINDING = re.compile(
    r"(?P<seen>.+?): (?P<session>.+) at (?P<times>.+?)(?: and (?P<more>[\d,]+) more)?"
    r"(?: \((?P<lost>[\d,]+) of (?P<orders>[\d,]+) market orders\))?\."
)


def pooled_finding(findings: Sequence[str]) -> str:
    """Several sessions' findings of one sort of fault as one, with a few of their times."""
    matches = [match for finding in findings if (match := _FINDING.fullmatch(finding))]
    if not matches:
        return findings[0]

    def total(name: str) -> int:
        return sum(int((match[name] or "0").replace(",", "")) for match in matches)

    times = [match["times"].split(", ") for match in matches]
    per_session = MOST_EXAMPLES if len(matches) == 1 else 1
    shown = [named[:per_session] for named in times[:MOST_EXAMPLES]]
    where = ", ".join(
        f"{match['session']} at {', '.join(named)}"
        for match, named in zip(matches, shown, strict=False)
    )
    if more := sum(map(len, times)) + total("more") - sum(map(len, shown)):
        where += f" and {more:,} more"
    count = f" ({total('lost'):,} of {total('orders'):,} market orders)" if total("orders") else ""
    return f"{matches[0]['seen']}: {where}{count}."
