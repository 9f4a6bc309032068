"""The best quote, from rows that each give only a part of it."""

import numpy as np

from tickreturns.feeds.common.chunks import MISSING, SessionKey
from tickreturns.feeds.tables.ticks import QUOTE, Ticks, joined

_NO_ASK = np.iinfo(np.int64).max


class Standing:
    """The quote rows that still hold in each session, from one piece of it to the next."""

    def __init__(self) -> None:
        self._rows: dict[SessionKey, Ticks] = {}

    def across_exchanges(self, session: SessionKey, own: Ticks) -> Ticks:
        """After each exchange's own quote, the best of all exchanges' latest."""
        ticks, carried = self._resumed(session, own)
        bid, ask = np.full(len(ticks), MISSING), np.full(len(ticks), _NO_ASK)
        asks = np.where(ticks["ask"] == MISSING, _NO_ASK, ticks["ask"])
        latest = []
        for venue in np.flatnonzero(np.bincount(ticks["venue"])):
            at = np.flatnonzero(ticks["venue"] == venue)
            lasting = np.diff(at, append=len(ticks))
            np.maximum(bid[at[0] :], ticks["bid"][at].repeat(lasting), out=bid[at[0] :])
            np.minimum(ask[at[0] :], asks[at].repeat(lasting), out=ask[at[0] :])
            latest.append(at[-1])
        ask[ask == _NO_ASK] = MISSING
        self._rows[session] = ticks.part(np.array(latest))
        return ticks.having(bid=bid, ask=ask).part(slice(carried, None))

    def in_file_order(self, session: SessionKey, mixed: Ticks) -> Ticks:
        """On each row, a blank side as the quote rows above it left it."""
        ticks, carried = self._resumed(session, mixed)
        sides, latest = {}, []
        for name in QUOTE:
            given = ticks[f"has_{name}"]
            setting = np.where(given & ~ticks["is_trade"], np.arange(len(ticks)), -1)
            last = np.maximum.accumulate(setting)
            standing = np.where(last < 0, MISSING, ticks[name][last])
            sides[name] = np.where(given, ticks[name], standing)
            latest.append(max(last[-1], 0))
        self._rows[session] = ticks.part(np.unique(latest))
        return ticks.having(**sides).part(slice(carried, None))

    def _resumed(self, session: SessionKey, ticks: Ticks) -> tuple[Ticks, int]:
        earlier = self._rows.get(session)
        return (ticks, 0) if earlier is None else (joined([earlier, ticks]), len(earlier))
