"""The engine's output and counters. Importing this compiles nothing."""

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.void]

EXECUTION = np.dtype(
    [
        ("time_ns", np.int64),
        ("price", np.int64),
        ("shares", np.int64),
        ("bid", np.int64),
        ("ask", np.int64),
        # In the next five, 0 means that the data does not say.
        ("bid_size", np.int64),  # the engine gives the size of the side that is hit alone
        ("ask_size", np.int64),
        ("gap", np.int64),  # on that side, from the best price to the next occupied one
        ("early", np.int64),  # bid + ask just after the execution
        ("late", np.int64),  # the same, allowing for quotes that are stamped late
        ("match", np.int64),
        ("owner", np.int32),  # the book, and later the session, that the row belongs to
        ("side", np.int8),
        ("kind", np.uint8),
        ("price_decimals", np.uint8),
        ("size_decimals", np.uint8),
    ],
    align=True,
)

OPAQUE = np.dtype(f"V{EXECUTION.itemsize}")  # numpy copies these faster than it does fields

BREAK_NOTICE = -1  # the owner of a row that only says that its match number was broken

# The columns of the engine's table of counts, which has a row per book.
MESSAGES, UNKNOWN, CROSSED, AWAY, REUSED, OVERSIZED, INVALID = range(7)
NOTICES = {
    UNKNOWN: "messages naming an unknown order",
    CROSSED: "times the book became crossed",
    AWAY: "executions away from the best quote",
    REUSED: "orders added under a reference still in use",
    OVERSIZED: "cancels or executions larger than their order",
    INVALID: "messages without a side, a positive size or a positive price",
}
COUNTS = 1 + len(NOTICES)
