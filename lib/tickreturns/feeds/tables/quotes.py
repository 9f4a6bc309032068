"""The best quote, from rows that each give only a part of it."""

import numpy as np

from tickreturns.feeds.common.chunks import MISSING, SessionKey
from tickreturns.feeds.tables.events import QUOTE, Events, joined

_NO_ASK = np.iinfo(np.int64).max


class Standing:
    """The quote rows that still hold in each session, from one piece of it to the next."""

    def __init__(self) -> None:
        self._rows: dict[SessionKey, Events] = {}

    def across_exchanges(self, session: SessionKey, own: Events) -> Events:
        """After each exchange's own quote, the best of all exchanges' latest."""
        events, carried = self._resumed(session, own)
        bid, ask = np.full(len(events), MISSING), np.full(len(events), _NO_ASK)
        asks = np.where(events["ask"] == MISSING, _NO_ASK, events["ask"])
        latest = []
        for venue in np.flatnonzero(np.bincount(events["venue"])):
            at = np.flatnonzero(events["venue"] == venue)
            lasting = np.diff(at, append=len(events))
            np.maximum(bid[at[0] :], events["bid"][at].repeat(lasting), out=bid[at[0] :])
            np.minimum(ask[at[0] :], asks[at].repeat(lasting), out=ask[at[0] :])
            latest.append(at[-1])
        ask[ask == _NO_ASK] = MISSING
        self._rows[session] = events.part(np.array(latest))
        return events.having(bid=bid, ask=ask).part(slice(carried, None))

    def in_file_order(self, session: SessionKey, mixed: Events) -> Events:
        """On each row, a blank side as the quote rows above it left it."""
        events, carried = self._resumed(session, mixed)
        sides, latest = {}, []
        for name in QUOTE:
            given = events[f"has_{name}"]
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
