"""The kinds of execution that a feed can report."""

from enum import IntEnum


class Kind(IntEnum):
    """What sort of trade an execution is. The numbers are part of the store's format."""

    VISIBLE = 0  # against a displayed order, in continuous trading
    HIDDEN = 1  # against an order that the book does not display
    AUCTION = 2
    HALTED = 3  # while trading was halted
    OFF_EXCHANGE = 4
    IRREGULAR = 5  # with a special sale condition, a correction or a suspicious flag
    BROKEN = 6  # cancelled afterwards by the exchange
    UNKNOWN_ORDER = 7  # against an order that the rebuilt book never held, so its quote is wrong
    NO_AGGRESSOR = 8  # an auction, hidden or off-exchange trade; the feed does not say which


# A row of the engine's output with this kind is not an execution. It marks a break in continuous
# trading, such as the end of a halt, across which no return should be measured.
BREAK_MARK = 255
