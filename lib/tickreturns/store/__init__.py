"""The store: executions as plain Parquet, one file per ticker and date."""

import datetime as dt
from pathlib import Path

from tickreturns.errors import TickReturnsError
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.store import layout, parquet
from tickreturns.store.activity import Activity, activity_of
from tickreturns.tickers import normalize


class Store:
    """A folder of ingested sessions.

    Args:
        root: The folder. By default it is ``$TICKRETURNS_DATA``, else ``data/store`` in a
            checkout, else the user's data folder. It is made on the first write.
    """

    def __init__(self, root: Path | str | None = None) -> None:
        self.root = Path(layout.default_root() if root is None else root).expanduser().absolute()

    def __repr__(self) -> str:
        return f"Store({str(self.root)!r})"

    def tickers(self) -> list[str]:
        """The tickers that have at least one session, sorted."""
        return layout.stored_tickers(self.root)

    def sessions(self, ticker: str) -> list[SessionInfo]:
        """The source and account of each session of a ticker, by date; empty if it is unknown."""
        paths = layout.session_paths(self.root, normalize(ticker))
        return [parquet.read_footer(path).info for path in paths]

    def sessions_on(self, date: dt.date) -> list[SessionInfo]:
        """The sessions of all tickers on one date, by ticker."""
        paths = (layout.session_path(self.root, ticker, date) for ticker in self.tickers())
        return [parquet.read_footer(path).info for path in paths if path.exists()]

    def activity(self, dates: tuple[dt.date, dt.date] | None = None) -> dict[str, Activity]:
        """How much each ticker trades, the busiest first, within an inclusive pair of dates."""
        first, last = map(str, dates or (dt.date.min, dt.date.max))
        found = {}
        for ticker in self.tickers():
            paths = layout.session_paths(self.root, ticker)
            if infos := [parquet.read_footer(p).info for p in paths if first <= p.stem <= last]:
                found[ticker] = activity_of(infos)
        return dict(sorted(found.items(), key=lambda item: -item[1].market_orders))

    def read(self, ticker: str, date: dt.date) -> Session:
        """Every execution of one session, with the quote before it."""
        try:
            return parquet.read(layout.session_path(self.root, normalize(ticker), date))
        except FileNotFoundError:
            raise TickReturnsError(f"{self.root} holds no {ticker!r} on {date}") from None

    def write(self, session: Session, *, replace: bool = False) -> None:
        """Add a session atomically. A different one for its ticker and date needs ``replace``."""
        from tickreturns.store.transaction import transaction  # readers need no locks

        with transaction(self.root) as writing:
            writing.stage(session)
            writing.commit(replace=replace)
