"""The conclusion."""

from tickreturns.book import scorecard
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, say
from tickreturns.book.scorecard import claims_named
from tickreturns.core.statistics.ranks import group_count
from tickreturns.core.study import Study
from tickreturns.paper.claims.comparison import data_values, reaches_as_far
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.verdicts import Claim
from tickreturns.paper.values import PAPER

from . import front, impact, model
from .statistical_model import beside_paper


class Page(Chapter):
    def rules(self) -> Text:
        return scorecard.rules()

    def scorecard(self, claims: list[Claim]) -> Text:
        return scorecard.tally(claims) + scorecard.card(claims)

    def answer(self, claims: list[Claim]) -> Text:
        return front.answer(self.study, claims) + model.regime(self.study) + disagreements(claims)

    def impact(self) -> Text:
        return impact.answer(self.study)

    def numbers_beside_paper(self) -> Text:
        return numbers_beside_paper(self.study)


def disagreements(claims: list[Claim]) -> Text:
    numbers = [claim.number for claim in claims if claim.verdict == Verdict.CONTRADICTED]
    if not numbers:
        return Text("")
    return say("**This data disagrees with the paper** on {named}.", named=claims_named(numbers))


def numbers_beside_paper(study: Study) -> Text:
    count = len(study.intervals)
    notes = [
        f"“The top” is the largest {count // group_count(count):,} returns of all."
        if reaches_as_far(study)
        else "The paper's values for its very largest returns are left out, since the largest of a "
        "sample of this size are not the same measure."
    ]
    if study.interval_length != PAPER["interval_length"]:
        notes.append(
            "**Our intervals have another length than the paper's**, which moves these values."
        )
    return beside_paper(data_values(study)) + Text(" ".join(notes))
