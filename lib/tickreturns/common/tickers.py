"""How tickers are spelt."""

import re
import unicodedata
from collections.abc import Iterable

from tickreturns.common.arguments import describe
from tickreturns.common.errors import TickReturnsError

SIMULATED_TICKER = "SIM"
# On the US tape a small letter marks another security: preferred, rights or when issued.
_MARKED = re.compile(r"(?P<root>[A-Z]{1,4}(\.[A-Z])?)(?P<marks>(p[A-Z]?)?r?w?)")
_MARKS = str.maketrans({"p": "PR", "r": "RT", "w": "WI"})
_FIFTH_LETTER = re.compile(r"([A-Z]{4})(\.?)([A-Z])")


def normalize(ticker: str) -> str:
    """The one spelling under which a symbol is stored and looked up: IBM, and T.PRC for TpC."""
    if not isinstance(ticker, str):
        raise TickReturnsError(f"a ticker must be text, not {describe(ticker)}")
    ticker = ticker.strip()
    if (match := _MARKED.fullmatch(ticker)) and match["marks"]:
        ticker = f"{match['root']}.{match['marks'].translate(_MARKS)}"
    return unicodedata.normalize("NFC", ticker.upper())


def unmarked(ticker: str) -> str:
    """TPC for T.PRC: releases up to 1.1 stored TpC in upper case alone."""
    if not (match := re.fullmatch(r"(.+)\.(PR[A-Z]??)?(RT)?(WI)?", ticker)):
        return ticker
    preferred = f"P{match[2][2:]}" if match[2] else ""
    return match[1] + preferred + (match[3] or "")[:1] + (match[4] or "")[:1]


def other_spelling(ticker: str) -> str | None:
    """GOOG.L for GOOGL, and the reverse: TAQ keeps a Nasdaq symbol's fifth letter apart."""
    if not (match := _FIFTH_LETTER.fullmatch(ticker)):
        return None
    return f"{match[1]}{'' if match[2] else '.'}{match[3]}"


def parse(tickers: str | Iterable[str]) -> tuple[str, ...]:
    """Split "A,B" or a list into distinct normalized tickers, in the order given."""
    parts = tickers.split(",") if isinstance(tickers, str) else tickers
    if not isinstance(parts, Iterable):
        parts = [parts]  # for normalize to refuse
    names = tuple(dict.fromkeys(name for name in map(normalize, parts) if name))
    if not names:
        raise TickReturnsError("no ticker given: name one, or several as A,B")
    return names
