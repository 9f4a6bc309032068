"""The table behind :meth:`Study.market_orders`: one ticker's orders, and the interval of each."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tickreturns.common.errors import TickReturnsError
from tickreturns.core.intervals import interval_starts
from tickreturns.core.orders import MarketOrders
from tickreturns.core.ticks import Ticks
from tickreturns.marketdata import midnight_ns


def order_table(
    sessions: Iterable[MarketOrders], ticks: Ticks, interval_length: int
) -> pd.DataFrame:
    """Return a row per market order. ``ticks`` must have been computed from the same sessions."""
    table = _concatenated_frames(sessions)

    # Every order starts a tick return, except the last of its stretch.
    row_of_tick = np.flatnonzero(np.diff(table["stretch"].to_numpy()) == 0)
    if len(row_of_tick) != len(ticks.returns):
        raise TickReturnsError(f"the stored data of {ticks.ticker!r} has changed: load it again")
    tick_return = np.full(len(table), np.nan)
    tick_return[row_of_tick] = ticks.returns
    table["tick_return"] = tick_return

    first_ticks, _ = interval_starts(ticks, interval_length)
    ticks_in_intervals = (first_ticks[:, None] + np.arange(interval_length)).ravel()
    rows_in_intervals = row_of_tick[ticks_in_intervals]
    interval = np.full(len(table), -1)
    interval[rows_in_intervals] = np.arange(len(rows_in_intervals)) // interval_length
    table["interval"] = pd.arrays.IntegerArray(interval, mask=interval < 0)
    return table


def _concatenated_frames(sessions: Iterable[MarketOrders]) -> pd.DataFrame:
    """Return the sessions' orders in one table, with the stretches numbered throughout."""
    # A DataFrame for each session is slow to make, so sessions in the same units are joined first.
    with_orders = filter(len, sessions)
    parts = [_join_sessions(list(group)) for _, group in groupby(with_orders, _units)]
    table = pd.concat([part.to_frame() for part in parts], ignore_index=True)
    earlier_stretches = np.cumsum([0, *(len(part.breaks) + 1 for part in parts[:-1])])
    table["stretch"] += np.repeat(earlier_stretches, [len(part) for part in parts])
    return table


def _units(orders: MarketOrders) -> object:
    """Return what two sessions must have in common for their arrays to be joined."""
    info = orders.info
    return info.price_decimals, info.size_decimals, info.timezone, orders.exact


def _join_sessions(sessions: Sequence[MarketOrders]) -> MarketOrders:
    """Join sessions into one, with a break between them and times from the first midnight."""
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(orders, name) for orders in sessions])
        for name, values in vars(sessions[0]).items()
        if isinstance(values, np.ndarray)
    }
    order_counts = [len(orders) for orders in sessions]
    midnights = [midnight_ns(orders.info.date, orders.info.timezone) for orders in sessions]
    columns["time_ns"] += np.repeat(np.subtract(midnights, midnights[0]), order_counts)

    first_rows = np.cumsum([0, *order_counts[:-1]])
    inner_breaks = [row + orders.breaks for row, orders in zip(first_rows, sessions, strict=True)]
    columns["breaks"] = np.sort(np.concatenate([first_rows[1:], *inner_breaks]))
    return replace(sessions[0], **columns)
