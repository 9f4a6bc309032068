"""From ticker names to the intervals that every statistic starts from."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from itertools import chain, groupby
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np

from tickreturns.common.display import Shown, Table, some
from tickreturns.common.errors import TickReturnsError
from tickreturns.common.tickers import normalize
from tickreturns.core import shuffles
from tickreturns.core.intervals import Intervals, aggregate_returns, counts, cut, pool, starts
from tickreturns.core.orders import MarketOrders
from tickreturns.core.selection import Selection, choice_of, parse_dates, resolve
from tickreturns.core.ticks import Ints, Ticks, tick_returns
from tickreturns.marketdata import SessionInfo, Store, midnight_ns, summarize_flags

if TYPE_CHECKING:
    import pandas as pd

OfAStudy = TypeVar("OfAStudy", bound=Callable[..., Any])

SHUFFLED_INTERVALS = 20_000  # a small sample is shuffled several times, up to this many
MOST_SHUFFLES = 20
UNSOUND_SHARE = 0.1
UNLIKE_RATES = 3  # a factor between how often two pooled tickers move


class TooLittleDataError(TickReturnsError):
    """The data is sound, but gives no intervals to work with."""


@dataclass(frozen=True, repr=False)
class Study(Shown):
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
    choice: str = ""  # what was asked for, such as top:10
    selection: Selection | None = None  # None where no store lies behind the ticks
    shuffle: str = ""  # the shuffle that the ticks have been through

    @property
    def tickers(self) -> tuple[str, ...]:
        """The tickers that gave intervals."""
        return tuple(self.units)

    @property
    def simulated(self) -> bool:
        """Whether any of the data is simulated."""
        return any(ticks.simulated for ticks in self.ticks)

    @property
    def sessions(self) -> list[SessionInfo]:
        """The sessions behind the intervals, with their sources and flags."""
        return [info for ticks in self.ticks for info in ticks.sessions]

    @property
    def shuffled(self) -> Intervals:
        """The intervals after shuffling each ticker's tick returns, in their own units."""
        return shuffled_by(self, "plain")[0]

    def market_orders(self, ticker: str | None = None) -> "pd.DataFrame":
        """One ticker's market orders, as :meth:`MarketOrders.to_frame` gives them.

        The column ``stretch`` numbers the runs that no night or break interrupts. ``tick_return``
        is the change in the logarithm of the mid-quote up to the next order, and is missing for a
        stretch's last. ``interval`` is the row among this ticker's intervals that holds that
        return, and is missing for what is left over at the end of a stretch.

        Args:
            ticker: By default the study's first.
        """
        import pandas as pd

        name = self.tickers[0] if ticker is None else normalize(ticker)
        if self.selection is None:
            raise TickReturnsError("a shuffled study has tick returns, but no market orders")
        if name not in self.tickers:
            raise TickReturnsError(
                f"no market orders of {name!r}: this study has {some(self.tickers)}"
            )
        sessions = list(_joined(filter(len, self.selection.market_orders(name))))
        table = pd.concat([orders.to_frame() for orders in sessions], ignore_index=True)
        before = np.cumsum([0, *(len(orders.breaks) + 1 for orders in sessions[:-1])])
        table["stretch"] += np.repeat(before, list(map(len, sessions)))
        ticks = self.ticks[self.tickers.index(name)]
        has_return = np.flatnonzero(np.diff(table["stretch"].to_numpy()) == 0)
        if len(has_return) != len(ticks.returns):
            raise TickReturnsError(f"the stored data of {name!r} has changed: load it again")
        first, length = starts(ticks, self.interval_length)[0], self.interval_length
        rows = has_return[(first[:, None] + np.arange(length)).ravel()]
        returns, interval = np.full(len(table), np.nan), np.full(len(table), -1)
        returns[has_return], interval[rows] = ticks.returns, np.arange(len(rows)) // length
        table["tick_return"] = returns
        table["interval"] = pd.arrays.IntegerArray(interval, interval < 0)
        return table

    @cached_property
    def strata(self) -> tuple[int, ...]:
        """The number of intervals of each ticker."""
        return tuple(int(counts(one, self.interval_length).sum()) for one in self.ticks)

    @cached_property
    def _remembered(self) -> dict[object, Any]:
        return {}

    def _table(self) -> Table:
        dates = sorted({info.date for info in self.sessions})
        rows: list[tuple[str, object]] = [
            ("dates", f"{len(dates):,}, from {dates[0]} to {dates[-1]}"),
            ("market orders", sum(one.market_orders for one in self.ticks)),
            ("intervals", f"{len(self.intervals):,} of {self.interval_length:,} orders"),
        ]
        if self.selection and (options := self.selection.options):
            rows.insert(1, ("read with", ", ".join(options)))
        if self.left_out:
            rows.append(("left out", some(list(self.left_out))))
        rows += [("flagged", flag.finding) for flag, _ in summarize_flags(self.sessions)]
        return Table(f"Study of {title(self)}", rows)


