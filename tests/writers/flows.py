"""Order flows in LOBSTER's terms, to be written in each format."""

import random
from decimal import Decimal
from typing import NamedTuple

LOBSTER_NAME = "AAPL_2012-06-21_34200000_57600000_message_50.csv"


class Event(NamedTuple):
    time: int
    kind: int  # 1 add, 2 cancel, 3 delete, 4 execution, 5 hidden execution
    ref: int
    shares: int
    price: int
    side: str  # of the resting order: B or S

    def replaces(self, deleted):
        return (self.kind, self.time, self.side) == (1, deleted.time, deleted.side)


def from_lobster(path):
    events = []
    for line in path.read_text().splitlines():
        time, *numbers, side = line.split(",")
        events.append(Event(int(Decimal(time) * 10**9), *map(int, numbers), "BS"[side == "-1"]))
    return events


def to_lobster(events):
    return "".join(
        f"{time // 10**9}.{time % 10**9:09},{kind},{ref},{shares},{price},{1 - 2 * (side == 'S')}\n"
        for time, kind, ref, shares, price, side in events
    )


def seeded(count, seed=0):
    """A flow that keeps price and time priority and never crosses."""
    rng = random.Random(seed)
    time, events, live = 34_200 * 10**9, [], {}
    for ref in range(1, count + 1):
        time += rng.choice([0, 0, 1, 300_000, 4_000_000, 50_000_000])
        side = rng.choice("BS")
        away = -100 if side == "B" else 100
        queue = sorted(
            (one for one in live.values() if one.side == side), key=lambda e: e.price * away
        )
        kind = rng.choices([1, 2, 3, 4, 5], [8, 1, 4, 4, 1])[0] if len(queue) > 3 else 1
        if kind in (1, 5):
            price = 1_000_000 + away * rng.randint(1, 12)
            events.append(Event(time, kind, ref, 100 * rng.randint(1, 4), price, side))
            if kind == 1:
                live[ref] = events[-1]
            continue
        order = queue[0] if kind == 4 else rng.choice(queue)
        shares = order.shares if kind == 3 else min(order.shares, rng.choice([50, 100, 400]))
        kind = 3 if kind == 2 and shares == order.shares else kind
        events.append(order._replace(time=time, kind=kind, shares=shares))
        live[order.ref] = order._replace(shares=order.shares - shares)
        if shares == order.shares:
            del live[order.ref]
    return events
