"""What each message does to a book: the compiled loop of the engine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.compiled import helper, item, kernel, prefetch
from tickreturns.common.limits import MAX_LEVELS_PER_SIDE
from tickreturns.orderbook import levels, orders, records
from tickreturns.orderbook.kinds import BREAK_MARK, Kind
from tickreturns.orderbook.messages import BUY, SELL, Action, MessageArray
from tickreturns.orderbook.records import Records

# All that every message needs of its book, in one cache line.
BOOK = np.dtype(
    [
        ("bids", levels.LADDER),
        ("asks", levels.LADDER),
        ("newest", np.int64),  # no order of the book has a higher reference
        ("messages", np.uint32),  # in this chunk
        ("halted", np.bool_),
        ("crossed", np.bool_),
        ("mid_event", np.bool_),
        ("waits", np.bool_),  # whether a row waits for its quote after
    ],
    align=True,
)
# The rest: the quote before an unfinished event, and 1 + the last row that waits.
EVENT = np.dtype([("bid", np.int64), ("ask", np.int64), ("waiting", np.int64)])

_LOOK_AHEAD = 6  # messages between asking for something and needing it
_CACHED_LEVELS = 1 << 18  # with fewer, asking for one early costs more than it saves
MAX_CAPACITY = 2 * MAX_LEVELS_PER_SIDE  # a ladder widens when half of it is occupied
MAX_PRICE = 1 << 62  # so that two prices can be added
MAX_SHARES = 1 << 38  # so that the shares of all live orders cannot overflow a level


class State(NamedTuple):
    """Everything that the engine keeps between chunks."""

    orders: orders.Orders
    pool: Records
    books: Records
    events: Records
    counts: NDArray[np.int64]
    usage: Records


@helper
def _ladder(state: State, book: int, rank: int) -> np.void:
    """The ladder of a rank or a side."""
    return item(state.books, book)["asks"] if rank < 0 else item(state.books, book)["bids"]


@helper
def _quote(state: State, book: int) -> tuple[int, int]:
    return _ladder(state, book, BUY)["best"], _ladder(state, book, SELL)["best"]


@helper
def _reduce(state: State, order: np.void, shares: int) -> None:
    if shares > order["shares"]:
        state.counts[order["book"], records.OVERSIZED] += 1
        shares = order["shares"]
    ladder = _ladder(state, order["book"], order["rank"])
    levels.remove_shares(state.pool, ladder, order["rank"], order["step"], shares)
    if shares < order["shares"]:
        order["shares"] -= shares
    else:
        orders.free(state.orders, order)
        state.usage[0]["orders"] -= 1


@helper
def _add(state: State, book: int, reference: int, side: int, price: int, shares: int) -> None:
    if not (0 < shares < MAX_SHARES and 0 < price < MAX_PRICE and abs(side) == 1):
        state.counts[book, records.INVALID] += 1
        return
    if reference > item(state.books, book)["newest"]:
        item(state.books, book)["newest"] = reference
    else:
        order = orders.find(state.orders, reference, book)
        if order["shares"]:
            state.counts[book, records.REUSED] += 1
            _reduce(state, order, order["shares"])
    order = orders.new(state.orders, reference)
    order["reference"] = reference
    order["rank"] = price * side
    order["shares"] = shares
    order["book"] = book
    state.usage[0]["orders"] += 1
    ladder = _ladder(state, book, side)
    order["step"] = levels.add_shares(state.pool, ladder, state.usage[0], price * side, shares)


@helper
def _clear(state: State, book: int) -> None:
    if _ladder(state, book, BUY)["depth"] or _ladder(state, book, SELL)["depth"]:
        state.usage[0]["orders"] -= orders.free_book(state.orders, book)
    for side in (BUY, SELL):
        ladder = _ladder(state, book, side)
        ladder["depth"] = 0
        ladder["best"] = 0


@helper
def _report(row: np.void, state: State, book: int, message: np.void) -> None:
    """Fill an execution from its message and the last consistent quote."""
    status, event = item(state.books, book), item(state.events, book)
    halted = status["halted"] and message["kind"] == Kind.VISIBLE.value
    row["time_ns"] = message["time_ns"]
    row["price"] = message["price"]
    row["shares"] = message["shares"]
    row["bid"], row["ask"] = (
        (event["bid"], event["ask"]) if status["mid_event"] else _quote(state, book)
    )
    row["bid_size"] = row["ask_size"] = row["gap"] = row["early"] = row["late"] = 0
    row["match"] = message["link"]
    row["owner"] = book
    row["side"] = message["side"]
    row["kind"] = Kind.HALTED.value if halted else message["kind"]


@helper
def _report_depth(row: np.void, state: State) -> None:
    """Add what stands on the side that is hit, unless an unfinished event has moved its price."""
    buying = row["side"] == BUY
    ladder = _ladder(state, row["owner"], -row["side"])
    if abs(row["side"]) == 1 and 0 < ladder["best"] == (row["ask"] if buying else row["bid"]):
        shares = levels.best_shares(state.pool, ladder)
        row["bid_size"], row["ask_size"] = (0, shares) if buying else (shares, 0)
        row["gap"] = levels.first_gap(state.pool, ladder)


@helper
def _report_after(row: np.void, state: State, known: bool) -> None:
    """Add the present quote as the one after, unless it is one-sided or crossed."""
    bid, ask = _quote(state, row["owner"])
    usable = known and 0 < bid <= ask and row["kind"] != Kind.UNKNOWN_ORDER.value
    row["early"] = row["late"] = bid + ask if usable else 0


@helper
def _end_wait(out: Records, state: State, book: int, known: bool) -> None:
    """Give a book's waiting rows their quote after. Until now, ``late`` has chained them."""
    event = item(state.events, book)
    item(state.books, book)["waits"] = False
    while event["waiting"]:
        row = item(out, event["waiting"] - 1)
        event["waiting"] = row["late"]
        _report_after(row, state, known)


