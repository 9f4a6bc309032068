"""How tickers are spelt."""

import unicodedata
from collections.abc import Iterable

from tickreturns.errors import TickReturnsError

SIMULATED_TICKER = "SIM"


def normalize(ticker: str) -> str:
    """The one spelling under which a symbol is stored and looked up."""
    return unicodedata.normalize("NFC", ticker.strip().upper())


def parse(tickers: str | Iterable[str]) -> tuple[str, ...]:
    """Split "A,B" or a list into distinct normalized tickers, in the order given."""
    parts = tickers.split(",") if isinstance(tickers, str) else tickers
    names = tuple(dict.fromkeys(name for name in map(normalize, parts) if name))
    if not names:
        raise TickReturnsError("no ticker given: name one, or several as A,B")
    return names
