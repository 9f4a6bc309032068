"""The best quote and its size, from rows that each give only a part of it."""

import datetime as dt

import numpy as np
from numpy.typing import NDArray

from tickreturns.marketdata.feeds.common.chunks import MISSING, SessionKey
from tickreturns.marketdata.feeds.tables.columns import SIZES
from tickreturns.marketdata.feeds.tables.events import QUOTE, Events, joined
from tickreturns.marketdata.reading.text.rows import Ints

_NO_ASK = np.iinfo(np.int64).max
_UNKNOWN_SIZE = 1e300  # outweighs any sum of others
_ROUND_LOT = 100
_END_OF_LOTS = dt.date(2025, 11, 3)  # since then the US tape gives shares


class StandingQuotes:
    """The quote rows that still hold in each session, from one piece of it to the next."""

    def __init__(self) -> None:
        self._rows: dict[SessionKey, Events] = {}

    def across_exchanges(self, session: SessionKey, own: Events) -> Events:
        """After each exchange's own quote, the best of all exchanges' latest, and all its size."""
        events, carried = self._resumed(session, own)
        bid, ask = np.full(len(events), MISSING), np.full(len(events), _NO_ASK)
        asks = np.where(events["ask"] == MISSING, _NO_ASK, events["ask"])
        venues = []
        for venue in np.flatnonzero(np.bincount(events["venue"])):
            at = np.flatnonzero(events["venue"] == venue)
            lasting = np.diff(at, append=len(events))
            np.maximum(bid[at[0] :], events["bid"][at].repeat(lasting), out=bid[at[0] :])
            np.minimum(ask[at[0] :], asks[at].repeat(lasting), out=ask[at[0] :])
            venues.append((at, lasting))
        ask[ask == _NO_ASK] = MISSING
        self._rows[session] = events.part(np.array([at[-1] for at, _ in venues]))
        best = {"bid": bid, "ask": ask}
        for size, side in SIZES.items() if "bid_size" in events.columns else ():
            best[size] = _size_at(best[side], events[side], events[size], venues)
        return events.having(**best).part(slice(carried, None))

    def in_file_order(self, session: SessionKey, mixed: Events) -> Events:
        """On each row, a blank side as the quote rows above it left it. A size may come alone."""
        events, carried = self._resumed(session, mixed)
        givens = {side: events[f"has_{side}"] for side in QUOTE}
        if "bid_size" in events.columns:
            givens |= {size: givens[side] | (events[size] > 0) for size, side in SIZES.items()}
        sides, latest = {}, []
        for name, given in givens.items():
            setting = np.where(given & events["stands"], np.arange(len(events)), -1)
            last = np.maximum.accumulate(setting)
            standing = np.where(last < 0, MISSING, events[name][last])
            sides[name] = np.where(given, events[name], standing)
            latest.append(max(last[-1], 0))
        self._rows[session] = events.part(np.unique(latest))
        return events.having(**sides).part(slice(carried, None))

    def _resumed(self, session: SessionKey, events: Events) -> tuple[Events, int]:
        earlier = self._rows.get(session)
        return (events, 0) if earlier is None else (joined([earlier, events]), len(earlier))


def _size_at(
    best: Ints, prices: Ints, sizes: NDArray[np.float64], venues: list[tuple[Ints, Ints]]
) -> NDArray[np.float64]:
    """The sizes of all exchanges that stand at the best price, or 0 if one of them is unknown."""
    total = np.zeros(len(best))
    sizes = np.where(sizes > 0, sizes, -_UNKNOWN_SIZE)
    for at, lasting in venues:
        standing = sizes[at].repeat(lasting)
        standing *= prices[at].repeat(lasting) == best[at[0] :]
        total[at[0] :] += standing
    return np.maximum(total, 0)


class Lots:
    """Turns the US tape's round lots into shares."""

    def __init__(self) -> None:
        self._factors: dict[SessionKey, int] = {}

    def in_shares(self, session: SessionKey, events: Events) -> Events:
        """Some vendors have done so already, which shows in sizes that are mostly hundreds."""
        if session.date >= _END_OF_LOTS or "bid_size" not in events.columns:
            return events
        if session not in self._factors:
            sizes = np.concatenate([events[size] for size in SIZES])
            if not len(sizes := sizes[sizes > 0]):
                return events
            self._factors[session] = 1 if np.mean(sizes % _ROUND_LOT == 0) > 0.5 else _ROUND_LOT
        return events.having(**{size: events[size] * self._factors[session] for size in SIZES})
