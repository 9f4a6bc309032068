"""What `orders` prints."""

import sys
from collections import Counter
from typing import TextIO

import numpy as np

from tickreturns.errors import TickReturnsError
from tickreturns.executions.session import SIMULATED
from tickreturns.orders import market_orders
from tickreturns.store import Store
from tickreturns.study import resolve, sessions
from tickreturns.ticks import Ints

ROWS_AT_ONCE = 100_000


def write_orders(ticker: str, out: TextIO) -> None:
    store = Store()
    name, *others = resolve(ticker, store)
    if others:
        raise TickReturnsError("orders prints one ticker at a time")
    out.write("date,time_ns,sign,shares,bid,ask\n")
    simulated, dropped = False, Counter[str]()
    for orders in map(market_orders, sessions(name, store)):
        info = orders.info
        simulated |= info.format == SIMULATED
        dropped.update(orders.dropped)
        for first in range(0, len(orders), ROWS_AT_ONCE):
            part = slice(first, first + ROWS_AT_ONCE)
            rows = zip(
                orders.time_ns[part].tolist(),
                orders.sign[part].tolist(),
                _decimals(orders.shares[part], info.size_decimals),
                _decimals(orders.bid[part], info.price_decimals),
                _decimals(orders.ask[part], info.price_decimals),
                strict=True,
            )
            out.writelines(f"{info.date},{','.join(map(str, row))}\n" for row in rows)
    if simulated:
        print("note: these orders are simulated", file=sys.stderr)
    for reason, count in dropped.items():
        print(f"note: market orders dropped for a {reason}: {count:,}", file=sys.stderr)


def _decimals(integers: Ints, places: int) -> list[str]:
    """Exact decimals without trailing zeros, so that equal prices print alike from any feed."""
    distinct, position = np.unique(integers, return_inverse=True)
    parts = (divmod(value, 10**places) for value in distinct.tolist())
    texts = [f"{whole}.{rest:0{places}d}".rstrip("0").rstrip(".") for whole, rest in parts]
    return [texts[place] for place in position.tolist()]
