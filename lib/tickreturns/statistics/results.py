"""The shapes that results share."""

from dataclasses import dataclass

from tickreturns.ticks import Floats


@dataclass(frozen=True)
class NoFit:
    """Stands in for a result that the data cannot give, and says why.

    Attributes:
        reason: The cause, as a clause that can follow "because".
    """

    reason: str


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. Each is NaN where it cannot be had.

    Attributes:
        value: The statistic on the data.
        low: The lower end of the interval.
        high: The upper end of the interval.
    """

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Curve:
    """y against x, with a pointwise 95% band where there is one."""

    x: Floats
    y: Floats
    low: Floats | None = None
    high: Floats | None = None
