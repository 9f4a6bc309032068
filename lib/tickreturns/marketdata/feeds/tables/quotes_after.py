"""Tables whose rows hold the quote after their trade, where the one before it is needed."""

import numpy as np

from tickreturns.marketdata.feeds.common.chunks import MISSING, SessionKey, quote_sum
from tickreturns.marketdata.feeds.tables.events import Events, joined


def at_one_quote_only(trades: Events) -> tuple[int, int]:
    """How many trades are at a best price of their own row alone, and of the row above alone."""
    price, bid, ask = trades["price"][1:], trades["bid"], trades["ask"]
    own = (price == bid[1:]) | (price == ask[1:])
    above = (price == bid[:-1]) | (price == ask[:-1])
    return int(np.count_nonzero(own & ~above)), int(np.count_nonzero(above & ~own))


class QuotesBefore:
    """Works out the quote before each trade from the quote after it."""

    def __init__(self, *, maker_side: bool) -> None:
        self._direction = -1 if maker_side else 1  # the sides themselves are reversed later
        self._last_rows: dict[SessionKey, Events] = {}

    def of(self, session: SessionKey, trades: Events) -> Events:
        """A session's next trades, with the quote before each and bid plus ask as "after".

        A trade takes the best price on the side that it hits, and leaves the other side alone.
        One that shows no side, or does not fit its own row, gets the quote of the row above.
        The sizes before a trade are not known.
        """
        earlier = [self._last_rows[session]] if session in self._last_rows else []
        rows = joined([*earlier, trades])
        self._last_rows[session] = rows.part(np.array([len(rows) - 1]))
        price, bid, ask = rows["price"], rows["bid"], rows["ask"]
        bid_above, ask_above = np.append(MISSING, bid[:-1]), np.append(MISSING, ask[:-1])
        at_ask = (price == ask) | (price == ask_above)
        at_bid = (price == bid) | (price == bid_above)
        side = rows["side"] * self._direction
        side = np.where(side == 0, at_ask.astype(np.int8) - at_bid, side)
        # A trade at the middle of a quote that stays has met a hidden order.
        side[(bid == bid_above) & (ask == ask_above) & (price - bid == ask - price)] = 0
        buys = (side > 0) & (bid < price) & (price <= ask)
        sells = (side < 0) & (bid <= price) & (price < ask) & (price > 0)
        rows = rows.without("bid_size").without("ask_size")
        rows = rows.having(
            bid=np.select([sells, buys], [price, bid], bid_above),
            ask=np.select([buys, sells], [price, ask], ask_above),
            after=quote_sum(bid, ask),
        )
        return rows.part(slice(len(earlier), None))
