"""The one join of trades to quotes: each trade gets the quote that stood at some instant."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import ContentError
from tickreturns.marketdata.executions.session import LATE_NS
from tickreturns.marketdata.feeds.common.chunks import UNCHANGED, Quotes
from tickreturns.orderbook.records import Records

SIDES = ("bid", "ask")
SIZES = ("bid_size", "ask_size")
# Each quote of a trade is the last one stamped strictly earlier than so long after the trade.
DELAYS_NS = {"before": 0, "early": 1, "late": LATE_NS + 1}


def joined_row(delay_ns: int) -> np.dtype:
    """What a join gives for each trade. Only the quote before it needs its sizes."""
    prices = [(side, np.int64) for side in SIDES]
    sizes = [(size, np.float64) for size in SIZES if not delay_ns]
    decimals = [(f"{side}_decimals", np.uint8) for side in SIDES]
    return np.dtype([*prices, *sizes, ("owner", np.int32), *decimals], align=True)


class Join:
    """Walks a session's quotes past its trades, holding neither in full.

    It gives each trade the ``wanted`` quotes among those of DELAYS_NS, and its rows by those names.
    """

    def __init__(
        self, owner: int, trades: Callable[[], Iterator[Records]], wanted: Iterable[str]
    ) -> None:
        self.wanted = tuple(wanted)
        self._walks = {when: _Walk(owner, trades(), DELAYS_NS[when]) for when in self.wanted}
        self._quote_time = np.iinfo(np.int64).min

    def advance(self, quotes: Quotes) -> dict[str, Records]:
        """What these next quotes settle."""
        if not len(quotes.time_ns):
            return {}
        self._quote_time = _last_in_order(quotes.time_ns, self._quote_time, "quotes")
        given = quotes.bid != UNCHANGED, quotes.ask != UNCHANGED
        settings = [None if side.all() else np.flatnonzero(side) for side in given]
        return {when: walk.advance(quotes, settings) for when, walk in self._walks.items()}

    def finish(self) -> dict[str, Records]:
        """What the last quote settles."""
        return {when: walk.finish() for when, walk in self._walks.items()}


class _Walk:
    def __init__(self, owner: int, trades: Iterator[Records], delay_ns: int) -> None:
        self._trades = trades
        self._delay_ns = delay_ns
        self._waiting = np.empty(0, np.int64)
        self._latest = np.zeros(1, joined_row(delay_ns))
        self._latest["owner"] = owner
        self._trade_time = np.iinfo(np.int64).min

    def advance(self, quotes: Quotes, settings: Sequence[NDArray[np.intp] | None]) -> Records:
        """The quote of each further trade that no later quote can precede."""
        times = self._trades_until(int(quotes.time_ns[-1]))
        # One more row stands for the end of the chunk, and is carried to the next.
        earlier = np.append(quotes.time_ns.searchsorted(times), len(quotes.time_ns))
        joined = np.repeat(self._latest, len(earlier))
        for side, size, setting in zip(SIDES, SIZES, settings, strict=True):
            prices = getattr(quotes, side)
            count = earlier if setting is None else setting.searchsorted(earlier)
            first = count.searchsorted(1)
            rows = count[first:] - 1 if setting is None else setting[count[first:] - 1]
            joined[side][first:] = prices[rows]
            joined[f"{side}_decimals"][first:] = quotes.price_decimals
            if not self._delay_ns:
                sizes = getattr(quotes, size)
                joined[size][first:] = 0 if sizes is None else sizes[rows] * (prices[rows] > 0)
        self._latest = joined[-1:].copy()
        return joined[:-1]

    def finish(self) -> Records:
        """The quote of the trades that follow the last quote."""
        return np.repeat(self._latest, len(self._trades_until(np.iinfo(np.int64).max)))

    def _trades_until(self, time_ns: int) -> NDArray[np.int64]:
        while self._trade_time <= time_ns and (piece := next(self._trades, None)) is not None:
            instants = piece["time_ns"] + self._delay_ns
            self._trade_time = _last_in_order(instants, self._trade_time, "trades")
            self._waiting = np.concatenate([self._waiting, instants])
        due = self._waiting.searchsorted(time_ns, "right")
        times, self._waiting = self._waiting[:due], self._waiting[due:].copy()
        return times


def _last_in_order(times: NDArray[np.int64], previous: int, what: str) -> int:
    if not len(times):
        return previous
    if times[0] < previous or (times[1:] < times[:-1]).any():
        raise ContentError(f"time runs backwards among the {what}")
    return int(times[-1])