def _joined(sessions: Iterable[MarketOrders]) -> Iterator[MarketOrders]:
    """Neighbouring sessions in the same units as one, since a table for each is slow to make."""

    def units(orders: MarketOrders) -> object:
        info = orders.info
        return info.price_decimals, info.size_decimals, info.timezone, orders.exact

    for _, alike in groupby(sessions, units):
        days = list(alike)
        midnights = [midnight_ns(day.info.date, day.info.timezone) for day in days]
        opens = np.cumsum([0, *map(len, days[:-1])])
        columns: dict[str, Any] = {
            name: np.concatenate([vars(day)[name] for day in days])
            for name, values in vars(days[0]).items()
            if isinstance(values, np.ndarray)
        }
        columns["time_ns"] += np.repeat(np.subtract(midnights, midnights[0]), list(map(len, days)))
        breaks = [at + day.breaks for at, day in zip(opens, days, strict=True)]
        columns["breaks"] = np.sort(np.concatenate([opens[1:], *breaks]))
        yield replace(days[0], **columns)


def require(study: object) -> None:
    """Refuse what a newcomer may pass for a study, such as a DataFrame or a ticker."""
    if not isinstance(study, Study):
        raise TickReturnsError(
            f"this needs a study, not a {type(study).__name__}: see load and load_frame"
        )


def once_per_study(function: OfAStudy) -> OfAStudy:
    """Keep the result with the study, for what several claims, figures and sentences all need."""

    @wraps(function)
    def remembered(study: Study, *options: object, **named: object) -> Any:
        require(study)
        key = (remembered, options, *named.items())
        with suppress(KeyError):
            return study._remembered[key]
        study._remembered[key] = function(study, *options, **named)
        return study._remembered[key]

    return cast(OfAStudy, remembered)


def dropped_orders(study: Study) -> Counter[str]:
    """The market orders that all tickers lost to an unusable quote, by reason."""
    return sum((Counter(ticks.dropped) for ticks in study.ticks), Counter[str]())


def caveats(study: Study) -> list[str]:
    """The labels that a study's numbers must carry wherever they show."""
    labels = {
        "SIMULATED DATA": study.simulated,
        "FLAGGED DATA": any(info.flags for info in study.sessions),
        f"SHUFFLED: {study.shuffle}": bool(study.shuffle),
    }
    return [label for label, applies in labels.items() if applies]


def title(study: Study) -> str:
    return some(study.tickers) + "".join(f" ({label})" for label in caveats(study))


# If set, `load` calls this in place of `selected` for the default store. The book's kernel sets
# it, so that its chapters share one study.
cached_reader: Callable[[Selection, tuple[str, ...], int, int, str], Study] | None = None


def load(
    ticker: str | Iterable[str],
    *,
    interval_length: int = 100,
    seed: int = 0,
    dates: str | None = None,
    hours: str | None = None,
    hidden: bool = False,
    merge_ns: int = 1,
    merge: str | None = None,
    keep_all: bool = False,
    store: Store | None = None,
) -> Study:
    """Read tickers from the store and cut them into intervals.

    Args:
        ticker: One ticker, or several to pool as ``"A,B"`` or a list. ``"top:10"`` is the ten
            with the most market orders on the chosen dates, and ``"small-tick:10"`` the same
            among those whose mid-quote moves on at least 40% of them. ``"SIM"`` is the
            simulated market, which needs no store and is the same for every seed.
        interval_length: Market orders per interval; the paper uses 100.
        seed: Seeds every random step of the analysis.
        dates: One date, or a range such as ``"2013-10-08:2013-10-09"`` with both included.
            Several have commas between them.
        hours: A part of the stored trading hours, such as ``"10:00-16:00"``.
        hidden: As in :func:`market_orders`.
        merge_ns: As in :func:`market_orders`.
        merge: A span such as ``"100us"``: fills of one sign this close together are one order.
        keep_all: Keep the spikes, stale quotes and rolls that are otherwise screened out.
        store: The store to read; by default the one that ``TICKRETURNS_DATA`` names.

    Raises:
        TickReturnsError: A ticker is not in the store, or none has two intervals.
    """
    check_parameters(interval_length, seed)
    hours, merge = (None if text in (None, "") else str(text) for text in (hours, merge))
    if keep_all not in (True, False):
        raise TickReturnsError(f"keep_all must be True or False, not {keep_all!r}")
    selection = Selection(
        store or Store(), parse_dates(dates), hours, hidden, merge_ns, merge, keep_all
    )
    tickers = resolve(ticker, selection.store, selection.dates)
    read = cached_reader if cached_reader and store is None else selected
    return read(selection, tickers, interval_length, seed, choice_of(ticker, tickers))


