"""Computed sentences and tables, as Markdown that both Jupyter and the book render."""

import math
import re
import string
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from tickreturns.core.statistics.results import Estimate, NoFit

UNDEFINED = "undefined"


@dataclass(frozen=True, repr=False)
class Text:
    """Markdown of our own. Any plain string put into it is escaped."""

    markdown: str

    def __repr__(self) -> str:
        return "<Text>"

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __add__(self, other: "Text") -> "Text":
        return Text(f"{self.markdown}\n\n{other.markdown}".strip())


def escape(text: str) -> str:
    """Keep text as text: it may come from a file's name or a symbol in it."""
    printable = "".join(char if char.isprintable() else " " for char in text)
    return re.sub(r"[\\`*_{}\[\]<>$&|~#!@]|^[-+%(:]|(?<=\d)[.)](?= |$)", r"\\\g<0>", printable)


def shown(value: Any, spec: str = "") -> str:
    """A value as Markdown. Floats default to two decimals and integers to grouped digits."""
    if isinstance(value, Text):
        return value.markdown
    if isinstance(value, NoFit):
        return f"*none: {escape(value.reason)}*"
    if isinstance(value, Estimate):
        if math.isnan(value.value) and value.note:
            return shown(NoFit(value.note))
        if math.isnan(value.low):
            return shown(value.value, spec)
        return f"{shown(value.value, spec)} ({shown(value.low, spec)} to {shown(value.high, spec)})"
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return UNDEFINED
    if isinstance(value, int | float):
        spec = spec or ("," if isinstance(value, int) else ".2f")
        digits = format(value, spec)
        rounds_to_zero = not re.search("[1-9]", digits)
        return digits.replace("-", "" if rounds_to_zero else "−")
    return escape(format(value, spec))


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return shown(value, format_spec)


def say(template: str, /, **values: Any) -> Text:
    """Fill a template, with each value as :func:`shown` gives it."""
    return Text(_Formatter().format(template, **values))


def why_not(missing: str, result: object) -> Text:
    """Say what is missing and why, if ``result`` is a NoFit; otherwise say nothing."""
    return Text(f"{missing}, because {escape(result.reason)}." if isinstance(result, NoFit) else "")


def compare(estimate: Estimate, mark: float, *, above: str, below: str, unsure: str) -> Text:
    """The sentence that an interval warrants: it lies above the mark, below it, or across."""
    return Text(above if estimate.low > mark else below if estimate.high < mark else unsure)


def join(parts: Iterable[Any]) -> Text:
    """A list in words: "a, b and c"."""
    words = [shown(part) for part in parts]
    return Text(" and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]], align: str = "") -> Text:
    """``align`` has l, c or r for each column; by default all but the first are right-aligned."""
    marks = {"l": ":--", "c": ":-:", "r": "--:"}
    rule = [marks[letter] for letter in align or "l" + "r" * (len(header) - 1)]
    lines = [list(map(shown, header)), rule, *(list(map(shown, row)) for row in rows)]
    return Text("\n".join(f"| {' | '.join(cells)} |" for cells in lines))


def folded(summary: str, content: Text) -> Text:
    return Text(f"<details><summary>{summary}</summary>\n\n{content.markdown}\n\n</details>")


def sentences(*parts: Text) -> Text:
    """One paragraph of those that say something."""
    return Text(" ".join(part.markdown for part in parts if part.markdown))


def cell(value: Any, spec: str) -> Text:
    return Text(shown(value, spec))


def significant(value: float | NoFit, count: int = 3) -> Text:
    """A value to ``count`` significant figures, never with an exponent."""
    if isinstance(value, NoFit | int) or not math.isfinite(value) or value == 0:
        return cell(value, "")
    if value == round(value):
        return cell(value, ",.0f")
    return cell(value, f",.{max(count - 1 - math.floor(math.log10(abs(value))), 0)}f")


def chance(p: float) -> Text:
    """A p-value, which is not known below a thousandth."""
    return say("p ≤ {p:.3f}" if p <= 0.001 else "p = {p:.3f}" if p < 0.1 else "p = {p:.2f}", p=p)
