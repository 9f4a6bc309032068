"""From a feed's chunks to the snapshots of one symbol's order book."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import ContentError
from tickreturns.marketdata.executions.hours import trading_ranges
from tickreturns.marketdata.feeds.common import chunks
from tickreturns.marketdata.feeds.common.chunks import Chunk, Messages, SessionKey
from tickreturns.marketdata.ingestion.screening import omits_too_many_orders
from tickreturns.marketdata.ingestion.wording import counted, listed
from tickreturns.marketdata.reading.days import local_days, midnight_ns
from tickreturns.marketdata.reading.hour_ranges import within
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.orderbook import records
from tickreturns.orderbook.engine import Engine
from tickreturns.orderbook.messages import Action

_EARLY_STAMPS = "changes stamped earlier than the change before, and given its time"
_UNKNOWN_SYMBOL = "messages naming an unknown order and no symbol"


@dataclass(frozen=True)
class Batch:
    """Consecutive snapshots, laid out as in ``orderbook/snapshots.py``. Their times are UTC."""

    rows: NDArray[np.int64]
    session: SessionKey
    price_decimals: int
    size_decimals: int

    @property
    def times(self) -> NDArray[np.int64]:
        """The first column."""
        return self.rows[:, 0]

    def during(self, hours: str) -> "Batch":
        """Return the snapshots whose time of day lies within some hours."""
        market, timezone = self.session.market, self.session.timezone
        keep = np.zeros(len(self.rows), np.bool_)
        for date, span, midnight in local_days(self.times, timezone):
            ranges = trading_ranges(market, date, hours, timezone)
            keep[span] = within(self.times[span] - midnight, ranges)
        return replace(self, rows=self.rows[keep])


class Rebuild:
    """Passes a source's messages through the engine, and watches the book of the wanted symbol.

    Attributes:
        notes: What the reader should know about the data, once all of it has been read.
        timezone: The time zone of the symbol's market, once the symbol has been met.
    """

    def __init__(self, options: ReadOptions, levels: int) -> None:
        self.notes: list[str] = []
        self.timezone = "UTC"
        self._options = options
        self._engine = Engine(0)
        self._latest = np.zeros(1 + records.COLUMNS_PER_LEVEL * levels, np.int64)
        self._latest_ns = np.iinfo(np.int64).min
        self._sessions: tuple[SessionKey, ...] = ()
        self._book: int | None = None
        self._other_symbols: set[str] = set()
        self._notices: Counter[str] = Counter()
        self._partial = False
        self._executions = 0

    def batches(self, source: Iterable[Chunk]) -> Iterator[Batch]:
        """Yield a snapshot after each change of the book's best levels."""
        for chunk in source:
            match chunk:
                case Messages():
                    yield from self._apply(chunk)
                case chunks.OtherSymbols():
                    self._other_symbols.update(chunk.symbols)
                case chunks.Note():
                    self.notes.append(chunk.text)
                case chunks.Tally() if self._concerns_book(chunk.session):
                    self._notices.update(chunk.notices)
                case chunks.FeedFlag() if self._concerns_book(chunk.session):
                    self.notes.append(f"{chunk.finding} {chunk.cause} {chunk.remedy}")
        self._finish()

    def _concerns_book(self, session: SessionKey | None) -> bool:
        return session is None or self._options.wants(session.ticker)

    def _apply(self, chunk: Messages) -> Iterator[Batch]:
        if chunk.sessions is not self._sessions:
            self._choose_book(chunk.sessions)
        if self._book is None:
            # The engine still needs these orders, since later messages may not name their symbol.
            self._engine.apply(chunk.records)
            return
        if chunk.partial:
            self._partial = True
            self._executions += int(np.count_nonzero(chunk.records["action"] == Action.EXECUTE))

        session = chunk.sessions[self._book]
        self.timezone = session.timezone
        midnight = midnight_ns(session.date, session.timezone)
        for rows in self._engine.snapshots(chunk.records, self._book, self._latest):
            # An exchange's stamps can be slightly out of order, but a time series must be sorted.
            stamps = midnight + rows[:, 0]
            rows[:, 0] = np.maximum.accumulate(np.maximum(stamps, self._latest_ns))
            self._notices[_EARLY_STAMPS] += int(np.count_nonzero(rows[:, 0] != stamps))
            self._latest_ns = int(rows[-1, 0])
            yield Batch(rows, session, chunk.price_decimals, chunk.size_decimals)

    def _choose_book(self, sessions: tuple[SessionKey, ...]) -> None:
        self._sessions = sessions
        self._engine.reserve_books(len(sessions))
        wanted = [book for book, key in enumerate(sessions) if self._concerns_book(key)]
        symbols = sorted({sessions[book].ticker for book in wanted})
        if len(symbols) > 1:
            raise ContentError(f"it holds several symbols ({listed(symbols)}): give --ticker")
        if len(wanted) > 1:
            raise ContentError(
                f"{symbols[0]} stands for several instruments, each with its own book: "
                "give a file with raw symbols, or with one of them"
            )
        self._book = wanted[0] if wanted else None

    def _finish(self) -> None:
        if self._book is None:
            symbols = sorted(self._other_symbols | {key.ticker for key in self._sessions})
            if symbols and self._options.tickers:
                wanted = self._options.tickers[0]
                raise ContentError(f"it has no orders of {wanted}, only of {listed(symbols)}")
            raise ContentError("; ".join(["it holds no orders", *self.notes]))

        table = self._engine.take_counts()
        counts = table[self._book].tolist()
        if self._partial:
            self._judge_partial_file(counts)
        self._notices.update({words: counts[column] for column, words in records.NOTICES.items()})
        self._notices[_UNKNOWN_SYMBOL] = int(table[-1, records.UNKNOWN])
        del self._notices[chunks.REBUILT_BOOKS]
        if +self._notices:
            self.notes.append(counted(+self._notices))

    def _judge_partial_file(self, counts: list[int]) -> None:
        """Refuse a file that omits too many orders, by the rule that ``ingest`` applies."""
        unknown, away = counts[records.UNKNOWN], counts[records.AWAY]
        messages = counts[records.MESSAGES]
        if omits_too_many_orders(
            unknown=unknown, messages=messages, away=away, executions=self._executions
        ):
            raise ContentError(
                f"it omits too many orders to rebuild the book: {unknown:,} of {messages:,} "
                f"messages name an unknown order, and {away:,} of {self._executions:,} executions "
                "are away from the rebuilt quote. Use the orderbook file with it, or a file with "
                "more levels"
            )
        self.notes.append(
            "LOBSTER omits the messages beyond its last level, so the rebuilt book can drift from "
            "the true one, at its deepest levels first"
        )
