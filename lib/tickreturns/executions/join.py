"""The one join of trades to quotes: the last bid and ask stamped strictly earlier."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tickreturns.feeds.common.chunks import UNCHANGED, ContentError, Quotes
from tickreturns.orderbook.records import Records

SIDES = ("bid", "ask")
JOINED = np.dtype(
    [
        ("bid", np.int64),
        ("ask", np.int64),
        ("owner", np.int32),
        ("bid_decimals", np.uint8),
        ("ask_decimals", np.uint8),
    ],
    align=True,
)


class Join:
    """Walks a session's quotes past its trades, holding neither in full."""

    def __init__(self, owner: int, trades: Iterator[Records]) -> None:
        self._trades = trades
        self._waiting = np.empty(0, np.int64)
        self._latest = np.zeros(1, JOINED)
        self._latest["owner"] = owner
        self._quote_time = self._trade_time = np.iinfo(np.int64).min

    def advance(self, quotes: Quotes) -> Records:
        """The quote of each further trade that no later quote can precede."""
        self._quote_time = _last_in_order(quotes.time_ns, self._quote_time, "quotes")
        times = self._trades_until(self._quote_time)
        # One more row stands for the end of the chunk, and is carried to the next.
        earlier = np.append(quotes.time_ns.searchsorted(times), len(quotes.time_ns))
        joined = np.repeat(self._latest, len(earlier))
        for side in SIDES:
            prices = getattr(quotes, side)
            setting = np.flatnonzero(prices != UNCHANGED)
            count = setting.searchsorted(earlier)
            first = count.searchsorted(1)
            joined[side][first:] = prices[setting[count[first:] - 1]]
            joined[f"{side}_decimals"][first:] = quotes.price_decimals
        self._latest = joined[-1:].copy()
        return joined[:-1]

    def finish(self) -> Records:
        """The quote of the trades that follow the last quote."""
        return np.repeat(self._latest, len(self._trades_until(np.iinfo(np.int64).max)))

    def _trades_until(self, time_ns: int) -> NDArray[np.int64]:
        while self._trade_time <= time_ns and (piece := next(self._trades, None)) is not None:
            self._trade_time = _last_in_order(piece["time_ns"], self._trade_time, "trades")
            self._waiting = np.concatenate([self._waiting, piece["time_ns"]])
        due = self._waiting.searchsorted(time_ns, "right")
        times, self._waiting = self._waiting[:due], self._waiting[due:].copy()
        return times


def _last_in_order(times: NDArray[np.int64], previous: int, what: str) -> int:
    if not len(times):
        return previous
    if times[0] < previous or (times[1:] < times[:-1]).any():
        raise ContentError(f"time runs backwards among the {what}")
    return int(times[-1])
