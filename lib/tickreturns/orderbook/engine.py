"""The order-book engine: it owns the arrays that the compiled loop works on, and grows them."""

import numpy as np
from numpy.typing import NDArray

from tickreturns.common import limits
from tickreturns.common.errors import ContentError
from tickreturns.orderbook import levels, orders, records, rules
from tickreturns.orderbook.messages import MESSAGE, MessageArray
from tickreturns.orderbook.records import EXECUTION, Records

_FIRST_SLOTS = 1 << 14
_RING_SLOTS = 1 << 20
_CACHE_LINE = 64


class Engine:
    """Any number of limit order books, fed messages in chunks of any size.

    Queue priority is not enforced, a crossed book is reported as it is, and a message that
    names an unknown order changes nothing. All three happen in real feeds.

    >>> from tickreturns.orderbook.messages import BUY, SELL, Action, message, messages
    >>> engine = Engine()
    >>> executions = engine.apply(messages(
    ...     message(Action.ADD, order=1, side=BUY, price=99, shares=300),
    ...     message(Action.ADD, order=2, side=SELL, price=101, shares=200),
    ...     message(Action.EXECUTE, order=2, shares=50),
    ... ))
    >>> engine.quote(), engine.levels(SELL)
    ((99, 101), [(101, 150)])
    """

    def __init__(self, books: int = 1) -> None:
        self._state = rules.State(
            orders=_blank_orders(_FIRST_SLOTS),
            pool=np.zeros(2 * levels.FIRST_CAPACITY, levels.LEVEL),
            books=np.zeros(1, rules.BOOK),
            events=np.zeros(1, rules.EVENT),
            counts=np.zeros((1, records.COUNTS), np.int64),
            usage=np.array(
                [(0, _room_for_orders(_FIRST_SLOTS), 0, levels.FIRST_CAPACITY)], levels.USAGE
            ),
        )
        self._out = np.zeros(0, EXECUTION)
        self._applied = 0
        self.reserve_books(books)

    def reserve_books(self, books: int) -> None:
        """Make sure that books 0 to ``books - 1`` exist."""
        state = self._state
        known = len(state.books) - 1
        if books > known:
            # New rows go before the stand-in book, which stays last.
            self._state = state._replace(
                books=_with_blank_rows(state.books, known, books - known),
                events=_with_blank_rows(state.events, known, books - known),
                counts=_with_blank_rows(state.counts, known, books - known),
            )

    def apply(self, messages: MessageArray) -> Records:
        """Apply messages in order, and return their executions, each with the book around it.

        That is the quote before, the depth and first gap on the side that is hit, and the quote
        after. An execution against an unknown order has only the first: it shows the book wrong.
        Among them are rows that mark a break (BREAK_MARK) or a broken trade (BREAK_NOTICE).
        """
        messages = np.ascontiguousarray(messages, MESSAGE)
        if len(self._out) < len(messages):
            self._out = np.zeros(len(messages), EXECUTION)
        done = filled = 0
        while True:
            applied, filled = rules.apply(self._state, messages[done:], self._out, filled)
            done += applied
            self._applied += applied
            if done == len(messages):
                self._state.counts[:, records.MESSAGES] += self._state.books["messages"]
                self._state.books["messages"] = 0
                return self._out[:filled].view(records.OPAQUE).copy().view(EXECUTION)
            self._grow()

    def quote(self, book: int = 0) -> tuple[int, int]:
        """The best bid and ask; 0 for an empty side."""
        status, event = self._state.books[book], self._state.events[book]
        if status["mid_event"]:
            return int(event["bid"]), int(event["ask"])
        return int(status["bids"]["best"]), int(status["asks"]["best"])

    def levels(self, side: int, book: int = 0) -> list[tuple[int, int]]:
        """The price and shares of each level on the BUY or the SELL side, best first."""
        ladder = self._state.books[book]["asks" if side < 0 else "bids"]
        run = self._state.pool[ladder["start"] : ladder["start"] + ladder["depth"]]
        return [(abs(rank), shares) for rank, shares in reversed(run.tolist()) if shares]

    def take_counts(self) -> NDArray[np.int64]:
        """The counts since the last call: a row per book, and a last row for no book."""
        counts = self._state.counts.copy()
        self._state.counts[:] = 0
        return counts

    def _grow(self) -> None:
        state = self._state
        usage = state.usage[0]
        if usage["orders"] > limits.MAX_LIVE_ORDERS:
            raise self._past_limit(f"{limits.MAX_LIVE_ORDERS:,} live orders")
        if usage["widest"] > rules.MAX_CAPACITY:
            raise self._past_limit(f"{limits.MAX_LEVELS_PER_SIDE:,} price levels on one side")
        if usage["orders"] > usage["room_for_orders"]:
            larger = _blank_orders(2 * len(state.orders.table))
            for old in state.orders:
                orders.rehash(old, larger.table)
            usage["room_for_orders"] = _room_for_orders(len(larger.table))
            self._state = state._replace(orders=larger)
        else:
            pool = _with_blank_rows(state.pool, len(state.pool), len(state.pool))
            self._state = state._replace(pool=pool)

    def _past_limit(self, limit: str) -> ContentError:
        return ContentError(f"message {self._applied:,} passes the limit of {limit}")


def _room_for_orders(slots: int) -> int:
    """A sparse table is faster; a large one is filled further, to save memory."""
    return min(slots // (8 if slots < 1 << 19 else 2), limits.MAX_LIVE_ORDERS)


def _blank_orders(slots: int) -> orders.Orders:
    return orders.Orders(_blank(min(slots, _RING_SLOTS), orders.ORDER), _blank(slots, orders.ORDER))


def _blank(count: int, row: np.dtype) -> NDArray:
    """Zeroed rows that start on a cache line, so that none spans two."""
    memory = np.zeros(count * row.itemsize + _CACHE_LINE, np.uint8)
    return np.frombuffer(memory.data, row, count, -memory.ctypes.data % _CACHE_LINE)


def _with_blank_rows(array: NDArray, at: int, count: int) -> NDArray:
    longer = _blank(len(array) + count, np.dtype((array.dtype, array.shape[1:])))
    longer[:at] = array[:at]
    longer[at + count :] = array[at:]
    return longer
