"""Tables whose rows hold the quote after their trade, where the one before it is needed."""

import numpy as np

from tickreturns.marketdata.feeds.common.chunks import MISSING, SessionKey, quote_sum
from tickreturns.marketdata.feeds.tables.events import QUOTE, Events, joined


def at_one_quote_only(trades: Events) -> tuple[int, int]:
    """How many trades are at a best price of their own row alone, and of the row above alone."""
    price, bid, ask = trades["price"][1:], trades["bid"], trades["ask"]
    own = (price == bid[1:]) | (price == ask[1:])
    above = (price == bid[:-1]) | (price == ask[:-1])
    return int(np.count_nonzero(own & ~above)), int(np.count_nonzero(above & ~own))


class QuotesBefore:
    """Works out the quote before each trade from the quote after it."""

    def __init__(self) -> None:
        self._last_rows: dict[SessionKey, Events] = {}

    def of(self, session: SessionKey, trades: Events) -> Events:
        """A session's next trades, with the quote before each and the sum of the one "after".

        A trade takes the best price on the side that it hits, and leaves the other side alone.
        One without a side gets the quote of the row above. The sizes before are not known.
        """
        earlier = [self._last_rows[session]] if session in self._last_rows else []
        rows = joined([*earlier, trades])
        self._last_rows[session] = rows.part(np.array([len(rows) - 1]))
        quote = {"after": quote_sum(rows["bid"], rows["ask"])}
        for name, hitting_side in zip(QUOTE, (-1, 1), strict=True):
            quote[name] = np.select(
                [rows["side"] == hitting_side, rows["side"] == -hitting_side],
                [np.maximum(rows["price"], MISSING), rows[name]],
                np.append(MISSING, rows[name][:-1]),
            )
        rows = rows.without("bid_size").without("ask_size").having(**quote)
        return rows.part(slice(len(earlier), None))
