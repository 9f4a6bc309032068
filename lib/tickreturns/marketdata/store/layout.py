"""Where things are in the store's folder."""

import datetime as dt
import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

import platformdirs

from tickreturns.common import locations
from tickreturns.common.tickers import other_spelling, unmarked

# The prefix keeps names such as ".." and Windows' "CON" harmless, and pandas reads it as a column.
_PREFIX = "ticker="
_SESSION_NAME = re.compile(r"\d{4}-\d\d-\d\d\.parquet")


def default_root() -> Path:
    """$TICKRETURNS_DATA, else data/store in a checkout, else the user's data folder."""
    if named := os.environ.get("TICKRETURNS_DATA"):
        return Path(named)
    if locations.is_checkout():
        return locations.book_root() / "data" / "store"
    return platformdirs.user_data_path("tickreturns", appauthor=False) / "store"


def ticker_folder(root: Path, ticker: str) -> Path:
    """A normalized ticker's folder, always directly under the root."""
    escaped = quote(ticker, safe="", errors="replace")
    return root / (_PREFIX + re.sub(r"\.$", "%2E", escaped))  # Windows drops a final dot


def session_path(root: Path, ticker: str, date: dt.date) -> Path:
    """The file of one session."""
    return ticker_folder(root, ticker) / session_name(date)


def session_name(date: dt.date) -> str:
    """The name of a date's file; these sort by date."""
    return f"{date.isoformat()}.parquet"


def session_names(folder: Path) -> list[str]:
    """The names of the sessions in a ticker's folder, by date."""
    names = os.listdir(folder) if os.path.isdir(folder) else []  # noqa: PTH112, PTH208
    return sorted(filter(_SESSION_NAME.fullmatch, names))


def session_paths(root: Path, ticker: str) -> list[Path]:
    """The files of a ticker, by date."""
    folder = ticker_folder(root, ticker)
    return [folder / name for name in session_names(folder)]


def named_tickers(root: Path) -> list[str]:
    """The tickers that have a folder, sorted."""
    names = os.listdir(root) if root.is_dir() else []  # noqa: PTH208
    return sorted(unquote(name[len(_PREFIX) :]) for name in names if name.startswith(_PREFIX))


def stored_tickers(root: Path) -> list[str]:
    """The tickers that have a session, sorted."""
    return [name for name in named_tickers(root) if session_names(ticker_folder(root, name))]


def stored_spelling(root: Path, ticker: str) -> str:
    """The ticker, or its other spelling where the store holds that one alone."""
    other = other_spelling(ticker) or unmarked(ticker)
    if other != ticker and not session_paths(root, ticker) and session_paths(root, other):
        return other
    return ticker
