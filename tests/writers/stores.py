"""Ingesting small files, and looking at the result."""

import os
import subprocess
import sys
from pathlib import Path

from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store

COMMAND = [sys.executable, "-c", "from tickreturns.cli import main; main()"]


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def only_session(store=None, ticker=None):
    store = store or Store()
    (ticker,) = [ticker] if ticker else store.tickers()
    (info,) = store.sessions(ticker)
    return store.read(ticker, info.date)


def ingested(path, content, stored_as=None, **options):
    """The one session that a file with this content gives."""
    ingest(write(path, content), quiet=True, **options)
    return only_session(options.get("store"), stored_as)


def rows(session, *columns):
    return list(zip(*(getattr(session, name).tolist() for name in columns), strict=True))


def contents(root):
    """The bytes of each stored session."""
    return {path.relative_to(root): path.read_bytes() for path in Path(root).rglob("*.parquet")}


def run(*arguments, command=COMMAND, **environment):
    words = [*command, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, env=os.environ | environment)
