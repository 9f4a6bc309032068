"""The shapes that results share."""

import math
from dataclasses import dataclass, field

from tickreturns.common.display import plain
from tickreturns.core.ticks import Floats


@dataclass(frozen=True)
class NoFit:
    """Stands in for a result that the data cannot give, and says why.

    Attributes:
        reason: The cause, as a clause that can follow "because".
    """

    reason: str


@dataclass(frozen=True, repr=False)
class Estimate:
    """A value and its 95% interval. Each is NaN where it cannot be had.

    Attributes:
        value: The statistic on the data.
        low: The lower end of the interval.
        high: The upper end of the interval.
        note: What a reader should know of it, such as why it is missing.
    """

    value: float
    low: float
    high: float
    note: str = field(default="", kw_only=True)

    def __repr__(self) -> str:
        if math.isnan(self.value):
            return f"not measured: {self.note}" if self.note else "undefined"
        ends = f"{plain(self.low, 3)} to {plain(self.high, 3)}"
        ends = "no interval" if math.isnan(self.low) else ends
        return f"{plain(self.value, 3)} ({ends})" + (f" [{self.note}]" if self.note else "")


@dataclass(frozen=True)
class Curve:
    """y against x, with a pointwise 95% band where there is one."""

    x: Floats
    y: Floats
    low: Floats | None = None
    high: Floats | None = None


def or_missing(found: Estimate | NoFit) -> Estimate:
    """For a reader who wants numbers either way: NaN with the reason as its note."""
    if isinstance(found, NoFit):
        return Estimate(math.nan, math.nan, math.nan, note=found.reason)
    return found
