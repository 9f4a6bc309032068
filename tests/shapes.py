"""Made-up samples that are not shaped like IBM's week, each with a known cause of wide steps.

Each generator takes a seed and gives sessions. ``study`` analyses them in memory, and

    TICKRETURNS_DATA=/some/empty/folder python -m tests.shapes

writes them all to a store, so that the chapters can be read for each. It prints their tickers.
"""

import datetime as dt
from dataclasses import replace
from itertools import groupby

import numpy as np

from benchmarks.calibration.markets import SHORT_SCATTER, STEP_SCATTER, fading
from tickreturns.core.orders import market_orders
from tickreturns.core.study import study_of
from tickreturns.core.ticks import tick_returns
from tickreturns.marketdata import SIMULATED, Account, Session, SessionInfo, Store

SECOND = 10**9
OPEN, CLOSE = 34_200 * SECOND, 57_600 * SECOND
DECIMALS = 6
DOLLAR, CENT = 10**DECIMALS, 10 ** (DECIMALS - 2)
FIRST_PRICE = 100 * DOLLAR  # at which a typical step is one cent
OWN_SHARE = 0.4  # the chance that a step is the order's own impact, and not a later revision


def daily_pattern(share_of_day):
    """The width of the steps through the day: four times as wide at the open as at the close."""
    return 0.65 + 2.15 * np.exp(-share_of_day / 0.25)


def thin(seed=0, days=136, orders=250, ticker="THIN"):
    """Many days of few orders. The time of day is the only cause of wide steps."""
    rng = np.random.default_rng([seed, 1])
    return [_day_with_pattern(rng, ticker, day, orders) for day in range(days)]


def two_days(seed=0):
    """Two busy days. The time of day is the only cause of wide steps."""
    return thin(seed, days=2, orders=12_800, ticker="TWODAYS")


def one_day(seed=0):
    """One busy day, on which nothing can tell the daily pattern from that day's news."""
    return thin(seed, days=1, orders=12_800, ticker="ONEDAY")


def whole_seconds(seed=0):
    """Five days with a daily pattern, as separate trades and quotes stamped in whole seconds."""
    return [_in_whole_seconds(day) for day in thin(seed, days=5, orders=6000, ticker="SECONDS")]


def pinned(seed=0, days=5, orders=6000):
    """A stock whose every step is one cent, at a steady price. Nothing makes its steps wide."""
    rng = np.random.default_rng([seed, 2])
    bids = (14 * DOLLAR + CENT * _walk_in_ticks(rng, orders, 0.1) for _ in range(days))
    return [_pinned_day(rng, "PINNED", day, bid, CENT) for day, bid in enumerate(bids)]


def falling_price(seed=0, days=60, orders=600):
    """A stock whose price halves, with steps of one cent, or of two once in ten times.

    The price level is the only cause of wide steps.
    """
    rng = np.random.default_rng([seed, 3])
    sessions = []
    for day, opening in enumerate(np.geomspace(4000, 2000, days).astype(int)):
        bid = CENT * (opening + _walk_in_ticks(rng, orders, 0.5, double=0.1))
        sessions.append(_pinned_day(rng, "FALLING", day, bid, CENT))
    return sessions


