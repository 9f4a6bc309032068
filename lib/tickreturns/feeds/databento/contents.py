"""Records whose books are known, as chunks: orders for the engine, or trades with their quotes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tickreturns.feeds.common.chunks import Chunk, Doubt, Messages, Note, SessionKey, Tally, Trades
from tickreturns.feeds.common.messages import Action, blank_messages
from tickreturns.feeds.databento import publishers
from tickreturns.feeds.databento.records import (
    ACTIONS,
    FILL,
    LAST_IN_EVENT,
    PRICE_DECIMALS,
    SIDES,
    SNAPSHOT,
    Flags,
    Integers,
    Records,
    usable_prices,
)
from tickreturns.feeds.kinds import Kind

Books = NDArray[np.intp]
Sessions = tuple[SessionKey, ...]

# So many orders without one that is unknown, or trades without a side, settle the question.
ORDERS_TO_JUDGE = 100_000
TRADES_TO_JUDGE = 10_000


class Orders:
    """MBO records as messages, with an eye on books that start without a snapshot."""

    def __init__(self) -> None:
        self._whole = np.zeros(0, np.bool_)  # by book: it has been cleared, or given a snapshot
        self._unsure: set[SessionKey] = set()
        self._added: set[int] = set()
        self._missed_orders = False
        self._last_trade: Messages | None = None  # held back until the record after it is known

    def chunks(
        self, run: Records, books: Books, sessions: Sessions, midnight: int
    ) -> Iterator[Chunk]:
        """The chunks of the next records of one local date."""
        assert run.order_id is not None
        action = ACTIONS[run.action]
        trade = action == Action.TRADE
        action[~trade & run.published_by(publishers.OFF_EXCHANGE)] = Action.NOTHING
        messages = blank_messages(len(books))
        messages["time_ns"] = run.event_times() - midnight
        messages["order"] = np.where(trade, 0, run.order_id)
        messages["link"] = run.order_id
        messages["price"] = usable_prices(run.price)
        messages["shares"] = run.size
        messages["book"] = books
        messages["action"] = action
        messages["side"] = SIDES[run.side]
        messages["kind"] = run.kinds()
        messages["mid_event"] = run.flags & LAST_IN_EVENT == 0

        if held := self._last_trade:
            if run.action[0] == FILL and books[0] == held.records["book"][0]:
                held.records["order"] = run.order_id[0]
            self._last_trade = None
            yield held
        fresh = (action == Action.CLEAR) | (run.flags & SNAPSHOT != 0)
        if (unsure := self._before_snapshot(books, fresh, len(sessions))).any():
            self._unsure.update(sessions[book] for book in np.unique(books[unsure]).tolist())
            self._look_for_missed(action[unsure], run.action[unsure], run.order_id[unsure])
            # A trade names the order of its first fill, so that the engine can tell if it has it.
            filled = (unsure & trade)[:-1] & (run.action[1:] == FILL) & (books[1:] == books[:-1])
            messages["order"][:-1][filled] = run.order_id[1:][filled]
            if unsure[-1] and trade[-1]:
                self._last_trade = Messages(messages[-1:], sessions, PRICE_DECIMALS)
                messages = messages[:-1]
        yield Messages(messages, sessions, PRICE_DECIMALS)

    def finish(self) -> Iterator[Chunk]:
        """What is left when the file ends."""
        if self._last_trade:
            yield self._last_trade
        for session in self._unsure if self._missed_orders else ():
            yield Doubt(
                session,
                "no-snapshot",
                "The records start without a snapshot, and name orders that they never add.",
                "MBO asked for from mid-session lacks the orders that were already resting, so "
                "the rebuilt quote can be too wide; fills of those orders were dropped.",
                "Ask for MBO from midnight UTC, or for the TBBO schema, and ingest it with "
                "--replace.",
            )

    def _before_snapshot(self, books: Books, fresh: Flags, count: int) -> Flags:
        self._whole = np.pad(self._whole, (0, count - len(self._whole)))
        whole_from = np.where(self._whole, 0, len(books))
        np.minimum.at(whole_from, books[fresh], np.flatnonzero(fresh))
        self._whole[books[fresh]] = True
        return np.arange(len(books)) < whole_from[books]

    def _look_for_missed(self, action: NDArray, letters: NDArray, order_id: Integers) -> None:
        if not self._missed_orders and len(self._added) < ORDERS_TO_JUDGE:
            self._added.update(order_id[action == Action.ADD].tolist())
            named = (action == Action.CANCEL) | (action == Action.REPLACE) | (letters == FILL)
            self._missed_orders = not self._added.issuperset(order_id[named].tolist())


class QuotedTrades:
    """The trades among records that each carry the best quote.

    A trade without a side is an auction's or a hidden order's, unless the dataset never gives
    one. So trades are held back until it is clear which.
    """

    def __init__(self) -> None:
        self._sided: bool | None = None
        self._held: list[Trades] = []
        self._unsided = 0

    def chunks(
        self, run: Records, books: Books, sessions: Sessions, midnight: int
    ) -> Iterator[Chunk]:
        """The chunks of the next records of one local date."""
        is_trade = ACTIONS[run.action] == Action.TRADE
        for book, count in zip(*np.unique(books[~is_trade], return_counts=True), strict=True):
            yield Tally(sessions[book], records=int(count))
        rows = np.flatnonzero(is_trade)
        if not len(rows):
            return
        rows = rows[np.argsort(books[rows], kind="stable")]
        trades, books = run[rows], books[rows]
        assert trades.bid is not None and trades.ask is not None
        kind = trades.kinds()
        columns: dict[str, NDArray] = {
            "time_ns": trades.event_times() - midnight,
            "price": usable_prices(trades.price),
            "shares": trades.size,
            "side": SIDES[trades.side],
            "kind": kind,
            "bid": usable_prices(trades.bid),
            "ask": usable_prices(trades.ask),
        }
        for start, stop in runs(books):
            own: dict = {name: column[start:stop] for name, column in columns.items()}
            self._held.append(Trades(sessions[books[start]], price_decimals=PRICE_DECIMALS, **own))
        if self._sided is None:
            self._unsided += len(rows)
            if (kind == Kind.VISIBLE).any() or trades.published_by(publishers.SIDED).any():
                self._sided = True
            elif self._unsided >= TRADES_TO_JUDGE:
                self._sided = False
        if self._sided is not None:
            yield from self._release()

    def finish(self) -> Iterator[Chunk]:
        """What is left when the file ends."""
        yield from self._release()
        if self._unsided and not self._sided:
            yield Note(
                "this dataset gives no sides, so signs are inferred from prices, and trades in "
                "auctions or against hidden orders count with the others"
            )

    def _release(self) -> Iterator[Trades]:
        held, self._held = self._held, []
        for trades in held:
            if not self._sided:
                trades.kind[trades.kind == Kind.NO_AGGRESSOR] = Kind.VISIBLE
            yield trades


def runs(values: NDArray[np.intp]) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of equal values, none of which is negative."""
    return pairwise(np.flatnonzero(np.diff(values, prepend=-1, append=-1)).tolist())
