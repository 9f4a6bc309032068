"""What a reader should know of a study's data before trusting a result."""

import copy
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from tickreturns.common.display import Labelled, labels_of, some

if TYPE_CHECKING:
    from tickreturns.core.study import Study

Analysis = TypeVar("Analysis", bound=Callable[..., Any])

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


def labelled(analysis: Analysis) -> Analysis:
    """Make the result of an analysis show the :func:`caveats` of its data when it is printed.

    The first argument of the analysis is a study, or a study's intervals.
    """

    @wraps(analysis)
    def labelled_analysis(*arguments: Any, **keywords: Any) -> Any:
        result = analysis(*arguments, **keywords)
        data = arguments[0] if arguments else keywords.get("study", keywords.get("intervals"))
        labels = labels_of(getattr(data, "intervals", data))
        return with_labels(result, labels) if labels else result

    return cast(Analysis, labelled_analysis)


def with_labels(result: Any, labels: tuple[str, ...]) -> Any:
    """Return a copy of a result that shows the labels, as do the results inside it.

    A DataFrame gets them as the name of its columns, which pandas prints in the table's corner.
    What cannot show labels is returned as it is.
    """
    if hasattr(result, "rename_axis"):
        return result.rename_axis(columns="; ".join(labels))
    if not isinstance(result, Labelled | list):
        return result
    result = copy.copy(result)  # the original may be cached
    if isinstance(result, list):
        result[:] = [with_labels(item, labels) for item in result]
        return result
    object.__setattr__(result, "_labels", labels)
    for name, value in vars(result).items():
        if isinstance(value, Labelled):
            vars(result)[name] = with_labels(value, labels)
    return result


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