def selected(
    selection: Selection, tickers: Sequence[str], length: int, seed: int, choice: str = ""
) -> Study:
    """The study of tickers that the selection's store is known to hold."""
    ticks, absent = [], {}
    for name in tickers:
        sessions = selection.market_orders(name)
        if (first := next(sessions, None)) is None:
            absent[name] = "it has no data on the chosen dates"
        else:
            ticks.append(tick_returns(chain([first], sessions)))
    if not ticks:
        raise TooLittleDataError(
            f"{some(tickers)}: no data on the chosen dates. See `tickreturns list`."
        )
    study = study_of(ticks, length, seed)
    left_out = study.left_out | absent
    return replace(study, left_out=left_out, selection=selection, choice=choice or study.choice)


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
                f"intervals of {interval_length:,}{_losses(one)}"
            )
        elif np.ptp(total) == 0:
            left_out[one.ticker] = "every one of its intervals has the same return"
        else:
            usable.append(one)
            units[one.ticker] = float(total.std(ddof=1))
    if not usable:
        causes = some([f"{name}: {cause}" for name, cause in left_out.items()], 3)
        raise TooLittleDataError(f"{causes}. Add data or choose a shorter interval length.")
    intervals = pool([cut(one, interval_length, units[one.ticker]) for one in usable])
    return Study(intervals, units, left_out, interval_length, seed, tuple(usable), ",".join(units))


def _losses(ticks: Ticks) -> str:
    """Why there may be so few: orders without a usable quote, and flags."""
    causes = [f"{count:,} more were dropped for a {why}" for why, count in ticks.dropped.items()]
    causes += [f"flagged: {flag}".rstrip(".") for flag, _ in summarize_flags(ticks.sessions)]
    return f" ({'; '.join(causes)})" if causes else ""


def shuffle(study: Study, kind: str = "plain", *, seed: int | None = None) -> Study:
    """The same tick returns in a random order, as a study: surrogate data.

    Returns stay within their ticker, which is scaled by its new σ. Attached columns are dropped.

    ======================  ==========================================================
    kind                    what happens to the tick returns
    ======================  ==========================================================
    ``"plain"``             all swap places, as in the paper
    ``"keep places"``       the non-zero ones (steps) swap places among themselves
    ``"keep signs"``        steps swap sizes, and keep their places and directions
    ``"keep sizes"``        steps swap directions, and keep their places and sizes
    ``"keep time of day"``  each moves to a random day, at about the same time
    ``"keep day"``          each moves to a random time of its own day
    ======================  ==========================================================

    Args:
        study: From :func:`load` or :func:`load_frame`.
        kind: What stays in place.
        seed: By default the study's.
    """
    require(study)
    length, seed = study.interval_length, study.seed if seed is None else seed
    check_parameters(length, seed)
    mix, rng = shuffles.named(kind), np.random.default_rng([seed, 1])
    return replace(study_of((mix(one, rng) for one in study.ticks), length, seed), shuffle=kind)


@once_per_study
def shuffled_by(study: Study, kind: str) -> tuple[Intervals, ...]:
    """The intervals under one shuffle, or several of a small sample, in units of their own G."""
    mix, rng = shuffles.named(kind), np.random.default_rng([study.seed, 1])
    length = study.interval_length

    def intervals(ticks: Ticks) -> Intervals:
        mixed = mix(ticks, rng)
        unit, before = aggregate_returns(mixed, length).std(ddof=1), study.units[mixed.ticker]
        return cut(mixed, length, unit if unit > 1e-9 * before else before)

    count = min(max(SHUFFLED_INTERVALS // len(study.intervals), 1), MOST_SHUFFLES)
    return tuple(pool(list(map(intervals, study.ticks))) for _ in range(count))


def locate(study: Study, row: int) -> tuple[Ticks, int]:
    """The ticks that hold one of the pool's intervals, and its row among their own."""
    place = study.tickers.index(study.intervals.ticker[row])
    return study.ticks[place], row - sum(study.strata[:place])


def narrowed(study: Study, places: Callable[[Ticks], Ints]) -> Study:
    """The study of some of each ticker's ticks. It may raise :class:`TooLittleDataError`."""
    parts = [ticks.take(kept) for ticks in study.ticks if len(kept := places(ticks))]
    if not parts:
        raise TooLittleDataError("no tick return is left")
    return study_of(parts, study.interval_length, study.seed)


def unsound(study: Study) -> bool:
    """Whether tickers with grave flags hold enough of the intervals to void the verdicts."""
    grave = [any(x.grave for info in one.sessions for x in info.flags) for one in study.ticks]
    return bool(np.dot(grave, study.strata) >= UNSOUND_SHARE * len(study.intervals))


def unlike_rates(study: Study) -> tuple[float, float] | None:
    """How seldom and how often the tickers' prices move, if they differ too much to be mixed."""
    rates = [ticks.move_rate for ticks in study.ticks]
    return (min(rates), max(rates)) if max(rates) > UNLIKE_RATES * min(rates) else None
