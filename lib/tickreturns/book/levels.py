"""Price levels. Each side of each book is a ladder: a sorted run within one shared pool.

A level's rank is its price for a bid and minus its price for an ask. Ranks ascend, so the best
level is last, where most changes happen and an insertion moves the fewest others.
"""

import numpy as np

from tickreturns.book.records import Records
from tickreturns.feeds.compiled import helper

LEVEL = np.dtype([("rank", np.int64), ("shares", np.int64)])
LADDER = np.dtype(
    [
        ("start", np.int64),
        ("depth", np.int64),
        ("capacity", np.int64),
        ("best", np.int64),  # the best price, or 0
    ]
)
USAGE = np.dtype([("orders", np.int64), ("levels", np.int64), ("widest", np.int64)])

FIRST_CAPACITY = 16
_NEAR_THE_TOP = 16


@helper
def ladder_index(book: int, side: int) -> int:
    """Where a side's ladder is: the bids of a book, then its asks."""
    return 2 * book + (side < 0)


@helper
def _position(pool: Records, ladder: np.void, rank: int) -> int:
    """The first level whose rank is not below the given one, or the ladder's end."""
    low = ladder["start"]
    high = low + ladder["depth"]
    if high - low <= _NEAR_THE_TOP or pool[high - _NEAR_THE_TOP]["rank"] < rank:
        while high > low and pool[high - 1]["rank"] >= rank:
            high -= 1
        return high
    while low < high:
        middle = (low + high) >> 1
        if pool[middle]["rank"] < rank:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _widen(pool: Records, ladder: np.void, usage: np.void) -> None:
    """Move a ladder to the pool's end, with twice the room."""
    start = usage["levels"]
    for step in range(ladder["depth"]):
        pool[start + step] = pool[ladder["start"] + step]
    ladder["start"] = start
    ladder["capacity"] = max(FIRST_CAPACITY, 2 * ladder["capacity"])
    usage["levels"] += ladder["capacity"]
    usage["widest"] = max(usage["widest"], ladder["capacity"])


@helper
def add_shares(pool: Records, ladder: np.void, usage: np.void, rank: int, shares: int) -> None:
    """Add shares at a level, which is made if it is new."""
    at = _position(pool, ladder, rank)
    end = ladder["start"] + ladder["depth"]
    if at < end and pool[at]["rank"] == rank:
        pool[at]["shares"] += shares
        return
    if ladder["depth"] == ladder["capacity"]:
        at += usage["levels"] - ladder["start"]
        _widen(pool, ladder, usage)
        end = ladder["start"] + ladder["depth"]
    for index in range(end, at, -1):
        pool[index] = pool[index - 1]
    pool[at]["rank"] = rank
    pool[at]["shares"] = shares
    ladder["depth"] += 1
    ladder["best"] = abs(pool[end]["rank"])


@helper
def remove_shares(pool: Records, ladder: np.void, rank: int, shares: int) -> None:
    """Take shares from a level that holds them, and drop the level when it is empty."""
    at = _position(pool, ladder, rank)
    pool[at]["shares"] -= shares
    if pool[at]["shares"] == 0:
        ladder["depth"] -= 1
        end = ladder["start"] + ladder["depth"]
        for index in range(at, end):
            pool[index] = pool[index + 1]
        ladder["best"] = abs(pool[end - 1]["rank"]) if ladder["depth"] else 0
