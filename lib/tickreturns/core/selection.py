"""Which data a study is about: its tickers, dates and hours."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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

SMALL_TICK_MOVES = 0.4  # of the market orders
MOST_NAMES_LISTED = 30
# The symbols in which US exchanges try their systems.
_TEST_SYMBOL = re.compile(
    r"Z[A-Z]ZZT|ZVZZC|ZXYZ\W?A|ZIEXT|ZEXIT|ZXIET|ZBZX|ZTST|ZVV|[ACMNPZ]TEST(\W.*)?|TEST[A-Z]?"
)


@dataclass(frozen=True)
class Selection:
    """How to get a ticker's market orders from a store."""

    store: Store
    dates: Dates | None = None
    hours: str | None = None
    hidden: bool = False
    merge_ns: int = 1
    merge: str | None = None
    keep_all: bool = False

    def __post_init__(self) -> None:
        # So that a mistake is named before anything is read or printed.
        if self.hours is not None:
            parse_hours(self.hours)
        if self.merge is not None:
            parse_span(self.merge)

    def sessions(self, ticker: str) -> Iterator[Session]:
        """A known ticker's sessions by date, one in memory at a time."""
        if ticker == names.SIMULATED_TICKER:
            from tickreturns.marketdata import simulated_sessions  # numba is slow to import

            return (one for one in simulated_sessions() if self._has(one.info.date))
        return (self.store.read(ticker, day) for day in filter(self._has, self.store.dates(ticker)))

    def _has(self, date: dt.date) -> bool:
        return self.dates is None or date in self.dates

    def market_orders(self, ticker: str) -> Iterator[MarketOrders]:
        return map(self.orders_of, map(PriceLevels().compared, self.sessions(ticker)))

    def orders_of(self, session: Session) -> MarketOrders:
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
        """In words, how these orders differ from the stored hours as they are usually read."""
        said = (
            (self.hours, f"hours {self.hours}"),
            (self.merge, f"fills within {self.merge} merged"),
            (self.keep_all, "nothing screened out"),
        )
        return [words for chosen, words in said if chosen]


def parse_dates(dates: object) -> Dates | None:
    """Inclusive ranges from "A:B,C:D" or one date, which papermill may have made a date."""
    return None if dates in (None, "") else date_ranges(str(dates))


def resolve(
    ticker: str | float | Iterable[str] | None, store: Store, dates: Dates | None = None
) -> tuple[str, ...]:
    """The stored tickers that a parameter names, or an error that lists what there is."""
    held = store.tickers()
    known = {*held, names.SIMULATED_TICKER}
    wanted: list[str] = []
    for name in names.parse(ticker if isinstance(ticker, Iterable) else _spelling(ticker, held)):
        ranking = None if name in known else RANKING.fullmatch(name)
        wanted += (
            _most_active(ranking[1], ranking[2], store, dates)
            if ranking
            else [name if name in known else store.spelling(name)]
        )
    if unknown := [name for name in wanted if name not in known]:
        pooling = " To pool a whole market, give top:N." if "ALL" in unknown else ""
        raise TickReturnsError(
            f"no data for {some(list(map(repr, unknown)), MOST_NAMES_LISTED)}. The store at "
            f"{store.root} holds {some(held, MOST_NAMES_LISTED) or 'nothing yet'}. Add your files "
            "with `tickreturns ingest PATH`, get AIG, BAC and IBM with `tickreturns fetch`, or "
            f"ask for the simulated market, {names.SIMULATED_TICKER}.{pooling}"
        )
    return tuple(dict.fromkeys(wanted))


def choice_of(ticker: object, tickers: tuple[str, ...]) -> str:
    """One spelling for what was asked: the ranking, such as top:10, or else the tickers."""
    asked = names.parse(ticker) if isinstance(ticker, str | list | tuple) else ()
    ranked = [name for name in asked if name not in tickers and RANKING.fullmatch(name)]
    return ",".join(
        [name.lower() if name in ranked else name for name in asked] if ranked else tickers
    )


def is_test_symbol(ticker: str) -> bool:
    return bool(_TEST_SYMBOL.fullmatch(ticker))


def _most_active(kind: str, count: str, store: Store, dates: Dates | None) -> list[str]:
    asked = f"{kind}:{count}".lower()
    if not re.fullmatch("[0-9]{1,9}", count) or not int(count):
        raise TickReturnsError(f"cannot read {asked!r}: give a count, as in {kind.lower()}:10")
    least_moves = SMALL_TICK_MOVES if kind == "SMALL-TICK" else 0
    ranked = sorted(
        (-one.market_orders, name)
        for name, one in store.activity(dates).items()
        if one.market_orders
        and one.moves >= least_moves * one.market_orders
        and not (one.unreadable or is_test_symbol(name))
    )
    if not ranked:
        moving = f" whose price moves on {least_moves:.0%} of its orders" if least_moves else ""
        when = f" in {dates}" if dates else ""
        raise TickReturnsError(
            f"{asked} finds nothing: the store at {store.root} holds no ticker{moving}{when}. "
            "See `tickreturns list`."
        )
    return [name for _, name in ranked[: int(count)]]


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
