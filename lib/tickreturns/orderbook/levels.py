"""Price levels. Each side of each book is a ladder: a sorted run within one shared pool.

A level's rank is its price for a bid and minus its price for an ask. Ranks ascend, so the best
level is last, where most changes happen and an insertion moves the fewest others. An emptied level
below the best stays in place: most are soon used again, the rest are gaps that end an insertion
early, and the levels above keep the step that their orders remember.
"""

import numpy as np

from tickreturns.common.compiled import helper, item, prefetch
from tickreturns.orderbook.records import Records

LEVEL = np.dtype([("rank", np.int64), ("shares", np.int64)])
LADDER = np.dtype(
    [
        ("start", np.int64),
        ("best", np.int64),  # the best price, or 0
        ("depth", np.int32),
        ("capacity", np.int32),
    ],
    align=True,
)
USAGE = np.dtype([(name, np.int64) for name in ("orders", "room_for_orders", "levels", "widest")])

FIRST_CAPACITY = 16
TOP = 16  # the best levels, which are searched first
_DEEP = 128  # the levels that are fetched for a search beyond those
PER_CACHE_LINE = 4


@helper
def _search(pool: Records, ladder: np.void, rank: int) -> int:
    """The step of the first level whose rank is not below the given one, or the depth."""
    start, low, high = ladder["start"], 0, ladder["depth"] + 0
    if high <= TOP or item(pool, start + high - TOP)["rank"] <= rank:
        while high and item(pool, start + high - 1)["rank"] >= rank:
            high -= 1
        return high
    # The deeper levels are not cached. Asked for together, they come in the time of one.
    for below in range(TOP, min(high, _DEEP), PER_CACHE_LINE):
        prefetch(pool, start + high - below)
    while low < high:
        middle = (low + high) >> 1
        if item(pool, start + middle)["rank"] < rank:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def _make_room(pool: Records, ladder: np.void, usage: np.void) -> None:
    """Drop a full ladder's empty levels, and move it to the pool's end if that frees too few."""
    old = pool[ladder["start"] : ladder["start"] + ladder["depth"]]
    occupied = 0
    for level in old:
        occupied += level["shares"] > 0
    if 2 * occupied >= ladder["capacity"]:
        ladder["start"] = usage["levels"]
        ladder["capacity"] = max(FIRST_CAPACITY, 2 * ladder["capacity"])
        usage["levels"] += ladder["capacity"]
        usage["widest"] = max(usage["widest"], ladder["capacity"])
    ladder["depth"] = 0
    for level in old:
        if level["shares"]:
            pool[ladder["start"] + ladder["depth"]] = level
            ladder["depth"] += 1


@helper
def add_shares(pool: Records, ladder: np.void, usage: np.void, rank: int, shares: int) -> int:
    """Add shares at a level, which is made if it is new, and give the level's step."""
    if ladder["depth"] == ladder["capacity"]:
        _make_room(pool, ladder, usage)
    step = _search(pool, ladder, rank)
    at, end = ladder["start"] + step, ladder["start"] + ladder["depth"]
    if at < end and item(pool, at)["rank"] == rank:
        item(pool, at)["shares"] += shares
        return step
    # Each level moves up by one, as far as the first empty one or the top.
    while shares:
        level = item(pool, at)
        level["rank"], rank = rank, level["rank"]
        level["shares"], shares = shares, level["shares"]
        if at == end:
            ladder["depth"] += 1
            ladder["best"] = abs(level["rank"])
            break
        at += 1
    return step


@helper
def best_shares(pool: Records, ladder: np.void) -> int:
    """The shares at the best price of a ladder that is not empty."""
    return item(pool, ladder["start"] + ladder["depth"] - 1)["shares"]


@helper
def first_gap(pool: Records, ladder: np.void) -> int:
    """From the best price of a ladder that is not empty to the next occupied one; 0 if none is."""
    top = ladder["start"] + ladder["depth"] - 1
    below = top - 1
    while below >= ladder["start"] and not item(pool, below)["shares"]:
        below -= 1
    if top - below > TOP:  # so that a long run of empty levels is walked only once
        pool[below + 1] = item(pool, top)
        ladder["depth"] = below + 2 - ladder["start"]
    return item(pool, top)["rank"] - item(pool, below)["rank"] if below >= ladder["start"] else 0


@helper
def remove_shares(pool: Records, ladder: np.void, rank: int, step: int, shares: int) -> None:
    """Take shares from a level that holds them, and was at ``step`` when they were added."""
    if step >= ladder["depth"] or item(pool, ladder["start"] + step)["rank"] != rank:
        step = _search(pool, ladder, rank)
    item(pool, ladder["start"] + step)["shares"] -= shares
    if step == ladder["depth"] - 1:
        while step >= 0 and not item(pool, ladder["start"] + step)["shares"]:
            step -= 1
        ladder["depth"] = step + 1
        ladder["best"] = abs(item(pool, ladder["start"] + step)["rank"]) if step >= 0 else 0
