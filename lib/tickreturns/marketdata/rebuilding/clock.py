"""Sampling a book's snapshots at regular times."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.common.feed import OVERNIGHT_NS
from tickreturns.marketdata.reading.days import DAY_NS, SECOND_NS, midnight_ns
from tickreturns.marketdata.rebuilding.rebuild import Batch

_UNITS_NS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": SECOND_NS,
    "min": 60 * SECOND_NS,
    "h": 3600 * SECOND_NS,
}
_BYTES_AT_ONCE = 1 << 22


def period_ns(every: str) -> int:
    """Return the nanoseconds in a period such as "1s" or "0.5min"."""
    match = re.fullmatch(rf"(\d+(?:\.\d+)?) ?({'|'.join(_UNITS_NS)})", str(every).strip().lower())
    period = Decimal(match[1]) * _UNITS_NS[match[2]] if match else 0
    if not 1 <= period <= DAY_NS:
        raise TickReturnsError(
            f"cannot sample the book every {every!r}: give a period of at most 24h with its unit, "
            "such as 100ms, 1s or 5min"
        )
    return int(period)


def sampled(batches: Iterable[Batch], period: int) -> Iterator[Batch]:
    """Yield the book as it stands at each multiple of a period, counted from local midnight.

    A sample includes the changes stamped with its own time. The samples run from the first that
    follows a change to the one that follows the last change, and skip a night without trading.
    """
    previous: Batch | None = None
    next_sample = 0
    for batch in batches:
        first_change = int(batch.times[0])
        if previous and _night_between(previous, batch):
            yield from _samples(previous, range(next_sample, next_sample + 1))
            previous = None
        if previous:
            batch = replace(batch, rows=np.concatenate([previous.rows[-1:], batch.rows]))
        else:
            midnight = midnight_ns(batch.session.date, batch.session.timezone)
            next_sample = first_change + (midnight - first_change) % period
        # The sample at the batch's last time must wait, as the next batch may share that time.
        times = range(next_sample, int(batch.times[-1]), period)
        yield from _samples(batch, times)
        previous, next_sample = batch, next_sample + len(times) * period
    if previous:
        yield from _samples(previous, range(next_sample, next_sample + 1))


def _night_between(earlier: Batch, later: Batch) -> bool:
    pause = later.times[0] - earlier.times[-1]
    return earlier.session.date != later.session.date and bool(pause >= OVERNIGHT_NS)


def _samples(batch: Batch, times: range) -> Iterator[Batch]:
    """Yield the last snapshot up to each of these times, in batches of a bounded size."""
    changes = np.ascontiguousarray(batch.times)
    most = 1 + _BYTES_AT_ONCE // batch.rows[0].nbytes
    for start in range(0, len(times), most):
        part = times[start : start + most]
        instants = part.start + part.step * np.arange(len(part))
        rows = batch.rows[changes.searchsorted(instants, side="right") - 1]
        rows[:, 0] = instants
        yield replace(batch, rows=rows)
