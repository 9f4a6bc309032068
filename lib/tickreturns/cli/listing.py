"""The tables that `tickreturns list` prints."""

from collections.abc import Sequence
from typing import NamedTuple

from tickreturns.common import tickers as ticker_names
from tickreturns.common.display import plain
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata import (
    AFTER,
    Flag,
    SessionInfo,
    Store,
    explained_sessions,
    format_named,
    listed,
)

_MEASURES = ("market orders", "price moves", "flags")


class Listing(NamedTuple):
    """A table for stdout, and the lines that follow it on stderr."""

    table: str
    remarks: list[str]


def tickers_table(store: Store, top: int | None = None) -> Listing:
    """A row per ticker, the busiest first. The flags of those not shown are explained too."""
    activity = store.activity()
    if not activity:
        advice = "add data with `tickreturns fetch` or `tickreturns ingest PATH`"
        return Listing("", [f"The store {store.root} is empty: {advice}."])
    rows = []
    for ticker, held in activity.items():
        measures = _measures(held.market_orders, held.moves, held.flags)
        formats = ",".join(held.formats)
        rows.append((ticker, held.sessions, held.first, held.last, held.kept, formats, *measures))
    remarks = []
    if top and len(rows) > top:
        remarks.append(f"the busiest {top:,} of {len(rows):,} tickers; --top 0 shows all")
    remarks += explained_sessions(info for held in activity.values() for info in held.flagged)
    header = ("ticker", "sessions", "first", "last", "kept executions", "format", *_MEASURES)
    return Listing(_table(header, rows[: top or None]), remarks)


def sessions_table(store: Store, tickers: str) -> Listing:
    """A row per session."""
    infos = []
    for ticker in ticker_names.parse(tickers):
        if not (sessions := store.sessions(ticker)):
            held = listed(store.tickers()) or "nothing"
            raise TickReturnsError(f"{ticker!r} is not in {store.root}, which holds {held}")
        infos += sessions
    rows = []
    for info in infos:
        account = info.account
        measures = _measures(account.market_orders, account.moves, info.flags)
        counts = account.executions, account.kept
        texts = _gives(info), " ".join(info.sources)
        rows.append((info.ticker, info.date, *counts, info.format, *measures, *texts))
    header = ("ticker", "date", "executions", "kept", "format", *_MEASURES, "gives", "source")
    remarks = explained_sessions(infos, every=True)
    if outdated := [f"{info.ticker} {info.date}" for info in infos if info.outdated]:
        remarks.append(
            f"outdated, as an earlier release stored no depths, gaps or quotes after an order: "
            f"{plain(listed(outdated))}. Ingest or fetch the data again to add those that it has"
        )
    return Listing(_table(header, rows), remarks)


def _gives(info: SessionInfo) -> str:
    after = "after" if format_named(info.format).exact_after else "early,late"
    words = [after if detail == AFTER else detail for detail in info.gives]
    return ",".join([*words, *["outdated"] * info.outdated]) or "-"


def _measures(orders: int, moves: int, flags: Sequence[Flag]) -> tuple[int, float, str]:
    return orders, moves / max(orders, 1), ",".join(flag.name for flag in flags) or "-"


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        numeric = {int: ",", float: ".1%"}.get(type(values[0]))
        cells = [title, *(format(x, numeric) if numeric else plain(x) for x in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
