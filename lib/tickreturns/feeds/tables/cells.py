"""What the words in a table's symbol, side and condition columns mean."""

import numpy as np
from numpy.typing import NDArray

from tickreturns import tickers
from tickreturns.feeds.kinds import Kind
from tickreturns.reading.text.rows import Ints, Rows
from tickreturns.reading.text.spelling import MISSING_WORDS

_SIDES = {
    **dict.fromkeys(("buy", "b", "buyer", "1", "+1", "1.0"), 1),
    **dict.fromkeys(("sell", "s", "seller", "-1", "-1.0"), -1),
    **dict.fromkeys(("unknown", "n", "0", "0.0", *MISSING_WORDS), 0),
}
_ORDINARY_CONDITIONS = set("@ EFI")  # regular, automatic, sweep, odd lot
_AUCTION_CONDITIONS = set("O56")  # opening, reopening, closing


def symbols(rows: Rows) -> tuple[Ints, list[str]]:
    """Each row's index into a list of tickers, which may repeat. TAQ's BRK and B give BRK.B."""
    codes, roots = rows.labels("symbol", ticker)
    if "suffix" not in rows:
        return codes.astype(np.int64), roots
    suffix_codes, suffixes = rows.labels("suffix", _suffix)
    pairs, paired = np.unique(
        codes.astype(np.int64) * len(suffixes) + suffix_codes, return_inverse=True
    )
    return paired, [roots[pair // len(suffixes)] + suffixes[pair % len(suffixes)] for pair in pairs]


def sides(rows: Rows) -> NDArray[np.int8]:
    """The aggressor of each trade, or 0."""
    side = rows.coded("side", _side) if "side" in rows else np.zeros(len(rows))
    return side.astype(np.int8)


def kinds(rows: Rows) -> NDArray[np.uint8]:
    """Each trade's kind, by whichever of TAQ's columns the table has."""
    kind = np.full(len(rows), Kind.VISIBLE, np.uint8)
    if "condition" in rows:
        kind[:] = rows.coded("condition", _kind_of_condition)
    if "exchange" in rows:
        kind[rows.coded("exchange", lambda code: code.upper() == "D") == 1] = Kind.OFF_EXCHANGE
    if "correction" in rows:
        kind[rows.integers("correction") != 0] = Kind.IRREGULAR
    return kind


def ticker(cell: str) -> str:
    """A symbol as it is stored; a ValueError states why a cell is not one."""
    if not cell:
        raise ValueError("is empty, where a symbol is needed")
    if not cell.isprintable() or "\ufffd" in cell:
        raise ValueError("has a control character, so it is not a symbol")
    return tickers.normalize(cell)


def _suffix(cell: str) -> str:
    return "" if cell.lower() in MISSING_WORDS else f".{ticker(cell)}"


def _side(cell: str) -> int:
    if cell.lower() not in _SIDES:
        raise ValueError(
            "is not the aggressor's side (buy, sell, B, S, 1, -1 or empty); "
            "to infer signs from the quotes instead, give --columns side="
        )
    return _SIDES[cell.lower()]


def _kind_of_condition(cell: str) -> Kind:
    codes = set() if cell.lower() in MISSING_WORDS - {"."} else set(cell.upper())
    if not all(code in "@ " or (code.isascii() and code.isalnum()) for code in codes):
        raise ValueError("is not a list of sale conditions")
    if codes & _AUCTION_CONDITIONS:
        return Kind.AUCTION
    return Kind.VISIBLE if codes <= _ORDINARY_CONDITIONS else Kind.IRREGULAR
