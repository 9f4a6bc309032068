"""Runs of N tick returns and the quantities of Eq. 2-10."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.ticks import Floats, Ints, Ticks

if TYPE_CHECKING:
    import pandas as pd

LARGEST = 5  # Fig. 1 follows the five largest ticks


@dataclass(frozen=True)
class Returns:
    """What data and model have in common: arrays with one value per interval.

    Returns are in units of the standard deviation of G. What is undefined is NaN.

    Attributes:
        total: The aggregate return G (Eq. 2).
        step: The mean size Δg of the non-zero tick returns (Eq. 4).
        number_difference: Steps up minus steps down, ΔN.
        asymmetry: The mean step up minus the mean size of a step down, Δg⁺ − Δg⁻.
    """

    total: Floats
    step: Floats
    number_difference: Floats
    asymmetry: Floats

    def __len__(self) -> int:
        return len(self.total)

    @property
    def size(self) -> Floats:
        """The absolute value of G."""
        return np.abs(self.total)

    @property
    def product(self) -> Floats:
        """ΔgΔN (Eq. 5), which is 0 when the price never moves."""
        return np.nan_to_num(self.step) * self.number_difference

    @property
    def net_steps(self) -> Floats:
        """The sign-adapted number difference Δn = sign(G) ΔN (Eq. 8)."""
        return np.sign(self.total) * self.number_difference


@dataclass(frozen=True)
class Intervals(Returns):
    """Intervals of real or simulated trading: the arrays of :class:`Returns`, and more.

    Attributes:
        ticker: Each interval's ticker.
        date: Its session's date.
        moves: The number n of non-zero tick returns.
        weight: The weight 2n⁺n⁻/n of the asymmetry in Eq. 7.
        net_flow: Market orders with G minus those against it, Δnᵐ (Eq. 9).
        largest_with: Sizes of the five largest ticks in the direction of G, one row each.
        largest_against: The same against G.
    """

    ticker: NDArray[np.object_]
    date: NDArray[np.datetime64]
    moves: Floats
    weight: Floats
    net_flow: Floats
    largest_with: Floats
    largest_against: Floats

    @property
    def error_term(self) -> Floats:
        """G − ΔgΔN as Eq. 10 gives it, which is 0 when the price moves one way only."""
        return self.weight * np.nan_to_num(self.asymmetry)

    @property
    def diffusion(self) -> Floats:
        """The mean square DN = nΔg² that Eq. 6 expects of G."""
        return self.moves * np.nan_to_num(self.step) ** 2

    def to_frame(self) -> "pd.DataFrame":
        """A table with a row per interval and a column per one-dimensional quantity."""
        import pandas as pd

        names = (
            "ticker date total step moves number_difference net_steps net_flow "
            "asymmetry weight product error_term diffusion"
        )
        return pd.DataFrame({name: getattr(self, name) for name in names.split()})


def starts(ticks: Ticks, length: int) -> tuple[Ints, Ints]:
    """The first tick and the session of each interval; a session's remainder is left over."""
    counts = np.diff(ticks.bounds) // length
    session = np.repeat(np.arange(len(counts)), counts)
    position = np.arange(len(session)) - np.repeat(np.cumsum(counts) - counts, counts)
    return ticks.bounds[session] + position * length, session


def aggregate_returns(ticks: Ticks, length: int) -> Floats:
    """G as a log return, and exactly zero where an interval ends at the price it began."""
    first, _ = starts(ticks, length)
    total = _rows(ticks.returns, first, length).sum(axis=1)
    if ticks.moves is not None:
        total[_rows(ticks.moves, first, length).sum(axis=1) == 0] = 0
    return total


def cut(ticks: Ticks, length: int, unit: float) -> Intervals:
    """Cut one ticker into intervals, with returns divided by ``unit``."""
    first, session = starts(ticks, length)
    returns = _rows(ticks.returns, first, length) / unit
    total = aggregate_returns(ticks, length) / unit
    direction = np.sign(total)
    ups, downs = (returns > 0).sum(axis=1), (returns < 0).sum(axis=1)
    rise, fall = np.maximum(returns, 0).sum(axis=1), np.maximum(-returns, 0).sum(axis=1)
    moves = (ups + downs).astype(float)
    with np.errstate(invalid="ignore"):
        step, asymmetry = (rise + fall) / moves, rise / ups - fall / downs
    ordered = np.sort(returns * direction[:, None], axis=1)
    dates = np.array([info.date for info in ticks.sessions], dtype="datetime64[D]")
    return Intervals(
        total=total,
        step=step,
        number_difference=(ups - downs).astype(float),
        asymmetry=asymmetry,
        ticker=np.repeat(np.array([ticks.ticker], dtype=object), len(total)),
        date=dates[session],
        moves=moves,
        weight=2 * ups * downs / np.maximum(moves, 1),
        net_flow=direction * _rows(ticks.signs, first, length).sum(axis=1),
        largest_with=_leading_sizes(ordered[:, ::-1]),
        largest_against=_leading_sizes(-ordered[:, :LARGEST]),
    )


def pool(parts: Sequence[Intervals]) -> Intervals:
    """Several tickers' intervals, one ticker after the other."""
    names = [field.name for field in fields(Intervals)]
    return Intervals(
        **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
    )


def _rows(values: NDArray[Any], first: Ints, length: int) -> NDArray[Any]:
    if not len(first):
        return np.empty((0, length), dtype=values.dtype)
    return np.lib.stride_tricks.sliding_window_view(values, length)[first]


def _leading_sizes(descending: Floats) -> Floats:
    sizes = np.full((len(descending), LARGEST), np.nan)
    leading = descending[:, :LARGEST]
    sizes[:, : leading.shape[1]] = np.where(leading > 0, leading, np.nan)
    return sizes