@helper
def _report_trade(row: np.void, state: State, book: int, message: np.void) -> None:
    _report(row, state, book, message)
    if message["order"] and row["kind"] == Kind.VISIBLE.value:
        order = orders.find(state.orders, message["order"], book)
        if not order["shares"]:
            row["kind"] = Kind.UNKNOWN_ORDER.value
    if row["kind"] != Kind.UNKNOWN_ORDER.value:
        _report_depth(row, state)


@helper
def _report_fill(row: np.void, state: State, book: int, message: np.void, order: np.void) -> None:
    _report(row, state, book, message)
    if not order["shares"]:
        row["side"] = -message["side"]
        row["kind"] = Kind.UNKNOWN_ORDER.value
        return
    row["side"] = -np.sign(order["rank"])
    if not row["price"]:
        row["price"] = abs(order["rank"])
    best = _ladder(state, book, order["rank"])["best"]
    if row["kind"] == Kind.VISIBLE.value and abs(order["rank"]) != best:
        state.counts[book, records.AWAY] += 1
    _report_depth(row, state)


@helper
def _settle(state: State, book: int) -> None:
    status = item(state.books, book)
    bid, ask = _quote(state, book)
    crossed = (bid > ask) & (ask > 0)
    if crossed and not status["crossed"]:
        state.counts[book, records.CROSSED] += 1
    status["crossed"], status["mid_event"] = crossed, False


# A whole market fits in no cache, so what a message needs is asked for early, in three stages that
# each use what the one before has fetched. Where they can, they choose by arithmetic: an action is
# hard to predict, and a needless hint costs less than a wrong guess.


@helper
def _fetch_ring(state: State, message: np.void) -> None:
    prefetch(state.orders.ring, message["order"] & (len(state.orders.ring) - 1))
    prefetch(state.books, message["book"])


@helper
def _fetch_table(state: State, message: np.void) -> None:
    """The slot of an order that has left the ring, and of one that is about to."""
    table, reference, action = state.orders.table, message["order"], message["action"]
    adds, replaces = action == Action.ADD.value, action == Action.REPLACE.value
    gone = (orders.in_ring(state.orders, reference)["reference"] != reference) & (not adds)
    slot = orders.home(table, reference) * gone
    prefetch(table, slot)
    prefetch(table, slot + 1)
    held = orders.in_ring(state.orders, message["link"] if replaces else reference)
    leaves = (held["shares"] > 0) & (adds | replaces)
    prefetch(table, orders.home(table, held["reference"]) * leaves)


