"""The tables that `tickreturns list` prints."""

from collections.abc import Sequence

from tickreturns import tickers as ticker_names
from tickreturns.errors import TickReturnsError
from tickreturns.ingestion.wording import listed, printable
from tickreturns.store import Store


def tickers_table(store: Store) -> str:
    """A row per ticker."""
    rows = []
    for ticker in store.tickers():
        sessions = store.sessions(ticker)
        kept = sum(info.account.kept for info in sessions)
        formats = ",".join(sorted({info.format for info in sessions}))
        rows.append((ticker, len(sessions), sessions[0].date, sessions[-1].date, kept, formats))
    return _table(("ticker", "sessions", "first", "last", "kept executions", "format"), rows)


def sessions_table(store: Store, tickers: str) -> str:
    """A row per session."""
    rows = []
    for ticker in ticker_names.parse(tickers):
        if not (sessions := store.sessions(ticker)):
            held = listed(store.tickers()) or "nothing"
            raise TickReturnsError(f"{ticker!r} is not in {store.root}, which holds {held}")
        for info in sessions:
            counts = info.account.executions, info.account.kept
            rows.append((ticker, info.date, *counts, info.format, " ".join(info.sources)))
    return _table(("ticker", "date", "executions", "kept", "format", "source"), rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    columns = []
    for title, *values in zip(header, *rows, strict=True):
        numeric = isinstance(values[0], int)
        cells = [title, *(f"{value:,}" if numeric else printable(str(value)) for value in values)]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
