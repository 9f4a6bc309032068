"""What a reader should know of a study's data before trusting a result."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from tickreturns.common.display import some

if TYPE_CHECKING:
    from tickreturns.core.study import Study

GRAVELY_FLAGGED_SHARE = 0.1  # of the intervals
DISPARATE_RATE_FACTOR = 3


def caveats(study: "Study") -> list[str]:
    """Return the labels, such as "SIMULATED DATA", that must accompany the study's numbers."""
    labels = {
        "SIMULATED DATA": study.simulated,
        "FLAGGED DATA": any(info.flags for info in study.sessions),
        f"SHUFFLED: {study.shuffle}": bool(study.shuffle),
    }
    return [label for label, applies in labels.items() if applies]


def title(study: "Study") -> str:
    """Return the study's tickers, followed by its caveats in parentheses."""
    return some(study.tickers) + "".join(f" ({label})" for label in caveats(study))


def dropped_orders(study: "Study") -> Counter[str]:
    """Count the market orders that were dropped for an unusable quote, by reason."""
    return sum((Counter(ticks.dropped) for ticks in study.ticks), Counter[str]())


def is_gravely_flagged(study: "Study") -> bool:
    """Return whether tickers with a grave flag hold a tenth or more of the intervals.

    No verdict is given on such a study.
    """
    has_grave_flag = [
        any(flag.grave for info in ticks.sessions for flag in info.flags) for ticks in study.ticks
    ]
    flagged_intervals = np.dot(has_grave_flag, study.strata)
    return bool(flagged_intervals >= GRAVELY_FLAGGED_SHARE * len(study.intervals))


def disparate_move_rates(study: "Study") -> tuple[float, float] | None:
    """Return the tickers' lowest and highest move rate if they differ over threefold, else None.

    A ticker's move rate is the share of its tick returns that are not zero. Tickers whose rates
    differ so much should not be treated as one sample.
    """
    rates = [ticks.move_rate for ticks in study.ticks]
    lowest, highest = min(rates), max(rates)
    return (lowest, highest) if highest > DISPARATE_RATE_FACTOR * lowest else None
