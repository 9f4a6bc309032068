"""What each message does to a book: the compiled loop of the engine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tickreturns.feeds.common.messages import BUY, SELL, Action, MessageArray
from tickreturns.feeds.kinds import BREAK_MARK, Kind
from tickreturns.orderbook import levels, orders, records
from tickreturns.orderbook.records import Records
from tickreturns.reading.compiled import helper, item, kernel, prefetch
from tickreturns.reading.limits import MAX_LEVELS_PER_SIDE

STATUS = np.dtype(
    [
        ("bid", np.int64),  # the quote as of the last message that left the book consistent
        ("ask", np.int64),
        ("waiting", np.int64),  # 1 + the last row that waits for its quote after, or 0
        ("halted", np.bool_),
        ("mid_event", np.bool_),
    ],
    align=True,
)

_LOOK_AHEAD = 8  # messages between asking for an order's slot and needing it
MAX_CAPACITY = 2 * MAX_LEVELS_PER_SIDE  # a ladder widens when half of it is occupied
MAX_PRICE = 1 << 62  # so that two prices can be added
MAX_SHARES = 1 << 38  # so that the shares of all live orders cannot overflow a level


class State(NamedTuple):
    """Everything that the engine keeps between chunks."""

    orders: Records
    pool: Records
    ladders: Records
    status: Records
    counts: NDArray[np.int64]
    usage: Records


@helper
def _reduce(state: State, slot: int, shares: int) -> None:
    order = item(state.orders, slot)
    if shares > order["shares"]:
        state.counts[order["book"], records.OVERSIZED] += 1
        shares = order["shares"]
    ladder = item(state.ladders, levels.ladder_index(order["book"], order["rank"]))
    levels.remove_shares(state.pool, ladder, order["rank"], order["step"], shares)
    order["shares"] -= shares
    if order["shares"] == 0:
        orders.free(state.orders, slot)
        state.usage[0]["orders"] -= 1


@helper
def _add(state: State, book: int, reference: int, side: int, price: int, shares: int) -> None:
    if not (0 < shares < MAX_SHARES and 0 < price < MAX_PRICE and abs(side) == 1):
        state.counts[book, records.INVALID] += 1
        return
    slot = orders.find(state.orders, reference, book)
    if item(state.orders, slot)["shares"]:
        state.counts[book, records.REUSED] += 1
        _reduce(state, slot, item(state.orders, slot)["shares"])
        slot = orders.find(state.orders, reference, book)
    order = item(state.orders, slot)
    order["reference"] = reference
    order["rank"] = price * side
    order["shares"] = shares
    order["book"] = book
    state.usage[0]["orders"] += 1
    ladder = item(state.ladders, levels.ladder_index(book, side))
    order["step"] = levels.add_shares(state.pool, ladder, state.usage[0], price * side, shares)


@helper
def _clear(state: State, book: int) -> None:
    if state.ladders[2 * book]["depth"] or state.ladders[2 * book + 1]["depth"]:
        state.usage[0]["orders"] -= orders.free_book(state.orders, book)
    for side in (BUY, SELL):
        ladder = item(state.ladders, levels.ladder_index(book, side))
        ladder["depth"] = 0
        ladder["best"] = 0


@helper
def _report(row: np.void, state: State, book: int, message: np.void) -> None:
    """Fill an execution from its message and the quote before it."""
    status = state.status[book]
    halted = status["halted"] and message["kind"] == Kind.VISIBLE.value
    row["time_ns"] = message["time_ns"]
    row["price"] = message["price"]
    row["shares"] = message["shares"]
    row["bid"] = status["bid"]
    row["ask"] = status["ask"]
    row["bid_size"] = row["ask_size"] = row["gap"] = row["early"] = row["late"] = 0
    row["match"] = message["link"]
    row["owner"] = book
    row["side"] = message["side"]
    row["kind"] = Kind.HALTED.value if halted else message["kind"]


@helper
def _report_depth(row: np.void, state: State) -> None:
    """Add what stands on the side that is hit, unless an unfinished event has moved its price."""
    buying = row["side"] == BUY
    ladder = item(state.ladders, levels.ladder_index(row["owner"], -row["side"]))
    if abs(row["side"]) == 1 and 0 < ladder["best"] == (row["ask"] if buying else row["bid"]):
        shares = levels.best_shares(state.pool, ladder)
        row["bid_size"], row["ask_size"] = (0, shares) if buying else (shares, 0)
        row["gap"] = levels.first_gap(state.pool, ladder)


@helper
def _report_after(row: np.void, state: State, known: bool) -> None:
    """Add the present quote as the one after, unless it is one-sided or crossed."""
    book = row["owner"]
    bid, ask = item(state.ladders, 2 * book)["best"], item(state.ladders, 2 * book + 1)["best"]
    usable = known and 0 < bid <= ask and row["kind"] != Kind.UNKNOWN_ORDER.value
    row["early"] = row["late"] = bid + ask if usable else 0


@helper
def _end_wait(out: Records, state: State, status: np.void, known: bool) -> None:
    """Give a book's waiting rows their quote after. Until now, ``late`` has chained them."""
    while status["waiting"]:
        row = item(out, status["waiting"] - 1)
        status["waiting"] = row["late"]
        _report_after(row, state, known)


