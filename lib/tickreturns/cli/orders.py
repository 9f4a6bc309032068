"""What `orders` prints."""

import sys
from collections import Counter
from typing import TextIO

import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.core.selection import Selection, parse_dates, resolve_tickers
from tickreturns.core.ticks import Ints
from tickreturns.marketdata import SIMULATED, SessionInfo, Store, explained_sessions, merge_note

ROWS_AT_ONCE = 100_000


def write_orders(
    ticker: str,
    out: TextIO,
    dates: str | None = None,
    hours: str | None = None,
    merge: str | None = None,
    keep_all: bool = False,
) -> None:
    chosen = Selection(
        Store(), parse_dates(dates), hours or None, merge=merge or None, keep_all=keep_all
    )
    name, *others = resolve_tickers(ticker, chosen.store, chosen.dates)
    if others:
        raise TickReturnsError("orders prints one ticker at a time")
    infos: list[SessionInfo] = []
    dropped, breaks, written = Counter[str](), 0, 0
    for orders in chosen.market_orders(name):
        if not infos:
            out.write("date,time_ns,sign,shares,bid,ask\n")
        infos.append(info := orders.info)
        breaks += len(orders.breaks)
        written += len(orders)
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
    if not infos:
        raise TickReturnsError(f"{name} has no session in {dates}: see `tickreturns list`")
    if hours and not written:
        print(f"note: no market order lies in {hours}, {infos[0].timezone} time", file=sys.stderr)
    if any(info.format == SIMULATED for info in infos):
        print("note: these orders are simulated", file=sys.stderr)
    for reason, count in dropped.items():
        print(f"note: market orders dropped for a {reason}: {count:,}", file=sys.stderr)
    if breaks:
        print(f"note: breaks that no tick return runs across: {breaks:,}", file=sys.stderr)
    if note := merge_note(infos):
        print(f"note: {note}", file=sys.stderr)
    for flag in explained_sessions(infos):
        print(flag, file=sys.stderr)


def _decimals(integers: Ints, places: int) -> list[str]:
    """Exact decimals without trailing zeros, so that equal prices print alike from any feed."""
    distinct, position = np.unique(integers, return_inverse=True)
    parts = (divmod(value, 10**places) for value in distinct.tolist())
    texts = [f"{whole}.{rest:0{places}d}".rstrip("0").rstrip(".") for whole, rest in parts]
    return [texts[place] for place in position.tolist()]
