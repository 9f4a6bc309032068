"""How tickers are spelt."""

import re
import unicodedata
from collections.abc import Iterable

from tickreturns.errors import TickReturnsError

SIMULATED_TICKER = "SIM"
_FIFTH_LETTER = re.compile(r"([A-Z]{4})(\.?)([A-Z])")


def normalize(ticker: str) -> str:
    """The one spelling under which a symbol is stored and looked up."""
    return unicodedata.normalize("NFC", ticker.strip().upper())


def other_spelling(ticker: str) -> str | None:
    """GOOG.L for GOOGL, and the reverse: TAQ keeps a Nasdaq symbol's fifth letter apart."""
    if not (match := _FIFTH_LETTER.fullmatch(ticker)):
        return None
    return f"{match[1]}{'' if match[2] else '.'}{match[3]}"


def parse(tickers: str | Iterable[str]) -> tuple[str, ...]:
    """Split "A,B" or a list into distinct normalized tickers, in the order given."""
    parts = tickers.split(",") if isinstance(tickers, str) else tickers
    names = tuple(dict.fromkeys(name for name in map(normalize, parts) if name))
    if not names:
        raise TickReturnsError("no ticker given: name one, or several as A,B")
    return names
