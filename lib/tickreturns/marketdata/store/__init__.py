"""The store: executions as plain Parquet, one file per ticker and date."""

import dataclasses
import datetime as dt
import os
from functools import lru_cache
from pathlib import Path

from tickreturns.common.arguments import checked
from tickreturns.common.errors import TickReturnsError
from tickreturns.common.tickers import normalize
from tickreturns.marketdata.executions.evidence import among_venues
from tickreturns.marketdata.executions.session import Session, SessionInfo
from tickreturns.marketdata.reading.date_range import Dates
from tickreturns.marketdata.store import layout, parquet
from tickreturns.marketdata.store.activity import Activity, activity_of


class Store:
    """A folder of ingested sessions.

    Args:
        root: The folder. By default it is ``$TICKRETURNS_DATA``, else ``data/store`` in a
            checkout, else the user's data folder. It is made on the first write.
    """

    @checked
    def __init__(self, root: Path | str | None = None) -> None:
        self.root = Path(layout.default_root() if root is None else root).expanduser().absolute()

    def __repr__(self) -> str:
        return f"Store({str(self.root)!r})"

    def tickers(self) -> list[str]:
        """The tickers that have at least one session, sorted."""
        return layout.stored_tickers(self.root)

    def spelling(self, ticker: str) -> str:
        """The name that a ticker is stored under: upper case, and GOOG.L for GOOGL if so held."""
        return layout.stored_spelling(self.root, normalize(ticker))

    def sessions(self, ticker: str) -> list[SessionInfo]:
        """The source, account and flags of a ticker's sessions, by date; empty if it is unknown."""
        paths = layout.session_paths(self.root, self.spelling(ticker))
        return _described([parquet.read_footer(path).info for path in paths])

    def dates(self, ticker: str) -> list[dt.date]:
        """The dates of a ticker's sessions in order, found without opening a file."""
        return list(map(_date_of, layout.session_paths(self.root, self.spelling(ticker))))

    def sessions_on(self, date: dt.date) -> list[SessionInfo]:
        """The sessions of all tickers on one date, by ticker."""
        tickers = layout.named_tickers(self.root)
        paths = (layout.session_path(self.root, ticker, date) for ticker in tickers)
        return parquet.readable_infos(path for path in paths if path.exists())

    def activity(self, dates: Dates | tuple[dt.date, dt.date] | None = None) -> dict[str, Activity]:
        """How much each ticker trades, the busiest first, within an inclusive pair of dates."""
        chosen = Dates((dates,)) if isinstance(dates, tuple) else dates
        found = {}
        for ticker in layout.named_tickers(self.root):
            paths = layout.session_paths(self.root, ticker)
            wanted = [path for path in paths if chosen is None or _date_of(path) in chosen]
            if infos := _described(parquet.readable_infos(wanted)):
                found[ticker] = activity_of(infos, unreadable=len(wanted) - len(infos))
        return dict(sorted(found.items(), key=lambda item: -item[1].market_orders))

    @checked
    def read(self, ticker: str, date: dt.date) -> Session:
        """Every execution of one session, with the quote before it."""
        path = layout.session_path(self.root, self.spelling(ticker), date)
        try:
            session = parquet.read(path)
        except FileNotFoundError:
            raise TickReturnsError(f"{self.root} holds no {ticker!r} on {date}") from None
        if not session.info.venue:
            return session
        with os.scandir(path.parent) as files:
            state = path.parent.stat().st_mtime_ns, frozenset(file.inode() for file in files)
        venues = _venues(path.parent, state)
        return dataclasses.replace(session, info=among_venues(session.info, venues))

    @checked
    def write(self, session: Session, *, replace: bool = False) -> None:
        """Add a session atomically. A different one for its ticker and date needs ``replace``."""
        from tickreturns.marketdata.store.transaction import transaction  # readers need no locks

        with transaction(self.root) as writing:
            writing.joins = False
            writing.stage(session)
            writing.commit(replace=replace)


def _date_of(path: Path) -> dt.date:
    try:
        return dt.date.fromisoformat(path.stem)
    except ValueError:
        raise TickReturnsError(f"{path}: its name is no date; move it out of the store") from None


def _described(infos: list[SessionInfo]) -> list[SessionInfo]:
    """Whether venues are mixed depends on what else is stored, so it is found on reading."""
    venues = {info.venue for info in infos}
    return [among_venues(info, venues) for info in infos]


@lru_cache(maxsize=8)
def _venues(folder: Path, state: object) -> frozenset[str]:
    """The venues of a ticker's sessions, read again when the ``state`` of its folder changes."""
    footers = (parquet.footer_if_sound(folder / name) for name in layout.session_names(folder))
    return frozenset(footer.info.venue for footer in footers if footer)
