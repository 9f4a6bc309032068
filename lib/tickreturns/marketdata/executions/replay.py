"""Replaying one symbol's messages in memory, without a file or the store."""

import datetime as dt
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace

from tickreturns.marketdata.executions.collector import Collector
from tickreturns.marketdata.executions.session import Session, details_of
from tickreturns.marketdata.feeds.common.chunks import Messages, SessionKey
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.orderbook.messages import MessageArray, blank_messages


def replay_session(
    chunks: Iterable[MessageArray], *, ticker: str, date: dt.date, price_decimals: int, format: str
) -> Session:
    """The session that the messages of book 0 make, with US regular hours."""
    sessions = (SessionKey(ticker, date),)
    with closing(Collector(ReadOptions())) as collector:
        collector.add(Messages(blank_messages(0), sessions, price_decimals))
        for messages in chunks:
            collector.add(Messages(messages, sessions, price_decimals))
        session = next(collector.sessions(format, {}))
    return replace(session, info=replace(session.info, gives=details_of(session)))
