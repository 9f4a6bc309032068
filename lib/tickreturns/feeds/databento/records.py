"""What Databento's records mean, whether they came as DBN or as CSV."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.common.chunks import (
    MISSING,
    NEW_YORK,
    Chunk,
    Market,
    Messages,
    SessionKey,
    Tally,
    Trades,
)
from tickreturns.feeds.common.messages import BUY, SELL, Action, blank_messages
from tickreturns.feeds.kinds import Kind
from tickreturns.reading.days import local_days
from tickreturns.reading.options import ReadOptions

PRICE_DECIMALS = 9
UNDEFINED_PRICE = 2**63 - 1

Integers = NDArray[np.int64]
SymbolOf = Callable[[int, int], str]  # an instrument's symbol at a UTC instant

_LAST_IN_EVENT, _TOP_OF_BOOK, _BAD_RECEIVE_TIME, _MAYBE_BAD_BOOK = 128, 64, 8, 4
_US_EQUITY_PUBLISHERS = (range(2, 20), range(38, 57), range(59, 61), range(62, 84), range(86, 97))
_UNKNOWN = 99


def _by_letter(values: dict[str, int]) -> NDArray[np.int8]:
    table = np.full(256, _UNKNOWN, np.int8)
    table[[ord(letter) for letter in values]] = list(values.values())
    return table


_SIDES = _by_letter({"B": BUY, "A": SELL, "N": 0})
# A fill (F) changes nothing: the cancel or modify that follows it does.
_ACTIONS = _by_letter(
    {
        "A": Action.ADD,
        "C": Action.CANCEL,
        "M": Action.REPLACE,
        "R": Action.CLEAR,
        "T": Action.TRADE,
        "F": Action.NOTHING,
        "N": Action.NOTHING,
    }
)


@dataclass(frozen=True)
class Records:
    """Columns of consecutive records. Times are UTC nanoseconds; letters are ASCII codes."""

    ts_recv: Integers
    ts_event: Integers
    instrument: Integers
    action: NDArray[np.uint8]
    side: NDArray[np.uint8]
    price: Integers
    size: Integers
    flags: Integers
    order_id: Integers | None = None  # MBO
    bid: Integers | None = None  # TBBO and MBP-1
    ask: Integers | None = None
    publisher: Integers | None = None

    def __getitem__(self, rows: slice | NDArray[np.intp]) -> "Records":
        columns = vars(self).items()
        return Records(**{name: column[rows] for name, column in columns if column is not None})


def is_us_equity_publisher(publisher_id: int) -> bool:
    """Whether a publisher is a US stock venue, which keeps regular hours by default."""
    return any(publisher_id in run for run in _US_EQUITY_PUBLISHERS)


class RecordReader:
    """Turns a file's records into chunks: "mbo" for the engine, "quoted" as trades with quotes.

    A record belongs to the local date on which it was received, since that is how Databento
    cuts its files and a snapshot's event times are days old. Trades carry the event time.

    Args:
        error: Makes the error for a cause and a record's index in the whole file.
    """

    def __init__(
        self,
        options: ReadOptions,
        schema: Literal["mbo", "quoted"],
        us_equity: bool,
        error: Callable[[str, int], TickReturnsError],
    ) -> None:
        self._schema = schema
        self._us_equity = us_equity
        self._timezone = options.timezone or (NEW_YORK if us_equity else "UTC")
        self._error = error
        self._records_before = 0
        self._books: dict[int, int] = {}
        self._sessions: tuple[SessionKey, ...] = ()
        self._owners: dict[SessionKey, int] = {}
        self._received = np.zeros(0, np.int64)  # the latest time of each book
        self._publishers = np.zeros(0, np.int64)

    def chunks(self, records: Records, symbol_of: SymbolOf) -> Iterator[Chunk]:
        """The chunks of the file's next records."""
        self._check_fields(records)
        days = list(local_days(np.sort(records.ts_recv), self._timezone))
        day_of = np.searchsorted([midnight for *_, midnight in days], records.ts_recv, "right") - 1
        for start, stop in _runs(day_of):
            date, _, midnight = days[day_of[start]]
            run = records[start:stop]
            books = self._assign_books(run, date, symbol_of)
            self._check_books(run, books)
            if self._schema == "mbo":
                yield self._messages(run, books, midnight)
            else:
                yield from self._trades(run, books, midnight)
            self._records_before += stop - start
        if gaps := np.count_nonzero(records.flags & _MAYBE_BAD_BOOK):
            yield Tally(None, notices={"records flagged as following a gap in the feed": int(gaps)})

    def _refuse(self, faulty: NDArray[np.bool_], cause: str) -> None:
        if faulty.any():
            raise self._error(cause, self._records_before + int(faulty.argmax()))

    def _check_fields(self, records: Records) -> None:
        action = _ACTIONS[records.action]
        self._refuse(action == _UNKNOWN, "the action is not one of A, C, M, R, T, F and N")
        self._refuse(_SIDES[records.side] == _UNKNOWN, "the side is not one of A, B and N")
        undated = (records.ts_recv <= 0) | ((action == Action.TRADE) & (records.ts_event <= 0))
        self._refuse(undated, "the time stamp is undefined")
        if self._schema == "mbo":
            cause = "this venue publishes only its best quote, not orders: use its TBBO or MBP-1"
            self._refuse(records.flags & _TOP_OF_BOOK != 0, cause)

    def _assign_books(self, run: Records, date: dt.date, symbol_of: SymbolOf) -> NDArray[np.intp]:
        """The book of each record, whose session is moved to this date."""
        instruments, firsts, which = np.unique(run.instrument, True, True)
        sessions = list(self._sessions)
        books = []
        for instrument, first in zip(instruments.tolist(), firsts.tolist(), strict=True):
            book = self._books.setdefault(instrument, len(self._books))
            books.append(book)
            if book < len(sessions) and sessions[book].date == date:
                continue
            symbol = symbol_of(instrument, int(run.ts_recv[first]))
            market: Market = "us-equity" if self._us_equity else "all-hours"
            key = SessionKey(symbol, date, self._timezone, market)
            if self._owners.setdefault(key, instrument) != instrument:
                cause = f"{symbol!r} names two instruments on {date}: request raw symbols"
                raise self._error(cause, self._records_before + first)
            sessions[book : book + 1] = [key]
        if sessions != list(self._sessions):
            self._sessions = tuple(sessions)
        added = (0, len(sessions) - len(self._received))
        self._received = np.pad(self._received, added)
        self._publishers = np.pad(self._publishers, added, constant_values=-1)
        if run.publisher is not None:
            new = self._publishers[books] < 0
            self._publishers[np.array(books)[new]] = run.publisher[firsts[new]]
        return np.array(books)[which]

    def _check_books(self, run: Records, books: NDArray[np.intp]) -> None:
        if run.publisher is not None:
            cause = "one instrument comes from several venues, whose books must not be mixed"
            self._refuse(run.publisher != self._publishers[books], cause)
        timed = np.flatnonzero(run.flags & _BAD_RECEIVE_TIME == 0)
        rows = timed[np.argsort(books[timed], kind="stable")]
        book, time = books[rows], run.ts_recv[rows]
        starts = np.diff(book, prepend=-1) != 0
        backwards = np.zeros(len(books), np.bool_)
        backwards[rows] = time < np.where(starts, self._received[book], np.roll(time, 1))
        self._refuse(backwards, "time (ts_recv) runs backwards")
        np.maximum.at(self._received, book, time)

    def _messages(self, run: Records, books: NDArray[np.intp], midnight: int) -> Messages:
        messages = blank_messages(len(books))
        messages["time_ns"] = run.ts_event - midnight
        messages["order"] = messages["link"] = run.order_id
        messages["price"] = _prices(run.price)
        messages["shares"] = run.size
        messages["book"] = books
        messages["action"] = _ACTIONS[run.action]
        messages["side"] = _SIDES[run.side]
        messages["kind"] = _kinds(run)
        messages["mid_event"] = run.flags & _LAST_IN_EVENT == 0
        return Messages(messages, self._sessions, PRICE_DECIMALS)

    def _trades(self, run: Records, books: NDArray[np.intp], midnight: int) -> Iterator[Chunk]:
        is_trade = _ACTIONS[run.action] == Action.TRADE
        for book, count in zip(*np.unique(books[~is_trade], return_counts=True), strict=True):
            yield Tally(self._sessions[book], records=int(count))
        rows = np.flatnonzero(is_trade)
        rows = rows[np.argsort(books[rows], kind="stable")]
        for start, stop in _runs(books[rows]):
            trades = run[rows[start:stop]]
            assert trades.bid is not None and trades.ask is not None
            yield Trades(
                self._sessions[books[rows[start]]],
                time_ns=trades.ts_event - midnight,
                price=_prices(trades.price),
                shares=trades.size,
                side=_SIDES[trades.side],
                kind=_kinds(trades),
                price_decimals=PRICE_DECIMALS,
                bid=_prices(trades.bid),
                ask=_prices(trades.ask),
            )


def _runs(values: NDArray[np.intp]) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of equal values, none of which is negative."""
    return pairwise(np.flatnonzero(np.diff(values, prepend=-1, append=-1)).tolist())


def _prices(prices: Integers) -> Integers:
    """A price that is undefined, or not positive as a spread's may be, has no logarithm."""
    return np.where((prices > 0) & (prices < 2**62), prices, MISSING)


def _kinds(records: Records) -> NDArray[np.uint8]:
    kinds = np.where(_SIDES[records.side] == 0, Kind.NO_AGGRESSOR, Kind.VISIBLE)
    return np.where(_prices(records.price) == MISSING, Kind.IRREGULAR, kinds).astype(np.uint8)