@helper
def _report_trade(row: np.void, state: State, book: int, message: np.void) -> None:
    _report(row, state, book, message)
    if message["order"] and row["kind"] == Kind.VISIBLE.value:
        slot = orders.find(state.orders, message["order"], book)
        if not item(state.orders, slot)["shares"]:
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
    best = item(state.ladders, levels.ladder_index(book, order["rank"]))["best"]
    if row["kind"] == Kind.VISIBLE.value and abs(order["rank"]) != best:
        state.counts[book, records.AWAY] += 1
    _report_depth(row, state)


@helper
def _settle(state: State, book: int) -> None:
    status = item(state.status, book)
    bid, ask = item(state.ladders, 2 * book)["best"], item(state.ladders, 2 * book + 1)["best"]
    if bid > ask > 0 and not status["bid"] > status["ask"] > 0:
        state.counts[book, records.CROSSED] += 1
    status["bid"] = bid
    status["ask"] = ask


@helper
def _fetch_order(state: State, message: np.void) -> None:
    """Ask early for what a message will need: a whole market fits in no cache."""
    slot = orders.home(state.orders, message["order"])
    prefetch(state.orders, slot)
    prefetch(state.orders, slot + 2)
    if message["action"] == Action.REPLACE.value:
        slot = orders.home(state.orders, message["link"])
        prefetch(state.orders, slot)
        prefetch(state.orders, slot + 2)
    prefetch(state.ladders, 2 * message["book"])
    prefetch(state.status, message["book"])
    prefetch(state.counts, records.COUNTS * message["book"])


@helper
def _fetch_levels(state: State, message: np.void) -> None:
    """The same for its levels, whose place is known once the order and the ladder have come."""
    if not 0 <= message["book"] < len(state.status):
        return
    if message["action"] == Action.ADD.value:
        ladder = item(state.ladders, levels.ladder_index(message["book"], message["side"]))
        for below in range(1, levels.TOP + 2, 4):
            prefetch(state.pool, ladder["start"] + ladder["depth"] - below)
    else:
        order = item(state.orders, orders.find(state.orders, message["order"], message["book"]))
        ladder = item(state.ladders, levels.ladder_index(message["book"], order["rank"]))
        prefetch(state.pool, ladder["start"] + order["step"])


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
    nobody = len(state.status) - 1
    for index in range(len(messages)):
        if not has_room(state):
            return index, filled
        if index + 2 * _LOOK_AHEAD < len(messages):
            _fetch_order(state, item(messages, index + 2 * _LOOK_AHEAD))
            _fetch_levels(state, item(messages, index + _LOOK_AHEAD))

        message = item(messages, index)
        action = message["action"]
        book = message["book"] if 0 <= message["book"] < nobody else nobody
        reference, side, adding = message["order"], message["side"], action == Action.ADD.value
        status = item(state.status, book)
        if status["waiting"] and item(out, status["waiting"] - 1)["time_ns"] != message["time_ns"]:
            _end_wait(out, state, status, True)

        if Action.CANCEL.value <= action <= Action.EXECUTE.value:
            slot = orders.find(state.orders, reference, message["book"])
            order = item(state.orders, slot)
            if order["shares"]:
                book = order["book"]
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
                _reduce(state, slot, shares)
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
                out[filled]["late"], status["waiting"] = status["waiting"], filled + 1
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
        state.counts[book, records.MESSAGES] += 1
        item(state.status, book)["mid_event"] = message["mid_event"]
        if not message["mid_event"]:
            _settle(state, book)
    for row in out[:filled]:
        if row["owner"] >= 0:
            status = item(state.status, row["owner"])
            _end_wait(out, state, status, not status["mid_event"])
    return len(messages), filled
