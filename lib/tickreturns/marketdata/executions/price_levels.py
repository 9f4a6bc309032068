"""A change of price level between a ticker's sessions, as a split makes."""

from dataclasses import replace

import numpy as np

from tickreturns.marketdata.executions.session import Flag, Session, SessionInfo
from tickreturns.orderbook.kinds import Kind

PRICE_LEVEL = "price-level"
NEW_LEVEL = 1.3  # a factor just short of a split of four for three
_SAMPLE = 200  # executions, whose median price is a session's level


class PriceLevels:
    """Flags each session whose price is far from that of its ticker's session before."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[SessionInfo, float]] = {}

    def compared(self, session: Session) -> Session:
        """The session, flagged or not. Each ticker's are to be given by date."""
        info, sample = session.info, slice(None, None, len(session.price) // _SAMPLE + 1)
        flags = [flag for flag in info.flags if flag.name != PRICE_LEVEL]
        prices = np.sort(session.price[sample][session.kind[sample] == Kind.VISIBLE.value])
        if len(prices) and (level := int(prices[len(prices) // 2]) / 10**info.price_decimals) > 0:
            earlier, before = self._latest.get(info.ticker, (info, level))
            self._latest[info.ticker] = info, level
            if earlier.date < info.date and max(level / before, before / level) >= NEW_LEVEL:
                flags.append(
                    Flag(
                        PRICE_LEVEL,
                        f"The price of {info.ticker} goes from {_short(before)} on {earlier.date} "
                        f"to {_short(level)} on {info.date}.",
                        "After a split or so large a move, a step of one tick is another return, "
                        "which can pass for a change of liquidity.",
                        "Analyse the dates before and after it apart, with --dates.",
                    )
                )
        if tuple(flags) == info.flags:
            return session
        return replace(session, info=replace(info, flags=tuple(flags)))


def _short(price: float) -> str:
    """Four significant digits, without an exponent."""
    return np.format_float_positional(price, 4, fractional=False, trim="-")
