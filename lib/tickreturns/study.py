"""From ticker names to the intervals that every statistic starts from."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from tickreturns import tickers as names
from tickreturns.errors import TickReturnsError
from tickreturns.executions.session import Session
from tickreturns.intervals import Intervals, aggregate_returns, cut, pool
from tickreturns.orders import market_orders
from tickreturns.store import Store
from tickreturns.ticks import Ticks, shuffle, tick_returns

SHUFFLED_INTERVALS = 20_000  # a small sample is shuffled several times, up to this many
MOST_SHUFFLES = 20
MOST_NAMES_LISTED = 30


@dataclass(frozen=True)
class Study:
    """One ticker or several pooled, cut into intervals. Made by :func:`load`.

    Attributes:
        intervals: The intervals of all tickers, each ticker in its own units.
        units: By ticker, the standard deviation of G as a log return.
        left_out: By ticker, why it gave no usable intervals.
        interval_length: The number N of market orders in an interval.
        seed: The seed of every shuffle, resample and model draw.
    """

    intervals: Intervals
    units: dict[str, float]
    left_out: dict[str, str]
    interval_length: int
    seed: int
    ticks: tuple[Ticks, ...]

    @property
    def tickers(self) -> tuple[str, ...]:
        """The tickers that gave intervals."""
        return tuple(self.units)

    @property
    def simulated(self) -> bool:
        """Whether any of the data is simulated."""
        return any(ticks.simulated for ticks in self.ticks)

    @property
    def shuffled(self) -> Intervals:
        """The intervals after shuffling each ticker's tick returns, in the data's units."""
        return self.shuffles[0]

    @cached_property
    def shuffles(self) -> tuple[Intervals, ...]:
        rng = np.random.default_rng([self.seed, 1])
        count = min(max(SHUFFLED_INTERVALS // len(self.intervals), 1), MOST_SHUFFLES)
        length = self.interval_length
        return tuple(
            pool([cut(shuffle(one, rng), length, self.units[one.ticker]) for one in self.ticks])
            for _ in range(count)
        )

    @cached_property
    def strata(self) -> tuple[int, ...]:
        """The number of intervals of each ticker."""
        return tuple(int((np.diff(one.bounds) // self.interval_length).sum()) for one in self.ticks)


def load(
    ticker: str | Iterable[str],
    *,
    interval_length: int = 100,
    seed: int = 0,
    hidden: bool = False,
    merge_ns: int = 1,
    store: Store | None = None,
) -> Study:
    """Read tickers from the store and cut them into intervals.

    Args:
        ticker: One ticker, or several to pool as ``"A,B"`` or a list. ``"SIM"`` is the
            simulated market, which needs no store and is the same for every seed.
        interval_length: Market orders per interval; the paper uses 100.
        seed: Seeds every random step of the analysis.
        hidden: As in :func:`market_orders`.
        merge_ns: As in :func:`market_orders`.
        store: The store to read; by default the one that ``TICKRETURNS_DATA`` names.

    Raises:
        TickReturnsError: A ticker is not in the store, or none has two intervals.
    """
    check_parameters(interval_length, seed)
    store = store or Store()
    ticks = [
        tick_returns(
            market_orders(session, hidden=hidden, merge_ns=merge_ns)
            for session in sessions(name, store)
        )
        for name in resolve(ticker, store)
    ]
    return study_of(ticks, interval_length, seed)


def check_parameters(interval_length: object, seed: object) -> None:
    for name, value, least in (("interval_length", interval_length, 2), ("seed", seed, 0)):
        whole = int(value) if isinstance(value, Integral) and not isinstance(value, bool) else -1
        if not least <= whole < 2**32:
            raise TickReturnsError(
                f"{name} must be a whole number from {least} to {2**32 - 1:,}, not {value!r}"
            )


def study_of(ticks: Iterable[Ticks], interval_length: int, seed: int) -> Study:
    """Cut tick returns into intervals, each ticker in units of its own G."""
    usable, units, left_out = [], {}, {}
    for one in ticks:
        total = aggregate_returns(one, interval_length)
        if len(total) < 2:
            left_out[one.ticker] = (
                f"its {one.market_orders:,} market orders give fewer than two "
                f"intervals of {interval_length:,}"
            )
        elif np.ptp(total) == 0:
            left_out[one.ticker] = "every one of its intervals has the same return"
        else:
            usable.append(one)
            units[one.ticker] = float(total.std(ddof=1))
    if not usable:
        causes = "; ".join(f"{name}: {cause}" for name, cause in left_out.items())
        raise TickReturnsError(f"{causes}. Add data or choose a shorter interval length.")
    intervals = pool([cut(one, interval_length, units[one.ticker]) for one in usable])
    return Study(intervals, units, left_out, interval_length, seed, tuple(usable))


def sessions(ticker: str, store: Store) -> Iterator[Session]:
    """A known ticker's sessions by date, one in memory at a time."""
    if ticker == names.SIMULATED_TICKER:
        from tickreturns.simulation import simulated_sessions  # numba is slow to import

        return simulated_sessions()
    return (store.read(ticker, info.date) for info in store.sessions(ticker))


def resolve(ticker: str | float | Iterable[str] | None, store: Store) -> tuple[str, ...]:
    """The stored tickers that a parameter names, or an error that lists what there is."""
    held = store.tickers()
    wanted = names.parse(ticker if isinstance(ticker, Iterable) else _spelling(ticker, held))
    unknown = [name for name in wanted if name != names.SIMULATED_TICKER and name not in held]
    if unknown:
        listed = ", ".join(held[:MOST_NAMES_LISTED]) or "nothing yet"
        if len(held) > MOST_NAMES_LISTED:
            listed += f" and {len(held) - MOST_NAMES_LISTED:,} more (see `tickreturns list`)"
        raise TickReturnsError(
            f"no data for {', '.join(map(repr, unknown))}. The store at {store.root} holds "
            f"{listed}. Add your files with `tickreturns ingest PATH`, get AIG, BAC and IBM with "
            f"`tickreturns fetch`, or ask for the simulated market, {names.SIMULATED_TICKER}."
        )
    return wanted


def _spelling(value: float | None, held: list[str]) -> str:
    """Undo papermill's guess at a type: `-p ticker 0700` arrives as the number 700."""
    if value is None or isinstance(value, bool):
        return str(value)
    matches = [name for name in held if _as_number(name) == repr(float(value))]
    if len(matches) > 1:
        raise TickReturnsError(
            f"the ticker arrived as the number {value}, which could be {' or '.join(matches)}. "
            "Pass it as text, with `papermill -r ticker NAME`."
        )
    return matches[0] if matches else str(value)


def _as_number(name: str) -> str | None:
    try:
        return repr(float(name))
    except ValueError:
        return None
