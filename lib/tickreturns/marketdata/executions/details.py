"""What each market order met in the order book, and the quote that it left behind."""

import numpy as np
from numpy.typing import NDArray

from tickreturns.marketdata.executions.faults import drop_stray_quotes, is_rebuilt
from tickreturns.marketdata.executions.merging import Indices, Ints, Merged
from tickreturns.marketdata.executions.session import LATE_NS, Session, holds_any


def met(session: Session, merged: Merged, sign: NDArray[np.int8]) -> tuple[Ints, Ints]:
    """The depth and the gap on the side that each order hits, at its first execution."""
    depth = _at(session.ask_size, merged.heads)
    if holds_any(depth) or holds_any(session.bid_size):
        depth *= sign > 0
        depth += _at(session.bid_size, merged.heads) * (sign < 0)
    return depth, _at(session.gap, merged.heads)


def quotes_after(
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
