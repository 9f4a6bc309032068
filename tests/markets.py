"""Made-up sessions and studies for the tests of the analysis."""

import datetime as dt
import os
import subprocess
import sys

import numpy as np

from tickreturns.core.orders import market_orders
from tickreturns.core.study import study_of
from tickreturns.core.ticks import tick_returns
from tickreturns.marketdata.executions.session import Account, Session, SessionInfo

OPEN, CLOSE = 34_200 * 10**9, 57_600 * 10**9


def session(time, bid, ask, *, price=None, side=1, kind=0, shares=100, ticker="XYZ", day=1):
    """``time`` counts nanoseconds from the open; a single value serves every execution."""
    count = len(time)

    def column(values, dtype=np.int64):
        return np.broadcast_to(np.asarray(values, dtype), count).copy()

    account = Account(count, count, count, {}, {})
    date, sources = dt.date(2024, 4, day), {"made-up.csv": "none:0"}
    info = SessionInfo(ticker, date, "table", sources, 2, 0, "UTC", OPEN, CLOSE, account)
    return Session(
        info,
        time_ns=OPEN + column(time),
        price=column(ask if price is None else price),
        shares=column(shares),
        side=column(side, np.int8),
        bid=column(bid),
        ask=column(ask),
        kind=column(kind, np.uint8),
    )


def walk(steps, *, start=10**7, spread=2, time=None, **options):
    """A session whose mid-quote takes the given whole-number steps."""
    bid = start + np.cumsum([0, *steps]).astype(np.int64)
    if time is None:
        time = np.arange(len(bid)) * ((CLOSE - OPEN) // len(bid))
    return session(time, bid, bid + spread, **options)


def study(*sessions, length=100, seed=0):
    tickers = dict.fromkeys(one.info.ticker for one in sessions)
    ticks = [
        tick_returns(market_orders(one) for one in sessions if one.info.ticker == ticker)
        for ticker in tickers
    ]
    return study_of(ticks, length, seed)


def command(*words, store=None, cwd=None):
    """Run the command line as a user does."""
    launch = [sys.executable, "-c", "from tickreturns.cli import main; main()"]
    variables = os.environ | ({"TICKRETURNS_DATA": str(store.root)} if store else {})
    return subprocess.run(
        [*launch, *map(str, words)], capture_output=True, text=True, env=variables, cwd=cwd
    )
