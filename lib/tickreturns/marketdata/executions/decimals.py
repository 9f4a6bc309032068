"""Bringing integers with different implied decimals to one scale."""

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import ContentError
from tickreturns.marketdata.feeds.common.depths import MOST_DECIMALS

_LARGEST = 2**62 - 1  # so that a bid and an ask can be added
_POWERS = 10 ** np.arange(19)
_HEADROOM = 10**4  # for sums of sizes

Scaled = tuple[NDArray[np.int64], NDArray[np.uint8]]  # values, and the decimals of each


def rescaled(
    values: NDArray[np.int64], decimals: NDArray[np.uint8], target: int
) -> NDArray[np.int64]:
    """Values, each with its own decimals, at ``target`` decimals."""
    result = rescaled_or_missing(values, decimals, target, _LARGEST)
    if result is not values and np.count_nonzero(result) < np.count_nonzero(values):
        raise ContentError(f"its numbers do not fit in 18 digits when some have {target} decimals")
    return result


def rescaled_or_missing(
    values: NDArray[np.int64], decimals: NDArray[np.uint8], target: int, largest: int = 2 * _LARGEST
) -> NDArray[np.int64]:
    """The same for values that a session can do without: 0 where one cannot be held exactly."""
    if (decimals == target).all():
        return values
    shift = target - decimals.astype(np.int64)
    if shift.min() < 0:
        divisor = _POWERS.take(-shift, mode="clip")
        values = np.where(values % divisor == 0, values // divisor, 0)
    fits = (np.abs(shift) <= 18) & (np.abs(values) <= (largest // _POWERS).take(shift, mode="clip"))
    return values * fits * _POWERS.take(shift, mode="clip")


def common_decimals(needed: list[Scaled], optional: list[Scaled]) -> int:
    """The most decimals of the needed values, and more where optional ones use them and all fit."""
    least = target = max(int(decimals.max(initial=0)) for _, decimals in needed)
    for values, decimals in optional:
        while len(finer := np.flatnonzero(decimals > target)) and target < MOST_DECIMALS:
            if not (values[finer] % _POWERS.take(decimals[finer] - target, mode="clip")).any():
                break
            target += 1
    if target > least:
        largest = max(float((np.abs(x) / 10.0**d).max(initial=0)) for x, d in needed)
        while target > least and largest * 10.0**target > _LARGEST / _HEADROOM:
            target -= 1
    return target
