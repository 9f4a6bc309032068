"""Where things are in the store's folder."""

import datetime as dt
import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

import platformdirs

from tickreturns import locations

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
    return ticker_folder(root, ticker) / f"{date.isoformat()}.parquet"


def session_paths(root: Path, ticker: str) -> list[Path]:
    """The files of a ticker, by date."""
    folder = ticker_folder(root, ticker)
    names = os.listdir(folder) if os.path.isdir(folder) else []  # noqa: PTH112, PTH208
    return [folder / name for name in sorted(names) if _SESSION_NAME.fullmatch(name)]


def stored_tickers(root: Path) -> list[str]:
    """The tickers that have a session, sorted."""
    names = (unquote(folder.name.removeprefix(_PREFIX)) for folder in root.glob(f"{_PREFIX}*"))
    return sorted(name for name in names if session_paths(root, name))
