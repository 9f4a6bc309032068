"""A session's market orders with their details: sign, size, depth, gap and the quotes after."""

from functools import partial
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from tickreturns.marketdata.executions.evidence import reconsidered
from tickreturns.marketdata.executions.faults import drop_stray_quotes, is_rebuilt
from tickreturns.marketdata.executions.findings import screened
from tickreturns.marketdata.executions.hours import ALL_HOURS, trading_ranges
from tickreturns.marketdata.executions.merging import Indices, Ints, Merged, merge, signs
from tickreturns.marketdata.executions.session import LATE_NS, Session, SessionInfo, holds_any
from tickreturns.marketdata.feeds.formats import format_named


class OrderColumns(TypedDict):
    """The fields of :class:`MarketOrders`, which describes them."""

    info: SessionInfo
    time_ns: Ints
    sign: NDArray[np.int8]
    shares: Ints
    bid: Ints
    ask: Ints
    inferred: int
    dropped: dict[str, int]
    breaks: Indices
    depth: Ints
    gap: Ints
    early: Ints
    late: Ints
    exact: bool


def extract_orders(
    session: Session,
    *,
    hidden: bool,
    merge_ns: int,
    span_ns: int,
    hours: str | None,
    keep_all: bool,
) -> OrderColumns:
    """Merge executions into orders, screen and sign them, as :func:`market_orders` describes."""
    merge_executions = partial(merge, session, hidden=hidden, merge_ns=merge_ns, span_ns=span_ns)
    orders = orders_of_all_hours = merge_executions()
    if hours is not None:
        ranges = trading_ranges(ALL_HOURS, session.info.date, hours, session.info.timezone)
        orders = merge_executions(hours=ranges)
    orders, info = screened(reconsidered(session), orders, orders_of_all_hours, keep_all=keep_all)

    sign, is_inferred = signs(session, orders)
    shares = np.add.reduceat(session.shares[orders.rows], orders.first)
    depth, gap = _depth_and_gap(session, orders, sign)
    exact = format_named(info.format).exact_after
    early, late = _quotes_after(session, orders, exact=exact, screen=not keep_all)

    usable = orders.usable if orders.dropped else slice(None)  # a slice saves copies
    return OrderColumns(
        info=info,
        time_ns=orders.time_ns[orders.usable],
        sign=sign[usable],
        shares=shares[usable],
        bid=orders.bid[orders.usable],
        ask=orders.ask[orders.usable],
        inferred=int(np.count_nonzero(is_inferred[usable])),
        dropped=orders.dropped,
        breaks=orders.usable_breaks(),
        depth=depth[usable],
        gap=gap[usable],
        early=early[usable],
        late=late[usable],
        exact=exact and holds_any(early),
    )


def _depth_and_gap(session: Session, merged: Merged, sign: NDArray[np.int8]) -> tuple[Ints, Ints]:
    """The depth and the gap on the side that each order hits, at its first execution."""
    depth = _at(session.ask_size, merged.heads)
    if holds_any(depth) or holds_any(session.bid_size):
        depth *= sign > 0
        depth += _at(session.bid_size, merged.heads) * (sign < 0)
    return depth, _at(session.gap, merged.heads)


def _quotes_after(
    session: Session, merged: Merged, *, exact: bool, screen: bool
) -> tuple[Ints, Ints]:
    """The early and the late bid + ask after each order's last execution."""
    if not (len(merged.first) and (holds_any(session.early) or holds_any(session.late))):
        none = np.zeros(len(merged.first), np.int64)
        return none, none
    rows = merged.rows
    count = len(session.time_ns) if isinstance(rows, slice) else len(rows)
    last = np.append(merged.first[1:], count) - 1
    last = last if isinstance(rows, slice) else rows[last]
    early = late = session.early.take(last)
    if not exact:
        late = session.late.take(last)
        # A quote that follows the next order is that order's doing.
        waits = merged.time_ns[1:] - session.time_ns.take(last[:-1])
        following = (merged.bid[1:] + merged.ask[1:]) * merged.usable[1:]
        given = (early[:-1] != 0) | (late[:-1] != 0)
        np.copyto(early[:-1], following, where=given & (waits <= 0))
        np.copyto(late[:-1], following, where=given & (waits <= LATE_NS))
    if screen and not is_rebuilt(session.info):
        drop_stray_quotes(session, merged, [early] if exact else [early, late])
    return early, late


def _at(column: Ints, rows: Indices) -> Ints:
    return column.take(rows) if holds_any(column) else np.zeros(len(rows), np.int64)
