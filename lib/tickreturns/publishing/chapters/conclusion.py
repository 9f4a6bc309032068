"""The conclusion."""

from tickreturns.claims.rules import Verdict
from tickreturns.claims.verdicts import Claim
from tickreturns.publishing.prose import (
    Text,
    say,
)
from tickreturns.publishing.scorecard import claims_named


def disagreements(claims: list[Claim]) -> Text:
    numbers = [claim.number for claim in claims if claim.verdict == Verdict.CONTRADICTED]
    if not numbers:
        return Text("")
    return say("**This data disagrees with the paper** on {named}.", named=claims_named(numbers))
