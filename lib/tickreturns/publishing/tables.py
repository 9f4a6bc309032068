"""For the notebooks of release 1.0, which readers have downloaded. The book uses `chapters`."""

from tickreturns.publishing.chapters.across_stocks import regimes
from tickreturns.publishing.chapters.audit import audited, tail_chances
from tickreturns.publishing.chapters.choices import verdicts_by_choice
from tickreturns.publishing.chapters.controls import coverage, intervals_needed, verdicts_by_market
from tickreturns.publishing.chapters.statistical_model import beside_paper, correlation_table
from tickreturns.publishing.chapters.step_size import largest_ranges

__all__ = [
    "audited",
    "beside_paper",
    "correlation_table",
    "coverage",
    "intervals_needed",
    "largest_ranges",
    "regimes",
    "tail_chances",
    "verdicts_by_choice",
    "verdicts_by_market",
]
