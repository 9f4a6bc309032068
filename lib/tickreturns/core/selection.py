"""Which data a study is about: its tickers, dates and hours."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real

from tickreturns.common import tickers as names
from tickreturns.common.display import some
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.orders import MarketOrders, market_orders
from tickreturns.marketdata import (
    RANKING,
    Dates,
    PriceLevels,
    Session,
    Store,
    date_ranges,
    parse_hours,
    parse_span,
)

SMALL_TICK_MOVES = 0.4  # a small-tick stock's mid-quote moves on this share of orders or more
MOST_NAMES_LISTED = 30
# The symbols with which US exchanges test their systems.
_TEST_SYMBOL = re.compile(
    r"Z[A-Z]ZZT|ZVZZC|ZXYZ\W?A|ZIEXT|ZEXIT|ZXIET|ZBZX|ZTST|ZVV|[ACMNPZ]TEST(\W.*)?|TEST[A-Z]?"
)


@dataclass(frozen=True)
class Selection:
    """A store, and the options with which to read market orders from it. See :func:`load`."""

    store: Store
    dates: Dates | None = None
    hours: str | None = None
    hidden: bool = False
    merge_ns: int = 1
    merge: str | None = None
    keep_all: bool = False

    def __post_init__(self) -> None:
        # Parse now, so that a mistake is reported before anything is read or printed.
        if self.hours is not None:
            parse_hours(self.hours)
        if self.merge is not None:
            parse_span(self.merge)

    def sessions(self, ticker: str) -> Iterator[Session]:
        """Yield a stored ticker's sessions on the selected dates, reading one at a time."""
        if ticker == names.SIMULATED_TICKER:
            from tickreturns.marketdata import simulated_sessions  # numba is slow to import

            return (
                session for session in simulated_sessions() if self._includes(session.info.date)
            )
        dates = filter(self._includes, self.store.dates(ticker))
        return (self.store.read(ticker, date) for date in dates)

    def _includes(self, date: dt.date) -> bool:
        return self.dates is None or date in self.dates

    def market_orders(self, ticker: str) -> Iterator[MarketOrders]:
        """Yield the market orders of each of the ticker's selected sessions."""
        # Comparing each session's prices with the previous one's may add a flag to it.
        sessions = map(PriceLevels().compared, self.sessions(ticker))
        return map(self.orders_of, sessions)

    def orders_of(self, session: Session) -> MarketOrders:
        """Join one session's executions into market orders, with the selected options."""
        return market_orders(
            session,
            hidden=self.hidden,
            merge_ns=self.merge_ns,
            hours=self.hours,
            merge=self.merge,
            keep_all=self.keep_all,
        )

    @property
    def options(self) -> list[str]:
        """A phrase for each option that differs from its default."""
        phrases = (
            (self.hours, f"hours {self.hours}"),
            (self.hidden, "hidden executions counted"),
            (self.merge_ns > 1, f"stamps cut to {self.merge_ns:,} ns"),
            (self.merge, f"fills within {self.merge} merged"),
            (self.keep_all, "nothing screened out"),
        )
        return [phrase for option, phrase in phrases if option]


def parse_dates(dates: object) -> Dates | None:
    """Parse inclusive ranges such as "A:B,C:D", or one date as text or as a ``date``."""
    return None if dates in (None, "") else date_ranges(str(dates))


def resolve_tickers(
    ticker: str | float | Iterable[str] | None, store: Store, dates: Dates | None = None
) -> tuple[str, ...]:
    """Return the stored tickers that a ``ticker`` parameter names, with rankings expanded.

    Raises:
        TickReturnsError: A ticker is not in the store. The message lists those that are.
    """
    stored = store.tickers()
    known = {*stored, names.SIMULATED_TICKER}
    if ticker is None or isinstance(ticker, Real | float):
        ticker = _ticker_from_number(ticker, stored)
    wanted: list[str] = []
    for name in names.parse(ticker):
        if name in known:
            wanted.append(name)
        elif ranking := RANKING.fullmatch(name):
            wanted += _most_active(ranking[1], ranking[2], store, dates)
        else:
            wanted.append(store.spelling(name))
    if unknown := [name for name in wanted if name not in known]:
        pooling = " To pool a whole market, give top:N." if "ALL" in unknown else ""
        raise TickReturnsError(
            f"no data for {some(list(map(repr, unknown)), MOST_NAMES_LISTED)}. The store at "
            f"{store.root} holds {some(stored, MOST_NAMES_LISTED) or 'nothing yet'}. Add your "
            "files with `tickreturns ingest PATH`, get AIG, BAC and IBM with `tickreturns fetch`, "
            f"or ask for the simulated market, {names.SIMULATED_TICKER}.{pooling}"
        )
    return tuple(dict.fromkeys(wanted))


def choice_of(ticker: object, tickers: tuple[str, ...]) -> str:
    """Return a standard spelling of the ``ticker`` parameter that resolved to ``tickers``.

    A ranking such as top:10 stays a ranking. Otherwise the tickers are joined by commas.
    """
    requested = names.parse(ticker) if isinstance(ticker, str | list | tuple) else ()
    rankings = [name for name in requested if name not in tickers and RANKING.fullmatch(name)]
    if not rankings:
        return ",".join(tickers)
    return ",".join(name.lower() if name in rankings else name for name in requested)


def is_test_symbol(ticker: str) -> bool:
    return bool(_TEST_SYMBOL.fullmatch(ticker))


def _most_active(kind: str, count: str, store: Store, dates: Dates | None) -> list[str]:
    """Return the tickers of a ranking such as top:10, from the most market orders down."""
    ranking = f"{kind}:{count}".lower()
    if not re.fullmatch("[0-9]{1,9}", count) or not int(count):
        raise TickReturnsError(f"cannot read {ranking!r}: give a count, as in {kind.lower()}:10")
    min_move_rate = SMALL_TICK_MOVES if kind == "SMALL-TICK" else 0
    ranked = sorted(
        (-activity.market_orders, name)
        for name, activity in store.activity(dates).items()
        if activity.market_orders
        and activity.moves >= min_move_rate * activity.market_orders
        and not (activity.unreadable or is_test_symbol(name))
    )
    if not ranked:
        moving = f" whose price moves on {min_move_rate:.0%} of its orders" if min_move_rate else ""
        when = f" in {dates}" if dates else ""
        raise TickReturnsError(
            f"{ranking} finds nothing: the store at {store.root} holds no ticker{moving}{when}. "
            "See `tickreturns list`."
        )
    return [name for _, name in ranked[: int(count)]]


def _ticker_from_number(value: float | None, stored: list[str]) -> str:
    """Undo papermill's guess at a type: `-p ticker 0700` arrives as the number 700."""
    if value is None or isinstance(value, bool):
        return str(value)
    matches = [name for name in stored if _as_number(name) == repr(float(value))]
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
