"""Trades and quotes as columns of numbers, from the cells of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import ContentError
from tickreturns.marketdata.feeds.common.chunks import MISSING
from tickreturns.marketdata.feeds.tables import cells
from tickreturns.marketdata.feeds.tables.cells import RowType
from tickreturns.marketdata.feeds.tables.columns import SIZES
from tickreturns.marketdata.feeds.tables.vendors import Vendor
from tickreturns.marketdata.reading.text.rows import SPARE, Ints, Rows
from tickreturns.orderbook.kinds import Kind

SIZE_DECIMALS = 9
QUOTE = ("bid", "ask")
_PRICES = ("price", *QUOTE)
_ON_PRICE_SCALE = (*_PRICES, "after")
_LARGEST = 2**63 - 1
_GLANCE = 64
_NEGATIVE_SIZE = (
    "is negative: if a minus marks a seller's order, name this column as the side too, with "
    "--columns side=NAME"
)


@dataclass(frozen=True)
class Events:
    """Columns of equal length. Prices share one scale, and shares have another.

    The sizes of quotes are floats, where a table has them.
    """

    columns: dict[str, NDArray[Any]]
    price_decimals: int
    size_decimals: int = 0

    def __len__(self) -> int:
        return len(self.columns["time_ns"])

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def part(self, at: slice | Ints) -> "Events":
        """The rows in a slice, which shares its memory with the whole, or at some positions."""
        columns = {
            name: values[at] if isinstance(at, slice) else values.take(at, mode="clip")
            for name, values in self.columns.items()
        }
        return Events(columns, self.price_decimals, self.size_decimals)

    def having(self, **columns: NDArray[Any]) -> "Events":
        """The same with further or other columns."""
        return replace(self, columns=self.columns | columns)

    def without(self, column: str) -> "Events":
        """The same less one column."""
        return replace(
            self, columns={name: x for name, x in self.columns.items() if name != column}
        )

    def trimmed(self) -> "Events":
        """The same with the fewest decimals, so that no symbol has those of another."""
        columns, scales = dict(self.columns), [self.price_decimals, self.size_decimals]
        for which, group in enumerate((_ON_PRICE_SCALE, ("shares",))):
            names = [name for name in group if name in columns]
            while scales[which] and not any(
                (columns[name][:end] % 10).any() for end in (_GLANCE, None) for name in names
            ):
                columns |= {name: columns[name] // 10 for name in names}
                scales[which] -= 1
        return Events(columns, *scales)


def joined(pieces: Sequence[Events]) -> Events:
    """Pieces of one session, end to end and on one scale."""
    if len(pieces) == 1:
        return pieces[0]
    if len({(piece.price_decimals, piece.size_decimals) for piece in pieces}) > 1:
        pieces = [piece.trimmed() for piece in pieces]
        prices = max(piece.price_decimals for piece in pieces)
        sizes = max(piece.size_decimals for piece in pieces)
        pieces = [widened(piece, prices, sizes) for piece in pieces]
    columns = {
        name: np.concatenate([piece.columns[name] for piece in pieces])
        for name in pieces[0].columns
    }
    return replace(pieces[0], columns=columns)


def widened(events: Events, price_decimals: int, size_decimals: int) -> Events:
    """The same events with more decimals."""
    shifts = dict.fromkeys(_ON_PRICE_SCALE, price_decimals - events.price_decimals)
    shifts["shares"] = size_decimals - events.size_decimals
    columns = dict(events.columns)
    for name in (name for name in columns if shifts.get(name)):
        if np.abs(columns[name]).max(initial=0) > _LARGEST // 10 ** shifts[name]:
            raise ContentError("its numbers do not fit in 18 digits when given the same decimals")
        columns[name] = columns[name] * 10 ** shifts[name]
    return Events(columns, price_decimals, size_decimals)


def trades_of(rows: Rows, vendor: Vendor, quoted: bool) -> Events:
    """Each row as a trade, with the quote before it if `quoted`."""
    names = _PRICES if quoted else ("price",)
    (price, *quote), decimals = rows.prices(names, optional=QUOTE)
    columns, size_decimals = _particulars(rows, vendor, price)
    columns |= {"price": price} | dict(zip(QUOTE, map(_side, quote), strict=False))
    return Events(columns | (_sizes(rows) if quoted else {}), decimals, size_decimals)


def quotes_of(rows: Rows, competing: bool) -> Events:
    """Each row as a quote. A side that cannot be traded on is empty, and the row "withdrawn".

    Among `competing` exchanges, one that crosses itself would spoil the best quote of all.
    """
    (bid, ask), decimals = rows.prices(QUOTE, optional=QUOTE)
    bid, ask = _side(bid), _side(ask)
    firm = (bid <= ask) | (ask == MISSING) if competing else np.ones(len(rows), np.bool_)
    if "mode" in rows:
        firm &= rows.coded("mode", cells.is_firm, np.bool_)
    if "cancelled" in rows:
        firm &= ~rows.coded("cancelled", cells.is_cancelled, np.bool_)
    columns, withdrawn = {"bid": bid, "ask": ask}, np.zeros(len(rows), np.bool_)
    for name in QUOTE:
        void, size = ~firm, f"{name}_size"
        if size in rows:
            void |= rows.integers(size, rounded=True, missing=1) == 0
        if (void := void & (columns[name] != MISSING)).any():
            columns[name] = np.where(void, MISSING, columns[name])
            withdrawn |= void
    return Events({**columns, **_sizes(rows), "withdrawn": withdrawn}, decimals)


def mixed_of(rows: Rows, vendor: Vendor) -> Events:
    """Rows of trades and of quotes. Without a column of types, a quote is a row without a price.

    "has_bid" and "has_ask" say where a side is given rather than blank, and "stands" whether it
    holds for the rows below.
    """
    if "type" in rows:
        types = rows.coded("type", cells.row_type, np.uint8)
    else:
        priceless = rows.coded("price", cells.is_blank, np.bool_)
        if "size" in rows:
            sized = ~rows.coded("size", cells.is_nothing, np.bool_)
            rows.require(~(priceless & sized), "price", "is missing, though the row has a size")
        types = np.where(priceless, RowType.QUOTE, RowType.TRADE)
    names = [name for name in _PRICES if name in rows]
    values, decimals = rows.prices(names, optional=names)
    columns: dict[str, NDArray[Any]] = dict(zip(names, values, strict=True))
    columns["is_trade"] = is_trade = types <= RowType.AUCTION
    columns["stands"] = ~is_trade | ("type" not in rows)
    for name, alone in zip(QUOTE, (RowType.BID, RowType.ASK), strict=True):
        source = name if name in rows else "price"
        given = np.ones(len(rows), np.bool_) if name in rows else types == alone
        zeros = np.flatnonzero(given & (columns[source] == 0))
        given[zeros] = ~(is_trade[zeros] | rows.take(zeros).coded(source, cells.is_blank, np.bool_))
        columns |= {name: _side(columns[source]), f"has_{name}": given}
    columns |= _sizes(rows)
    if "bid" not in rows and "size" in rows:  # a row of one side has its size where trades do
        own = rows.only("size", f"{SPARE}size").spare("size")
        columns |= {size: own * columns[f"has_{side}"] for size, side in SIZES.items()}
    if "price" not in rows:
        return Events(columns, decimals)
    particulars, size_decimals = _particulars(
        rows.where(is_trade), vendor, columns["price"][is_trade], optional=["size"]
    )
    for name, of_trades in particulars.items():
        columns[name] = np.zeros(len(rows), of_trades.dtype)
        columns[name][is_trade] = of_trades
    columns["kind"][types == RowType.AUCTION] = Kind.AUCTION
    return Events(columns, decimals, size_decimals)


def _particulars(
    rows: Rows, vendor: Vendor, price: Ints, optional: Sequence[str] = ()
) -> tuple[dict[str, NDArray[Any]], int]:
    """The shares, side and kind of trades, and the decimals of the shares."""
    if "size" in rows:
        (shares,), decimals = rows.decimals(["size"], optional=optional, round_at=SIZE_DECIMALS)
    else:
        shares, decimals = np.ones(len(rows), np.int64), 0
    side = np.zeros(len(rows), np.int8)
    if "sign" in rows:
        side, shares = np.sign(shares).astype(np.int8), np.abs(shares)
    rows.require(shares >= 0, "size", _NEGATIVE_SIZE)
    for role, read in (("side", cells.side), ("buyer_maker", cells.side_of_buyer_maker)):
        if role in rows:
            side = rows.coded(role, read, np.int8)
    kind = np.full(len(rows), Kind.VISIBLE, np.uint8)
    if "condition" in rows:
        kind = rows.coded("condition", vendor.condition, np.uint8)
    if "exchange" in rows and (off := vendor.off_exchange):
        away = rows.coded("exchange", lambda cell: vendor.exchange(cell) == off, np.bool_)
        kind[away] = Kind.OFF_EXCHANGE
    if "correction" in rows:
        kind[rows.integers("correction", missing=0) != 0] = Kind.IRREGULAR
    kind[(price <= 0) | (shares == 0)] = Kind.IRREGULAR
    return {"shares": shares, "side": side, "kind": kind}, decimals


def _sizes(rows: Rows) -> dict[str, NDArray[Any]]:
    given = any(SPARE + size in rows for size in SIZES)
    return {size: rows.spare(size) for size in SIZES if given}


def _side(prices: Ints) -> Ints:
    """A price that is not positive has no logarithm, and marks an empty side in most data."""
    return prices if prices.min(initial=MISSING) >= MISSING else np.maximum(prices, MISSING)
