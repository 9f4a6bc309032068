"""Runs of N tick returns and the quantities of Eq. 2-10."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.display import Shown, Table
from tickreturns.core.ticks import Floats, Ints, Ticks
from tickreturns.marketdata import SessionInfo

if TYPE_CHECKING:
    import pandas as pd

LARGEST = 5  # Fig. 1 follows the five largest ticks
SWEEP = 3  # orders in a row over which one jump may be spread


@dataclass(frozen=True, repr=False)
class Returns(Shown):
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

    def _table(self) -> Table:
        rows = []
        for name in ("total", "step", "number_difference", "asymmetry"):
            defined = getattr(self, name)[~np.isnan(getattr(self, name))]
            found = (defined.mean(), defined.std()) if len(defined) else (None, None)
            rows.append((name, len(defined), *found))
        return Table(f"{type(self).__name__}: {len(self):,}", rows, ("", "defined", "mean", "sd"))


@dataclass(frozen=True, repr=False)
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
        start: When its first order came, by the market's own clock.
        spread: The mean spread that its orders met, in the units of the returns.
        largest_sweep: The largest sum of three tick returns in a row, in the direction of G.
        attached: Columns of your own by name, from :func:`attach`.
    """

    ticker: NDArray[np.object_]
    date: NDArray[np.datetime64]
    moves: Floats
    weight: Floats
    net_flow: Floats
    largest_with: Floats
    largest_against: Floats
    start: NDArray[np.datetime64] = field(default_factory=lambda: np.empty(0, "datetime64[ns]"))
    spread: Floats = field(default_factory=lambda: np.empty(0))
    largest_sweep: Floats = field(default_factory=lambda: np.empty(0))
    attached: dict[str, Floats] = field(default_factory=dict)

    @property
    def largest_step(self) -> Floats:
        """The size of the largest tick return in the direction of G (Eq. 3)."""
        return self.largest_with[:, 0]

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
            "asymmetry weight product error_term diffusion start spread largest_step largest_sweep"
        )
        return pd.DataFrame({name: getattr(self, name) for name in names.split()} | self.attached)


def counts(ticks: Ticks, length: int) -> Ints:
    """The number of intervals in each stretch; its remainder is left over."""
    return np.maximum(np.diff(ticks.bounds) - ticks.skipped, 0) // length


def starts(ticks: Ticks, length: int) -> tuple[Ints, Ints]:
    """The first tick and the stretch of each interval."""
    whole = counts(ticks, length)
    stretch = np.repeat(np.arange(len(whole)), whole)
    position = np.arange(len(stretch)) - np.repeat(np.cumsum(whole) - whole, whole)
    return ticks.bounds[stretch] + ticks.skipped + position * length, stretch


def aggregate_returns(ticks: Ticks, length: int) -> Floats:
    """G as a log return, and exactly zero where an interval ends at the price it began."""
    first, _ = starts(ticks, length)
    return _totals(ticks, first, _rows(ticks.returns, first, length))


def _totals(ticks: Ticks, first: Ints, returns: Floats) -> Floats:
    total = returns.sum(axis=1)
    if ticks.quote_changes is not None:
        total[_rows(ticks.quote_changes, first, returns.shape[1]).sum(axis=1) == 0] = 0
    return total


def half_sums(ticks: Ticks, length: int, rows: Floats) -> tuple[Floats, Floats]:
    """Sums over each interval's first half, and over its second. ``rows`` have a value per step."""
    return sums_between(half_edges(ticks, length), rows)


def half_edges(ticks: Ticks, length: int) -> Ints:
    """How many steps come before each interval's start, its middle and its end, a row for each."""
    first = starts(ticks, length)[0]
    edges = [first, first + length // 2, first + length]
    return np.searchsorted(np.flatnonzero(ticks.returns != 0), edges)


def sums_between(edges: Ints, rows: Floats) -> tuple[Floats, Floats]:
    """:func:`half_sums` with the :func:`half_edges` at hand."""
    sums = np.zeros((len(rows), rows.shape[1] + 1))
    np.cumsum(rows, axis=1, out=sums[:, 1:])
    start, middle, end = (sums[:, places] for places in edges)
    return middle - start, end - middle


def cut(ticks: Ticks, length: int, unit: float) -> Intervals:
    """Cut one ticker into intervals, with returns divided by ``unit``."""
    first, stretch = starts(ticks, length)
    session = ticks.session_of[stretch]
    returns = _rows(ticks.returns, first, length)
    total = _totals(ticks, first, returns) / unit
    returns /= unit
    direction = np.sign(total)
    ups, downs = (returns > 0).sum(axis=1), (returns < 0).sum(axis=1)
    rise, fall = np.maximum(returns, 0).sum(axis=1), np.abs(np.minimum(returns, 0).sum(axis=1))
    moves = (ups + downs).astype(float)
    with np.errstate(invalid="ignore"):
        step, asymmetry = (rise + fall) / moves, rise / ups - fall / downs
    along, dates = returns * direction[:, None], ticks.dates
    span = min(SWEEP, length)
    sweeps = sum(
        (along[:, by : length - span + by + 1] for by in range(1, span)),
        along[:, : length - span + 1],
    )
    ordered = np.sort(along, axis=1)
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
        start=_wall_clock(ticks.sessions, dates, session, ticks.time_ns[first]),
        spread=_rows(ticks.spreads, first, length).mean(axis=1, dtype=float) / unit,
        largest_sweep=np.where(total == 0, np.nan, sweeps.max(axis=1)),
    )


def pool(parts: Sequence[Intervals]) -> Intervals:
    """Several tickers' intervals, one ticker after the other."""
    names = [one.name for one in fields(Intervals) if one.name != "attached"]
    joined = (np.concatenate([getattr(part, name) for part in parts]) for name in names)
    return Intervals(**dict[str, Any](zip(names, joined, strict=True)))


def stacked(versions: Sequence[Returns], quantity: str) -> Floats:
    """A quantity with a row for each version of the intervals, such as each shuffle."""
    return np.stack([getattr(version, quantity) for version in versions])


def _wall_clock(
    sessions: Sequence[SessionInfo], dates: NDArray[np.datetime64], session: Ints, time_ns: Ints
) -> NDArray[np.datetime64]:
    """Elapsed time since midnight is the clock's time, but for the days when clocks change."""
    wall = dates[session] + time_ns.astype("timedelta64[ns]")
    for place, info in enumerate(sessions):
        midnight = dt.datetime.combine(info.date, dt.time(), zone := ZoneInfo(info.timezone))
        if midnight.utcoffset() != (midnight + dt.timedelta(days=1)).utcoffset():
            for row in np.flatnonzero(session == place):
                then = dt.datetime.fromtimestamp(midnight.timestamp() + time_ns[row] // 10**9, zone)
                change = (then.utcoffset() or dt.timedelta()) - (
                    midnight.utcoffset() or dt.timedelta()
                )
                wall[row] += np.timedelta64(change)
    return wall


def _rows(values: NDArray[Any], first: Ints, length: int) -> NDArray[Any]:
    if not len(first):
        return np.empty((0, length), dtype=values.dtype)
    # A window at every tick, as a view. sliding_window_view takes longer than a thin ticker does.
    values = np.ascontiguousarray(values)
    shape = len(values) - length + 1, length
    return np.ndarray(shape, values.dtype, values, strides=values.strides * 2)[first]


def _leading_sizes(descending: Floats) -> Floats:
    sizes = np.full((len(descending), LARGEST), np.nan)
    leading = descending[:, :LARGEST]
    sizes[:, : leading.shape[1]] = np.where(leading > 0, leading, np.nan)
    return sizes
