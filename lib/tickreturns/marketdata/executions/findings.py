"""Screening a session's market orders, and saying what was found."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from tickreturns.common.display import some
from tickreturns.marketdata.executions.faults import (
    LOST_TO,
    Fault,
    Sort,
    faults_of,
    is_rebuilt,
    without,
)
from tickreturns.marketdata.executions.merging import Merged, joinable
from tickreturns.marketdata.executions.session import Flag, Session, SessionInfo
from tickreturns.marketdata.feeds.formats import UNKNOWN_FORMAT, format_named
from tickreturns.marketdata.reading.days import clock

MOST_NAMED = 8  # times in a stored flag
GRAVE_LOSS = 0.5  # of the orders, as for missing quotes
FEWEST_REPEATED = 20
SWEEP_NS, SWEPT_SHARE, FEWEST_SWEPT = 100_000, 0.1, 3
SWEPT = "orders within 100 µs of one of their sign, which --merge 100us joins"

REPEATED, UNKNOWN = "repeated-rows", "unknown-format"
_SKIPPED = "no tick return is taken across them"
# What was seen, its likely cause, and what is done about it.
_WORDS = {
    Sort.SPIKE: (
        "The quote leaps away and straight back",
        "Such a quote is probably a bad row or a stub",
        "its orders are dropped",
    ),
    Sort.STALE: (
        "The quote stands still while the trades leave it",
        "Quotes are probably missing there",
        f"those orders are dropped, and {_SKIPPED}",
    ),
    Sort.UNQUOTED: (
        "No order meets a usable quote",
        "The price may have moved far during such orders",
        _SKIPPED,
    ),
    Sort.ROLL: (
        "The contract changes",
        "Two contracts have different prices",
        "no tick return runs from one to the other",
    ),
    Sort.NOT_POSITIVE: (
        "Trades are dropped for a price of zero or less",
        "Such prices have no logarithm",
        _SKIPPED,
    ),
}


def screened(
    session: Session, merged: Merged, whole: Merged | None = None, *, keep_all: bool = False
) -> tuple[Merged, SessionInfo]:
    """The orders less their faults, and the session's description with what these orders show.

    ``whole`` is the orders of all the session's hours, where ``merged`` has only some: faults are
    looked for among those, so that narrowing the hours neither hides nor makes one.
    """
    info = session.info
    sound, touching = without(merged, faults_of(session, whole or merged))
    flags = [flag for flag in info.flags if flag.name not in (*Sort, REPEATED, UNKNOWN)]
    for sort in Sort if touching else ():
        if faults := {fault: lost for fault, lost in touching.items() if fault.sort == sort}:
            flags.append(_flag(session, sort, faults, len(merged.heads), keep_all))
    if format_named(info.format) is UNKNOWN_FORMAT:
        flags.append(_unknown_format(info.format))
    elif not is_rebuilt(info):
        flags += _repeated_rows(session, merged)
    notices = {what: count for what, count in info.account.notices.items() if what != SWEPT}
    if swept := _swept(session, merged):
        notices[SWEPT] = swept
    info = replace(info, flags=tuple(flags), account=replace(info.account, notices=notices))
    return merged if keep_all else sound, info


def merge_note(infos: Iterable[SessionInfo]) -> str | None:
    """The advice to merge, for sessions of market orders whose fills look stamped one by one."""
    if not (swept := sum(info.account.notices.get(SWEPT, 0) for info in infos)):
        return None
    return (
        f"{swept:,} market orders follow one of their sign within 100 µs. This data probably "
        "stamps each fill of an order on its own: --merge 100us joins them."
    )


def _flag(session: Session, sort: Sort, faults: dict[Fault, int], orders: int, kept: bool) -> Flag:
    info, (seen, cause, done), lost = session.info, _WORDS[sort], sum(faults.values())
    ends = (session.time_ns[[fault.first, fault.last]].tolist() for fault in sorted(faults))
    times = [dict.fromkeys(clock(info.date, info.timezone, end) for end in pair) for pair in ends]
    where = some([" to ".join(pair) for pair in times], MOST_NAMED)
    count = f" ({lost:,} of {orders:,} market orders)" if sort in LOST_TO else ""
    return Flag(
        sort.value,
        f"{seen}: {info.ticker} on {info.date} at {where}{count}.",
        f"{cause}." if kept else f"{cause}, so {done}.",
        f"In the analysis, {'leave out' if kept else 'give'} --keep-all to see whether it matters.",
        grave=lost > GRAVE_LOSS * orders,
    )


def _unknown_format(name: str) -> Flag:
    return Flag(
        UNKNOWN,
        f"The format {name!r} is not known, so its rows are checked as a table's, and no order "
        "is screened out.",
        "Another program or a later release probably stored the session.",
        "Upgrade tickreturns, or store the session under the name of a known format.",
    )


def _repeated_rows(session: Session, merged: Merged) -> Iterator[Flag]:
    """Without ids a repeat is like a second fill, so only a session full of them is flagged."""
    if len(merged.first) < FEWEST_REPEATED or (np.diff(merged.first[:FEWEST_REPEATED]) < 2).any():
        return
    columns = session.time_ns, session.price, session.shares, session.side
    rows = np.column_stack([column[merged.rows] for column in columns])
    if (copies := np.gcd.reduce(np.unique(rows, axis=0, return_counts=True)[1])) > 1:
        yield Flag(
            REPEATED,
            f"Every execution comes {copies} times, with the same time, price, size and side.",
            "The rows are probably repeated, which multiplies the orders' sizes and changes "
            "no tick return.",
            "Ingest the file again with --replace, with its trade ids or without the repeats.",
        )


def _swept(session: Session, merged: Merged) -> int:
    """How many orders look like further fills of the one before, if the data has many such."""
    if format_named(session.info.format).one_stream:
        return 0
    fewest = max(FEWEST_SWEPT, SWEPT_SHARE * len(merged.first))
    if np.count_nonzero(np.diff(merged.time_ns) <= SWEEP_NS) < fewest:
        return 0
    count = int(np.count_nonzero(joinable(session, merged, SWEEP_NS)))
    return count if count >= fewest else 0