@helper
def _fetch_levels(state: State, message: np.void) -> None:
    if not 0 <= message["book"] < len(state.books):
        return
    side = message["side"]
    if message["action"] != Action.ADD.value:
        order = orders.find(state.orders, message["order"], message["book"])
        side = np.sign(order["rank"])
        prefetch(state.pool, _ladder(state, message["book"], side)["start"] + order["step"])
        if message["action"] != Action.REPLACE.value:
            return
    ladder = _ladder(state, message["book"], side)
    for below in range(1, levels.TOP + 2, levels.PER_CACHE_LINE):
        prefetch(state.pool, ladder["start"] + ladder["depth"] - below)


@helper
def has_room(state: State) -> bool:
    """Whether any one message is sure to fit, within the limits."""
    usage = state.usage[0]
    return (
        usage["orders"] <= usage["room_for_orders"]
        and usage["levels"] + 2 * usage["widest"] <= len(state.pool)
        and usage["widest"] <= MAX_CAPACITY
    )


@kernel
def apply(state: State, messages: MessageArray, out: Records, filled: int) -> tuple[int, int]:
    """Apply messages while there is room; say how many, and how many rows of out are now filled.

    The last book is a stand-in, charged with the messages that belong to no other.
    """
    nobody = len(state.books) - 1
    for index in range(len(messages)):
        if not has_room(state):
            return index, filled
        if index + 3 * _LOOK_AHEAD < len(messages):
            _fetch_ring(state, item(messages, index + 3 * _LOOK_AHEAD))
            _fetch_table(state, item(messages, index + 2 * _LOOK_AHEAD))
            if state.usage[0]["levels"] > _CACHED_LEVELS:
                _fetch_levels(state, item(messages, index + _LOOK_AHEAD))

        message = item(messages, index)
        action = message["action"]
        book = message["book"] if 0 <= message["book"] < nobody else nobody
        reference, side, adding = message["order"], message["side"], action == Action.ADD.value
        names_order = Action.CANCEL.value <= action <= Action.EXECUTE.value
        order = orders.in_ring(state.orders, reference)
        if names_order:
            order = orders.find(state.orders, reference, message["book"])
            if order["shares"]:
                book = order["book"]
        status, event = item(state.books, book), item(state.events, book)
        if status["waits"] and item(out, event["waiting"] - 1)["time_ns"] != message["time_ns"]:
            _end_wait(out, state, book, True)
        if message["mid_event"] and not status["mid_event"]:
            event["bid"], event["ask"] = _quote(state, book)
            status["mid_event"] = True

        if names_order:
            partial = action == Action.CANCEL.value or action == Action.EXECUTE.value
            shares = message["shares"] if partial else order["shares"]
            executed = action == Action.EXECUTE.value and shares > 0 and book != nobody
            if executed:
                _report_fill(out[filled], state, book, message, order)
            if not order["shares"]:
                state.counts[book, records.UNKNOWN] += 1
            elif shares <= 0:
                state.counts[book, records.INVALID] += 1
            else:
                if action == Action.REPLACE.value:
                    reference, side, adding = message["link"], np.sign(order["rank"]), True
                _reduce(state, order, shares)
            if executed:
                _report_after(out[filled], state, True)
                filled += 1
        elif adding:
            pass
        elif action == Action.BREAK.value:
            out[filled]["owner"] = records.BREAK_NOTICE
            out[filled]["match"] = message["link"]
            filled += 1
        elif (action == Action.TRADE.value or action == Action.MATCH.value) and book != nobody:
            _report_trade(out[filled], state, book, message)
            if action == Action.MATCH.value:
                out[filled]["late"], event["waiting"] = event["waiting"], filled + 1
                status["waits"] = True
            else:
                _report_after(out[filled], state, True)
            filled += 1
        elif action == Action.CLEAR.value:
            _clear(state, book)
        elif action == Action.HALT.value:
            status["halted"] = True
        elif action == Action.RESUME.value or action == Action.INTERRUPT.value:
            if book != nobody and (status["halted"] or action == Action.INTERRUPT.value):
                _report(out[filled], state, book, message)
                out[filled]["kind"] = BREAK_MARK
                filled += 1
            status["halted"] &= action == Action.INTERRUPT.value

        if adding:
            _add(state, book, reference, side, message["price"], message["shares"])
        status["messages"] += 1
        if not message["mid_event"]:
            _settle(state, book)
    for row in out[:filled]:
        if row["owner"] >= 0 and item(state.books, row["owner"])["waits"]:
            _end_wait(out, state, row["owner"], not item(state.books, row["owner"])["mid_event"])
    return len(messages), filled
