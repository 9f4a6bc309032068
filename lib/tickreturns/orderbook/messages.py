"""The order-level message that every order feed produces and the book engine consumes."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

BUY = 1
SELL = -1
ANY_BOOK = -1  # for feeds whose cancels and executions carry no symbol


class Action(IntEnum):
    """What a message does, and which fields it uses beside time_ns and book.

    ``side`` is the resting order's, except in TRADE and MATCH, where it is the aggressor's or 0.
    """

    NOTHING = 0  # counted as a record, with no other effect
    ADD = 1  # order, side, price, shares
    CANCEL = 2  # order, shares: remove some shares
    DELETE = 3  # order: remove what remains
    REPLACE = 4  # order, link (the new reference), price, shares: the side is kept
    EXECUTE = 5  # order, shares, kind, link (match number); price 0 means the resting price
    # side, price, shares, kind, link (match number): the book is unchanged. A visible trade may
    # name the order that it filled, and is Kind.UNKNOWN_ORDER if the book does not hold that.
    TRADE = 6
    CLEAR = 7  # remove every order of the book
    HALT = 8  # visible executions from here on are Kind.HALTED
    RESUME = 9  # after a halt, it is a break in the session
    BREAK = 10  # link: the executions with this match number become Kind.BROKEN
    INTERRUPT = 11  # a break in the session, whatever the trading state
    # A TRADE whose effect on the book comes in the book's next messages with the same stamp. They
    # must be in the same chunk, and name the book.
    MATCH = 12


MESSAGE = np.dtype(
    [
        ("time_ns", np.int64),  # since the session's local midnight
        ("order", np.int64),
        ("link", np.int64),
        ("price", np.int64),
        ("shares", np.int64),
        ("book", np.int32),  # an index into Messages.sessions, or ANY_BOOK
        ("action", np.uint8),
        ("side", np.int8),
        ("kind", np.uint8),
        ("mid_event", np.bool_),  # the book is not consistent until a message without this
    ],
    align=True,
)

MessageArray = NDArray[np.void]


def blank_messages(count: int) -> MessageArray:
    """Zeroed messages to fill column by column: book 0, Action.NOTHING, Kind.VISIBLE."""
    return np.zeros(count, MESSAGE)


def message(action: Action, **fields: int) -> MessageArray:
    """One message written by hand; the fields not given are 0."""
    one = blank_messages(1)
    for name, value in {"action": action, **fields}.items():
        one[name] = value
    return one


def messages(*parts: MessageArray) -> MessageArray:
    """Messages joined into one chunk."""
    return np.concatenate([blank_messages(0), *parts], dtype=MESSAGE)
