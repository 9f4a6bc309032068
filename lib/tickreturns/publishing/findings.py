"""For the notebooks of release 1.0, which readers have downloaded. The book uses `chapters`."""

from tickreturns.publishing.chapters.conclusion import disagreements
from tickreturns.publishing.chapters.front import answer
from tickreturns.publishing.chapters.model import regime
from tickreturns.publishing.scorecard import brief_card, card, claim_key, rules, tally, verdict

__all__ = [
    "answer",
    "brief_card",
    "card",
    "claim_key",
    "disagreements",
    "regime",
    "rules",
    "tally",
    "verdict",
]
