"""From the rows of tables to trades and quotes."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tickreturns.errors import TickReturnsError
from tickreturns.feeds.common.chunks import (
    MISSING,
    Chunk,
    OtherSymbols,
    Quotes,
    SessionKey,
    Tally,
    Trades,
)
from tickreturns.feeds.common.partners import QuoteCover
from tickreturns.feeds.kinds import Kind
from tickreturns.feeds.tables import cells
from tickreturns.feeds.tables.inputs import Table
from tickreturns.feeds.tables.sessions import Sorter
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.text.rows import Ints, Rows

SIZE_DECIMALS = 9
NO_SIZE = "trades given size 1, as the table has no size column"
NO_SIDE = "trades without a side"
NO_TRADES = "quotes skipped, of a symbol and date without trades"
_QUOTE = ("bid", "ask")


def read_tables(trades: Table, quotes: Table | None, options: ReadOptions) -> Iterator[Chunk]:
    """The chunks of a table of trades with its quotes in it, or in a second table."""
    if not trades.columns.has_trades:
        raise TickReturnsError(
            f"{trades.name}: it has no price column: name it with --columns price=NAME"
        )
    if not (quotes or trades).columns.has_quotes:
        raise TickReturnsError(
            f"{(quotes or trades).name}: it has no bid and ask columns: name them with "
            "--columns bid=NAME,ask=NAME"
        )
    sorter, cover = Sorter(trades, options), QuoteCover()
    for session, rows, time_ns in sorter.split(trades):
        chunk = _trades(session, rows, time_ns, quoted=quotes is None)
        cover.add_trades(chunk)
        yield chunk
        unsigned = int(np.count_nonzero(chunk.side == 0)) if "side" in rows else 0
        if notices := +Counter({NO_SIDE: unsigned, NO_SIZE: len(rows) * ("size" not in rows)}):
            yield Tally(session, notices=notices)
    notices = trades.notices
    if quotes and cover:
        unused = used = 0
        for session, rows, time_ns in sorter.split(quotes):
            if session not in cover:
                unused += len(rows)
                continue
            (bid, ask), decimals = rows.decimals(_QUOTE, optional=_QUOTE)
            best = Quotes(session, time_ns, _side(bid), _side(ask), decimals)
            cover.add_quotes(best, rows.place(-1))
            used += len(rows)
            yield best
        if not used:
            raise TickReturnsError(
                f"{quotes.name}: it has no quote for any symbol and date in {trades.name}"
            )
        cover.check()
        notices = notices + quotes.notices + Counter({NO_TRADES: unused})
    yield Tally(None, notices=notices)
    yield OtherSymbols(sorted(sorter.skipped))


def _trades(session: SessionKey, rows: Rows, time_ns: Ints, quoted: bool) -> Trades:
    (price, *quote), decimals = rows.decimals(
        ("price", *_QUOTE) if quoted else ("price",), optional=_QUOTE
    )
    shares, size_decimals = np.ones(len(rows), np.int64), 0
    if "size" in rows:
        (shares,), size_decimals = rows.decimals(["size"], round_at=SIZE_DECIMALS)
        rows.require(shares >= 0, "size", "is negative")
    kind = cells.kinds(rows)
    kind[(price <= 0) | (shares == 0)] = Kind.IRREGULAR
    bid, ask = map(_side, quote) if quoted else (None, None)
    return Trades(
        session, time_ns, price, shares, cells.sides(rows), kind, decimals, size_decimals, bid, ask
    )


def _side(prices: Ints) -> Ints:
    """A price that is not positive has no logarithm, and marks an empty side in most data."""
    return np.maximum(prices, MISSING)
