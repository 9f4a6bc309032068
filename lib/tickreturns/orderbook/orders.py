"""The live orders of all books, keyed by reference.

Exchanges number orders as they come, and most orders end soon. So a new order goes into a
ring, at the place that the low bits of its reference name, next to the other recent ones. One
that is still there when its place is needed moves to a hash table with linear probing.
"""

from typing import NamedTuple

import numpy as np

from tickreturns.common.compiled import helper, item, kernel
from tickreturns.orderbook.messages import ANY_BOOK
from tickreturns.orderbook.records import Records

# A slot with no shares is free.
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


class Orders(NamedTuple):
    """The length of each is a power of two, and the table is never full."""

    ring: Records
    table: Records


@helper
def home(table: Records, reference: int) -> int:
    """The slot where the search for a reference starts."""
    mixed = np.uint64(reference) * _GOLDEN_RATIO
    mixed = (mixed ^ (mixed >> _HALF)) * _GOLDEN_RATIO
    return np.int64(mixed >> _HALF) & (len(table) - 1)  # type: ignore[return-value]


@helper
def in_ring(orders: Orders, reference: int) -> np.void:
    """The place of a reference in the ring, whatever is in it."""
    return item(orders.ring, reference & (len(orders.ring) - 1))


@helper
def _is(order: np.void, reference: int, book: int) -> bool:
    return (order["reference"] == reference) & ((order["book"] == book) | (book == ANY_BOOK))


@helper
def _slot(table: Records, reference: int, book: int) -> int:
    """The slot of an order, or the free slot where it would go."""
    slot = home(table, reference)
    while item(table, slot)["shares"] and not _is(item(table, slot), reference, book):
        slot = (slot + 1) & (len(table) - 1)
    return slot


@helper
def find(orders: Orders, reference: int, book: int) -> np.void:
    """An order, which has no shares if it is unknown."""
    order = in_ring(orders, reference)
    if _is(order, reference, book) & (order["shares"] != 0):
        return order
    return item(orders.table, _slot(orders.table, reference, book))


@helper
def _keep(table: Records, order: np.void) -> None:
    if order["shares"]:
        table[np.uint64(_slot(table, order["reference"], order["book"]))] = order


@helper
def new(orders: Orders, reference: int) -> np.void:
    """The place to fill for an order that is not yet known."""
    order = in_ring(orders, reference)
    _keep(orders.table, order)
    return order


@helper
def _free(table: Records, slot: int) -> None:
    """Empty a slot, and move later entries back so that no search stops short of them."""
    mask = len(table) - 1
    later = (slot + 1) & mask
    while item(table, later)["shares"]:
        order = item(table, later)
        if (later - home(table, order["reference"])) & mask >= (later - slot) & mask:
            table[slot] = order
            slot = later
        later = (later + 1) & mask
    item(table, slot)["shares"] = 0


@helper
def free(orders: Orders, order: np.void) -> None:
    """Remove an order that has shares."""
    held = in_ring(orders, order["reference"])
    if _is(held, order["reference"], order["book"]) & (held["shares"] != 0):
        held["shares"] = 0
    else:
        _free(orders.table, _slot(orders.table, order["reference"], order["book"]))


@helper
def free_book(orders: Orders, book: int) -> int:
    """Remove every order of a book, and say how many there were."""
    removed = 0
    for order in orders.ring:
        if order["shares"] and order["book"] == book:
            order["shares"] = 0
            removed += 1
    for slot in range(len(orders.table)):
        while orders.table[slot]["shares"] and orders.table[slot]["book"] == book:
            _free(orders.table, slot)
            removed += 1
    return removed


@kernel
def rehash(old: Records, table: Records) -> None:
    """Copy the orders of a ring or a table into a larger table."""
    for order in old:
        _keep(table, order)
