"""The box in which a chapter judges a claim."""

from dataclasses import dataclass, fields, replace

from tickreturns.book import scorecard
from tickreturns.common.arguments import checked
from tickreturns.common.display import Table
from tickreturns.core.caveats import caveats
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.study import Study
from tickreturns.paper.claims.own_estimates import judge_estimates
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import Claim, in_words, judge


@dataclass(frozen=True, repr=False)
class VerdictBox(Claim):
    """A claim that shows as a box in a notebook."""

    edited: bool = False
    labels: tuple[str, ...] = ()

    def _table(self) -> Table:
        table = super()._table()
        return table._replace(title=" ".join([table.title, *self.labels, *self.notes]))

    def _repr_html_(self) -> None:  # type: ignore[override]
        """There is none, so that Jupyter shows the Markdown."""

    def _repr_markdown_(self) -> str:
        return scorecard.verdict(self, self.labels, edited=self.edited).markdown


@checked
def verdict(study: Study, number: int, **estimates: Estimate) -> Claim:
    """Judge one of the paper's claims by estimates of your own. It shows as a box in a notebook.

    If an estimate differs from the book's, it is judged by the same rule, and a note says that it
    is no longer the book's measure. If it equals the book's in every ticker of a pool, the tickers
    are combined as :func:`scorecard` combines them. A sample that is too small for the book's
    measure gets no verdict.

    Args:
        study: The data that the estimates are about.
        number: The claim, from 1 to 9.
        estimates: Results of :func:`estimate`, under the names in the book's table of rules. For a
            name that is left out, the book's own estimate is used.
    """
    claim, edited = judge_estimates(study, number, estimates)
    labels = caveats(study)
    if edited:
        claim = replace(claim, notes=(_what_the_book_finds(study, number, edited), *claim.notes))
        labels += [label for key in edited for label in estimates[key].note.split("; ") if label]
    values = {field.name: getattr(claim, field.name) for field in fields(claim)}
    return VerdictBox(**values, edited=bool(edited), labels=tuple(dict.fromkeys(labels)))


def _what_the_book_finds(study: Study, number: int, edited: list[str]) -> str:
    book_claim = judge(study, number, context=False)
    values = [
        in_words(check)
        for check, rule in zip(book_claim.checks, STATEMENTS[number].rules, strict=True)
        if rule.key in edited
    ]
    return (
        f"This is no longer the book's measure, which gives {' and '.join(values)}. "
        f"The book's verdict is “{book_claim.outcome}”."
    )
