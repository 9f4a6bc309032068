"""A sound made-up day of trades and quotes, for tests to spoil."""

import numpy as np
import pandas as pd

from tickreturns.core.orders import market_orders
from tickreturns.marketdata.ingestion import ingest, ingest_frame
from tickreturns.marketdata.store import Store


def tape(count=400, start="2024-05-06 10:00", wait="1001ms", seed=0):
    """A row per trade with the quote before it, in cents. Every trade is at its quote."""
    rng = np.random.default_rng(seed)
    bid, side = 5000 + np.cumsum(rng.integers(-2, 3, count)), rng.choice([-1, 1], count)
    time = pd.date_range(start, periods=count, freq=wait) + pd.Timedelta("7ms")
    columns = {"price": bid + 2 * (side > 0), "side": side, "bid": bid, "ask": bid + 2}
    return pd.DataFrame({"time": time, "symbol": "ABC", "size": 10, **columns})


def apart(table, quotes_late="0s"):
    """The trades, and the quotes as a table of their own."""
    quotes = table[["time", "symbol", "bid", "ask"]]
    stamps = quotes.time - pd.Timedelta("1ms") + pd.Timedelta(quotes_late)
    return table.drop(columns=["bid", "ask"]), quotes.assign(time=stamps)


def flags_of(*tables, **options):
    """The flags, by name, with which some tables are stored."""
    report = ingest_frame(*tables, quiet=True, **options)
    return {flag.name: flag for info in report.flagged for flag in info.flags}


def filed(path, table, **options):
    """Save a table, and ingest the file."""
    path.parent.mkdir(exist_ok=True)
    table.to_csv(path, index=False)
    return ingest(path, quiet=True, **options)


def stored_orders(ticker="ABC", **options):
    """The market orders of a ticker's first session."""
    return market_orders(Store().read(ticker, Store().sessions(ticker)[0].date), **options)
