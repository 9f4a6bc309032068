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
