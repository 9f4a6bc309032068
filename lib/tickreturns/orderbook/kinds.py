"""The kinds of execution that a feed can report."""

from enum import IntEnum

# In the engine's output, the kind of a row that is no execution: it marks a break in its book.
BREAK_MARK = 255


class Kind(IntEnum):
    """What sort of trade an execution is. The numbers are part of the store's format."""

    VISIBLE = 0
    HIDDEN = 1
    AUCTION = 2
    HALTED = 3
    OFF_EXCHANGE = 4
    IRREGULAR = 5  # a special sale condition, a correction or a suspicious flag
    BROKEN = 6
    UNKNOWN_ORDER = 7  # against an order that the rebuilt book never held, so its quote is wrong
    NO_AGGRESSOR = 8  # an auction, hidden or off-exchange trade; the feed does not say which
