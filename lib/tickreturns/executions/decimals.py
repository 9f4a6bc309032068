"""Bringing integers with different implied decimals to one scale."""

import numpy as np
from numpy.typing import NDArray

from tickreturns.feeds.common.chunks import ContentError

_LARGEST = 2**62 - 1  # so that a bid and an ask can be added


def rescaled(
    values: NDArray[np.int64], decimals: NDArray[np.uint8], target: int
) -> NDArray[np.int64]:
    """A contiguous copy of values, each with its own decimals, at ``target`` decimals."""
    if (decimals == target).all():
        return values.copy()
    shift = target - decimals.astype(np.int64)
    factor = 10 ** np.minimum(shift, 18)
    if (np.abs(values) > np.where(shift > 18, 0, _LARGEST // factor)).any():
        raise ContentError(f"its numbers do not fit in 18 digits when some have {target} decimals")
    return values * factor
