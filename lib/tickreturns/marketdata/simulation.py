"""The simulated market's messages, replayed through the order book into sessions."""

import datetime as dt
import itertools
from collections.abc import Iterator

from tickreturns.common.tickers import SIMULATED_TICKER
from tickreturns.marketdata.executions.hours import US_EQUITY, trading_hours
from tickreturns.marketdata.executions.replay import replay_session
from tickreturns.marketdata.executions.session import SIMULATED, Session
from tickreturns.marketdata.feeds.simulated import PRICE_DECIMALS, SESSION_NS, Liquidity, simulate
from tickreturns.orderbook.messages import MessageArray

FIRST_DATE = dt.date(2001, 1, 2)  # a label only
SESSIONS = 42


def simulated_sessions(
    liquidity: Liquidity = "persistent",
    sessions: int = SESSIONS,
    seed: int = 0,
    ticker: str = SIMULATED_TICKER,
) -> Iterator[Session]:
    """By default, the sessions of the ticker SIM."""
    days = (FIRST_DATE + dt.timedelta(days) for days in itertools.count())
    dates = (date for date in days if date.weekday() < 5 and _is_full_day(date))
    for date, messages in zip(dates, simulate(liquidity, sessions, seed), strict=False):
        yield replay_session(
            [messages],
            ticker=ticker,
            date=date,
            price_decimals=PRICE_DECIMALS,
            format=SIMULATED,
        )


def simulated_messages() -> MessageArray:
    """The messages of the first session of the ticker SIM, with prices in cents."""
    return next(simulate("persistent", SESSIONS, seed=0))


def _is_full_day(date: dt.date) -> bool:
    opens, closes = trading_hours(US_EQUITY, date, None)
    return closes - opens == SESSION_NS
