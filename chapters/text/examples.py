"""Cases small enough to follow by eye: a made-up book, a made-up interval and real ones."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.core.intervals import Intervals, cut, starts
from tickreturns.core.orders import MarketOrders
from tickreturns.core.selection import parse_dates
from tickreturns.core.statistics.summary import LargeReturn
from tickreturns.core.study import Study, locate
from tickreturns.core.ticks import Floats, tick_returns
from tickreturns.marketdata import SIMULATED, Account, SessionInfo
from tickreturns.orderbook.kinds import Kind
from tickreturns.orderbook.messages import BUY, SELL, Action, message, messages

Levels = list[tuple[int, int]]  # price in cents and shares, best first


@dataclass(frozen=True)
class BookState:
    bids: Levels
    asks: Levels

    @property
    def mid(self) -> float:
        return (self.bids[0][0] + self.asks[0][0]) / 200


@dataclass(frozen=True)
class BookWalk:
    before: BookState
    after: BookState
    fills: Levels

    @property
    def tick_return(self) -> float:
        return float(np.log(self.after.mid / self.before.mid))


def buy_from_book(bids: Levels, asks: Levels, shares: int) -> BookWalk:
    """Send a made-up book and one market order to buy through the real engine."""
    from tickreturns.orderbook.engine import Engine  # numba is slow to import

    engine = Engine()
    for side, levels in ((BUY, bids), (SELL, asks)):
        for price, size in levels:  # one order a level, so its price serves as its reference
            engine.apply(message(Action.ADD, order=price, side=side, price=price, shares=size))
    before = BookState(engine.levels(BUY), engine.levels(SELL))
    fills = []
    for price, size in before.asks:
        if filled := min(size, shares):
            fills.append(message(Action.EXECUTE, order=price, shares=filled))
            shares -= filled
    executed = engine.apply(messages(*fills))[["price", "shares"]].tolist()
    return BookWalk(before, BookState(engine.levels(BUY), engine.levels(SELL)), executed)


def interval_of(steps: list[int]) -> Intervals:
    """The one interval in which a price of 100 dollars takes ``steps``, in basis points."""
    quotes = 10_000 + np.cumsum([0, *steps])
    account = Account(len(quotes), len(quotes), len(quotes), {}, {})
    info = SessionInfo(
        "made up", dt.date(2001, 1, 2), SIMULATED, {}, 2, 0, "UTC", 0, len(quotes), account
    )
    ones = np.ones_like(quotes)
    orders = MarketOrders(info, ones.cumsum(), ones.astype(np.int8), ones, quotes, quotes, 0, {})
    return cut(tick_returns([orders]), len(steps), unit=1e-4)


@dataclass(frozen=True)
class OneInterval:
    ticker: str
    date: dt.date
    path: Floats  # the return so far, before each order and after the last
    largest_at: int
    total: float
    step: float
    moves: int
    number_difference: int
    product: float
    error_term: float

    @property
    def largest(self) -> float:
        """The size of the largest step in the direction of the return."""
        return float(abs(np.diff(self.path)[self.largest_at]))


def largest_interval(study: Study) -> OneInterval:
    """The interval with the largest absolute return, step by step."""
    data, length = study.intervals, study.interval_length
    row = int(data.size.argmax())
    ticks, place = locate(study, row)
    first = starts(ticks, length)[0][place]
    returns = ticks.returns[first : first + length] / study.units[ticks.ticker]
    return OneInterval(
        ticks.ticker,
        data.date[row].item(),
        np.cumsum([0, *returns]),
        int((returns * data.total[row]).argmax()),
        data.total[row],
        data.step[row],
        int(data.moves[row]),
        int(data.number_difference[row]),
        data.product[row],
        data.error_term[row],
    )


@dataclass(frozen=True)
class Tape:
    """The quotes and trades behind one return. Times are seconds from its first order."""

    interval: LargeReturn
    seconds: Floats  # of its market orders, and of the one that ends it
    bid: Floats
    ask: Floats
    trade_seconds: Floats
    trade_prices: Floats


def tape(study: Study, interval: LargeReturn) -> Tape:
    """Read an interval's session again, for what tick returns do not keep."""
    if study.selection is None:
        raise TickReturnsError("a shuffled study has no quotes and trades")
    day = replace(study.selection, dates=parse_dates(interval.date))
    session = next(day.sessions(interval.ticker))
    orders, length = day.orders_of(session), study.interval_length
    ticks, place = locate(study, interval.row)
    first, stretch = (one[place] for one in starts(ticks, length))
    opening = np.searchsorted(ticks.session_of, ticks.session_of[stretch])
    # Each earlier stretch of the day has one order more than it has tick returns.
    rows = first - ticks.bounds[opening] + stretch - opening + np.arange(length + 1)
    time_ns, unit = orders.time_ns[rows], 10.0**session.info.price_decimals
    counted = session.kind <= (Kind.HIDDEN if day.hidden else Kind.VISIBLE)
    counted &= (time_ns[0] <= session.time_ns) & (session.time_ns <= time_ns[-1])
    return Tape(
        interval,
        (time_ns - time_ns[0]) / 1e9,
        orders.bid[rows] / unit,
        orders.ask[rows] / unit,
        (session.time_ns[counted] - time_ns[0]) / 1e9,
        session.price[counted] / unit,
    )
