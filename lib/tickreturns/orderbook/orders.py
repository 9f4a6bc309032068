"""The live orders of all books: a hash table with linear probing, keyed by reference."""

import numpy as np

from tickreturns.feeds.common.messages import ANY_BOOK
from tickreturns.orderbook.records import Records
from tickreturns.reading.compiled import helper, item, kernel

# A slot with no shares is free. The table's length is a power of two, and it is never full.
ORDER = np.dtype(
    [
        ("reference", np.int64),
        ("rank", np.int64),  # the price, negated for a sell order
        ("shares", np.int64),
        ("book", np.int32),
        ("step", np.int32),  # where in its ladder the order's level was last seen
    ],
    align=True,
)

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


@helper
def home(orders: Records, reference: int) -> int:
    """The slot where the search for a reference starts."""
    mixed = np.uint64(reference) * _GOLDEN_RATIO
    mixed = (mixed ^ (mixed >> _HALF)) * _GOLDEN_RATIO
    return np.int64(mixed >> _HALF) & (len(orders) - 1)  # type: ignore[return-value]


@helper
def find(orders: Records, reference: int, book: int) -> int:
    """The slot of an order, or the free slot where it would go."""
    slot = home(orders, reference)
    while item(orders, slot)["shares"]:
        order = item(orders, slot)
        if order["reference"] == reference and (order["book"] == book or book == ANY_BOOK):
            break
        slot = (slot + 1) & (len(orders) - 1)
    return slot


@helper
def free(orders: Records, slot: int) -> None:
    """Empty a slot, and move later entries back so that no search stops short of them."""
    mask = len(orders) - 1
    later = (slot + 1) & mask
    while item(orders, later)["shares"]:
        order = item(orders, later)
        if (later - home(orders, order["reference"])) & mask >= (later - slot) & mask:
            orders[slot] = order
            slot = later
        later = (later + 1) & mask
    item(orders, slot)["shares"] = 0


@helper
def free_book(orders: Records, book: int) -> int:
    """Remove every order of a book, and say how many there were."""
    removed = 0
    for slot in range(len(orders)):
        while orders[slot]["shares"] and orders[slot]["book"] == book:
            free(orders, slot)
            removed += 1
    return removed


@kernel
def rehash(orders: Records, larger: Records) -> None:
    """Copy every order into an empty, larger table."""
    for order in orders:
        if order["shares"]:
            larger[find(larger, order["reference"], order["book"])] = order