def tick_change(seed=0, days=40, orders=600):
    """A stock that moves by one tick, which falls from a cent to a tenth of one below a dollar.

    The first day that opens below a dollar is ``date_of(days // 2)``.
    """
    rng = np.random.default_rng([seed, 4])
    above, below = np.linspace(50, 25, days // 2), np.linspace(-30, -200, days - days // 2)
    sessions = []
    for day, opening in enumerate(np.append(above, below).astype(int)):
        ticks_from_a_dollar = opening + _walk_in_ticks(rng, orders, 0.2)
        tick = np.where(ticks_from_a_dollar >= 0, CENT, CENT // 10)
        sessions.append(_pinned_day(rng, "PENNY", day, DOLLAR + tick * ticks_from_a_dollar, tick))
    return sessions


def common_level(seed=0, tickers=40, days=2, orders=4000, decay=20, scatter=0.3):
    """A pool whose tickers share one level of width, which fades over ``decay`` orders.

    So the only cause of wide steps comes and goes within a day, and there is no long memory.
    """
    rng = np.random.default_rng([seed, 5])
    levels = fading(days * orders, decay, rng).reshape(days, orders) * scatter / SHORT_SCATTER
    return [
        _lognormal_day(rng, f"POOL{number:02}", day, _times(rng, orders), np.exp(level))
        for number in range(tickers)
        for day, level in enumerate(levels)
    ]


SHAPES = {
    "thin": thin,
    "two days": two_days,
    "one day": one_day,
    "whole seconds": whole_seconds,
    "pinned": pinned,
    "falling price": falling_price,
    "tick change": tick_change,
    "common level": common_level,
}


def study(sessions, seed=0):
    """The study of a generator's sessions, without a store."""
    by_ticker = groupby(sessions, lambda session: session.info.ticker)
    return study_of([tick_returns(map(market_orders, days)) for _, days in by_ticker], 100, seed)


def stored(sessions, store=None):
    """Write the sessions to a store, and give their tickers as ``load`` takes them."""
    store = store or Store()
    for session in sessions:
        store.write(session, replace=True)
    return ",".join(dict.fromkeys(session.info.ticker for session in sessions))


def date_of(day):
    """The date of a generator's session, counted from 0."""
    return np.busday_offset("2001-01-02", day).astype(dt.date)


def _times(rng, orders):
    return np.sort(rng.integers(OPEN, CLOSE, orders))


def _day_with_pattern(rng, ticker, day, orders):
    time_ns = _times(rng, orders)
    width = daily_pattern((time_ns - OPEN) / (CLOSE - OPEN))
    return _lognormal_day(rng, ticker, day, time_ns, width)


def _lognormal_day(rng, ticker, day, time_ns, width):
    """Half of the orders are followed by a lognormal step, in a random direction."""
    orders = len(time_ns)
    sizes = CENT * width * rng.lognormal(0, STEP_SCATTER, orders)
    steps = (sizes * rng.choice([-1, 0, 0, 1], orders)).astype(np.int64)
    mid, half_spread = FIRST_PRICE + np.cumsum(steps), (CENT * width).astype(np.int64)
    return _session(rng, ticker, day, time_ns, mid - half_spread, mid + half_spread)


def _walk_in_ticks(rng, orders, move_rate, double=0.0):
    """A random walk of one tick at a time, or of two in the share ``double`` of its steps."""
    sizes = (rng.random(orders) < move_rate) * (1 + (rng.random(orders) < double))
    return np.cumsum(sizes * rng.choice([-1, 1], orders))


def _pinned_day(rng, ticker, day, bid, tick):
    """A session whose spread is always one tick."""
    return _session(rng, ticker, day, _times(rng, len(bid)), bid, bid + tick)


def _session(rng, ticker, day, time_ns, bid, ask):
    """A session of one execution for each order, with the quote that it meets."""
    orders, twice_mid = len(time_ns), bid + ask
    own_impact = np.diff(twice_mid, append=twice_mid[-1]) * (rng.random(orders) < OWN_SHARE)
    side = np.where(own_impact != 0, np.sign(own_impact), rng.choice([-1, 1], orders))
    account = Account(orders, orders, orders, {}, {})
    return Session(
        SessionInfo(ticker, date_of(day), SIMULATED, {}, DECIMALS, 0, "UTC", OPEN, CLOSE, account),
        time_ns=time_ns,
        price=np.where(side > 0, ask, bid),
        shares=100 * rng.integers(1, 10, orders),
        side=side.astype(np.int8),
        bid=bid,
        ask=ask,
        kind=np.zeros(orders, np.uint8),
        bid_size=100 * rng.integers(1, 20, orders),
        ask_size=100 * rng.integers(1, 20, orders),
        early=twice_mid + own_impact,
        late=twice_mid + own_impact,
    )


def _in_whole_seconds(session):
    """What a reader of trades and quotes finds once their stamps are cut to seconds.

    An order's own impact shows in the quotes at once, and a revision halfway to the next order.
    """
    time_ns, twice_mid = session.time_ns, session.bid + session.ask
    halfway = (time_ns[:-1] + time_ns[1:]) // 2
    changed_ns = np.where(session.early[:-1] != twice_mid[:-1], time_ns[:-1], halfway)
    seconds, quote_seconds = time_ns // SECOND, changed_ns // SECOND
    before = np.searchsorted(quote_seconds, seconds, side="left")
    after = np.searchsorted(quote_seconds, seconds, side="right")
    return replace(
        session,
        info=replace(session.info, format="table"),
        time_ns=seconds * SECOND,
        bid=session.bid[before],
        ask=session.ask[before],
        early=twice_mid[after],
        late=twice_mid[after],
    )


if __name__ == "__main__":
    for name, generator in SHAPES.items():
        print(f"{name}: {stored(generator())}")
