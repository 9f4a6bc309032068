"""QuantConnect Lean ticks of US equities: a trade file and a quote file for each day."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from tickreturns.marketdata.feeds.common import partners
from tickreturns.marketdata.feeds.common.chunks import (
    UNCHANGED,
    Chunk,
    Note,
    OtherSymbols,
    Quotes,
    SessionKey,
    Tally,
    Trades,
)
from tickreturns.marketdata.feeds.common.feed import Feed
from tickreturns.marketdata.reading.days import DAY_NS
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source
from tickreturns.marketdata.reading.text.delimited import (
    DelimitedFile,
    headerless_file,
    opening_lines,
)
from tickreturns.marketdata.reading.text.layout import by_numbers
from tickreturns.marketdata.reading.text.rows import SPARE, Clock, Flags, Ints, Rows
from tickreturns.marketdata.reading.text.spelling import column_key
from tickreturns.orderbook.kinds import Kind

PRICE_DECIMALS = 4
SUSPICIOUS_QUOTES = "suspicious quotes skipped"

# 20131007_trade.zip holds 20131007_ibm_Trade_Tick.csv.
_NAME = re.compile(r"(\d{8})_(?:(trade|quote)|(.+)_(trade|quote)_tick)")
_TICKER_FOLDER = re.compile(r"[a-z][a-z0-9.]{0,5}")
_TIME = (0, "time|timestamp|ms|milliseconds")
_TRADE = {
    "time": _TIME,
    "price": (1, "(trade)?(price|sale)"),
    "size": (2, "(trade)?(size|quantity|volume)"),
    "exchange": (3, "exchange"),
    "condition": (4, "(sale|trade)*conditions?"),
    "suspicious": (5, "suspicious"),
}
_QUOTE = {
    "time": _TIME,
    "bid": (1, "bid(price|sale)?"),
    "ask": (3, "ask(price|sale)?"),
    "suspicious": (7, "suspicious"),
    f"{SPARE}bid_size": (2, "bid(size|quantity|volume)"),
    f"{SPARE}ask_size": (4, "ask(size|quantity|volume)"),
}
# Regular, sweep, automatic, exempt, odd lot.
_ORDINARY_FLAGS = 0x1 | 0x20 | 0x10000000 | 0x20000000 | 0x80000000
_AUCTION_FLAGS = 0x40 | 0x80 | 0x100  # opening, closing, reopening
_AS_A_NUMBER = r"\.0$|(?<=\d)[,. ](?=\d{3}\b)"  # what a spreadsheet adds to flags without a letter


def _recognizes(source: Source, options: ReadOptions) -> bool:
    if not _NAME.fullmatch(partners.stem(source)):
        return False
    # Other tables have such names too; Lean's rows end in a flag, and name no symbol.
    layout = by_numbers(opening_lines(source, options))
    if layout is None or layout.header is None:
        return not source.head().startswith(b"PAR1")
    return layout.sample[0][layout.width - 1].strip() in ("0", "1") and not any(
        column_key(name) in ("symbol", "symroot", "side") for name in layout.header
    )


def _gather(source: Source, options: ReadOptions) -> tuple[Source, ...]:
    stem = partners.stem(source)
    name = _NAME.fullmatch(stem)
    own, other = ("quote", "trade") if name and "quote" in name.groups() else ("trade", "quote")
    wanted = other.join(stem.rsplit(own, 1))
    partner = partners.given_partner(source, options) or partners.find_partner(
        source, lambda near: bool(name) and partners.stem(near) == wanted
    )
    if partner is None:
        raise source.error(f"its {other} file is not beside it: put it there, or give --partner")
    return (source, partner) if own == "trade" else (partner, source)


def _read(job: Job) -> Iterator[Chunk]:
    trade_source, quote_source = job.sources
    session = _session(trade_source, quote_source, job.options)
    if not job.options.wants(session.ticker):
        yield OtherSymbols([session.ticker])
        return
    cover = partners.QuoteCover(job.options.quote_shift_ns)

    trade_file, clock = _open(job, trade_source, "trade", _TRADE, 6), Clock()
    exchange, exchanges = (job.options.exchange or "").upper(), set()
    for rows in trade_file:
        if exchange:
            codes, names = rows.labels("exchange", str.upper)
            exchanges.update(names)
            keep = (np.array(names) == exchange)[codes]
            trade_file.notices[partners.OTHER_EXCHANGES] += int((~keep).sum())
            rows = rows.where(keep)
        trades = _trades(rows, session, clock)
        cover.add_trades(trades)
        yield trades
    if exchange:
        if exchange not in exchanges:
            raise trade_source.error(partners.absent_exchange(exchange, exchanges))
        yield Note(partners.BEST_OF_ALL)

    quote_file, clock = _open(job, quote_source, "quote", _QUOTE, 8), Clock()
    skipped = 0
    for every_row in quote_file:
        rows = every_row.where(~_suspicious(every_row))
        skipped += len(every_row) - len(rows)
        if rows:
            quotes = _quotes(rows, session, clock)
            cover.add_quotes(quotes, rows.place(-1))
            yield quotes
    cover.check()
    notices = trade_file.notices + quote_file.notices
    yield Tally(session, skipped, {**notices, SUSPICIOUS_QUOTES: skipped} if skipped else notices)


def _open(
    job: Job, source: Source, what: str, columns: Mapping[str, tuple[int, str]], width: int
) -> DelimitedFile:
    numeric = {name for name in columns if SPARE not in name} - {"exchange", "condition"}
    return headerless_file(job, source, f"a Lean equity {what} tick", columns, width, numeric)


def _trades(rows: Rows, session: SessionKey, clock: Clock) -> Trades:
    suspicious = _suspicious(rows)
    time_ns = _times(rows, clock)
    (price,), decimals = rows.decimals(["price"])
    (shares,), size_decimals = rows.decimals(["size"])
    rows.require(price >= 0, "price", "is negative")
    rows.require(shares >= 0, "size", "is negative")
    kind = rows.coded("condition", _kind_of_condition).astype(np.uint8)
    kind[rows.coded("exchange", _is_off_exchange) == 1] = Kind.OFF_EXCHANGE
    kind[suspicious | (price == 0)] = Kind.IRREGULAR
    side = np.zeros(len(rows), np.int8)
    return Trades(
        session, time_ns, price, shares, side, kind, PRICE_DECIMALS + decimals, size_decimals
    )


def _quotes(rows: Rows, session: SessionKey, clock: Clock) -> Quotes:
    time_ns = _times(rows, clock)
    (bid, ask), decimals = rows.decimals(["bid", "ask"])
    rows.require(bid >= 0, "bid", "is negative")
    rows.require(ask >= 0, "ask", "is negative")
    bid, ask = (side + UNCHANGED * (side == 0).view(np.int8) for side in (bid, ask))
    sizes = rows.spare("bid_size"), rows.spare("ask_size")
    return Quotes(session, time_ns, bid, ask, PRICE_DECIMALS + decimals, *sizes)


def _times(rows: Rows, clock: Clock) -> Ints:
    time_ns = rows.integers("time", 6, rounded=True)
    rows.require((time_ns >= 0) & (time_ns < DAY_NS), "time", "is not milliseconds since midnight")
    clock.advance(rows, "time", time_ns)
    return time_ns


def _suspicious(rows: Rows) -> Flags:
    flag = rows.integers("suspicious")
    cause = "is neither 0 nor 1: only ticks can be read, not bars"
    rows.require((flag == 0) | (flag == 1), "suspicious", cause)
    return flag == 1


def _is_off_exchange(exchange: str) -> bool:
    if not re.fullmatch("[A-Za-z_]*", exchange):
        raise ValueError("is not an exchange's letter")
    return exchange.upper() == "D"


def _kind_of_condition(condition: str) -> Kind:
    digits = re.fullmatch(r"[0-9a-fA-F]{0,16}", re.sub(_AS_A_NUMBER, "", condition))
    if not digits:
        raise ValueError("is not hexadecimal flags")
    flags = int(digits[0] or "0", 16)
    if flags & _AUCTION_FLAGS:
        return Kind.AUCTION
    return Kind.IRREGULAR if flags & ~_ORDINARY_FLAGS else Kind.VISIBLE


def _session(trades: Source, quotes: Source, options: ReadOptions) -> SessionKey:
    (day, ticker), (quote_day, quote_ticker) = _day_and_ticker(trades), _day_and_ticker(quotes)
    for ours, theirs in ((day, quote_day), (ticker, quote_ticker)):
        if ours and theirs and ours != theirs:
            raise trades.error(f"it is of {ours!r}, but its partner {quotes} is of {theirs!r}")
    if not ticker and _TICKER_FOLDER.fullmatch(trades.folder_name):
        ticker = trades.folder_name
    ticker = ticker or partners.only_ticker(str(trades), options)
    try:
        date = options.date or dt.date.fromisoformat(day)
    except ValueError:
        raise trades.error("its name gives no date: give --date") from None
    return SessionKey(
        ticker, date, venue=(options.exchange or "").upper() or partners.ALL_EXCHANGES
    )


def _day_and_ticker(source: Source) -> tuple[str, str]:
    """From the file's name, or that of the file in its zip; empty where neither says."""
    names = [partners.stem(source)]
    with (
        source.stored_bytes() as stored,
        suppress(zipfile.BadZipFile, OSError, ValueError, RuntimeError),
    ):
        names += [name.lower().removesuffix(".csv") for name in zipfile.ZipFile(stored).namelist()]
    found = [match for name in names if (match := _NAME.fullmatch(name))]
    return (found[0][1], found[-1][3] or "") if found else ("", "")


FEED = Feed(_recognizes, _read, _gather)
