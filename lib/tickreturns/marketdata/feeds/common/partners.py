"""Formats that come as two files: finding the other one, and checking that the two agree."""

import re
from collections.abc import Callable, Collection
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.common.chunks import Quotes, SessionKey, Trades
from tickreturns.marketdata.reading.days import SECOND_NS
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source
from tickreturns.orderbook.kinds import Kind

ALL_EXCHANGES = "all exchanges"
OTHER_EXCHANGES = "rows of other exchanges skipped"
BEST_OF_ALL = "--exchange chose among the trades only: the quotes are not given by exchange"

_EXTENSIONS = re.compile(r"(\.(csv|tsv|txt|parquet|pq))+$", re.IGNORECASE)
_TRADES_PAST_QUOTES = 100
_SECONDS_PAST_QUOTES = 60


class NoSymbolError(TickReturnsError):
    """Neither the data nor --ticker names the symbol."""


def stem(source: Source) -> str:
    """The file's name in lower case, without its extensions."""
    return _stem(source.plain_name)


@lru_cache(maxsize=1 << 16)  # asked of every file in a folder, for each pair in it
def _stem(name: str) -> str:
    return _EXTENSIONS.sub("", name).lower()


def only_ticker(name: str, options: ReadOptions, advice: str = "") -> str:
    """The ticker of a file that does not name its own."""
    if len(options.tickers) != 1:
        raise NoSymbolError(f"{name}: it does not name its symbol: give one with --ticker{advice}")
    return options.tickers[0]


def absent_exchange(wanted: str, seen: Collection[str]) -> str:
    """The words for an --exchange that none of the trades is on."""
    names = ", ".join(repr(name[:20]) for name in sorted(seen)[:30])
    return f"it has no trade on the exchange {wanted!r}, only on {names}"


def given_partner(source: Source, options: ReadOptions) -> Source | None:
    """The file that --partner names, unless that is this very file."""
    if options.partner is None or options.partner.resolve() == source.path.resolve():
        return None
    return Source(options.partner)


def find_partner(source: Source, matches: Callable[[Source], bool]) -> Source | None:
    """The one file beside `source` that matches; of several, the one packed the same way."""
    found = [other for other in source.siblings() if matches(other)]
    return one_of(source, found) if found else None


def one_of(source: Source, found: list[Source]) -> Source:
    """Of the files that could be a source's partner, the one packed the same way."""
    if len(found) > 1:
        found = [other for other in found if _packing(other) == _packing(source)] or found
    if len(found) > 1:
        names = " and ".join(repr(other.name) for other in found[:2])
        raise source.error(f"both {names} could be its partner: choose with --partner")
    return Source(found[0].path, found[0].member)


def _packing(source: Source) -> str:
    return source.name.lower().removeprefix(stem(source))


class QuoteCover:
    """Notices a quote file that stops while trading goes on, as one cut at a line end does."""

    def __init__(self, shift_ns: int) -> None:
        self._shift_ns = shift_ns
        self._last_trades: dict[SessionKey, NDArray[np.int64]] = {}
        self._last_quotes: dict[SessionKey, tuple[int, str]] = {}

    def __len__(self) -> int:
        return len(self._last_trades)

    def __contains__(self, session: SessionKey) -> bool:
        return session in self._last_trades

    def add_trades(self, trades: Trades) -> None:
        """Remember the latest visible trades of a session."""
        earlier = self._last_trades.get(trades.session, trades.time_ns[:0])
        times = np.concatenate([earlier, trades.time_ns[trades.kind == Kind.VISIBLE]])
        self._last_trades[trades.session] = times[-_TRADES_PAST_QUOTES:].copy()

    def add_quotes(self, quotes: Quotes, place: str) -> None:
        """Remember the latest quote of a session, and its file and line."""
        self._last_quotes[quotes.session] = (int(quotes.time_ns[-1]) + self._shift_ns, place)

    def check(self) -> None:
        """Refuse the quotes if many trades come long after the last one."""
        for session, (last, place) in self._last_quotes.items():
            times = self._last_trades[session]
            late = np.count_nonzero(times > last + _SECONDS_PAST_QUOTES * SECOND_NS)
            if late == _TRADES_PAST_QUOTES:
                raise TickReturnsError(
                    f"{place}: the quotes of {session.ticker!r} on {session.date} end here, "
                    f"{(times[-1] - last) // SECOND_NS:,} seconds before its trades do, "
                    "so they look truncated; if instead their clock is behind, give "
                    "--shift-quotes SECONDS"
                )
