"""Checks that need a table's trades in time order: repeats, missing ids, snapshots and so on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tickreturns.marketdata.feeds.common.chunks import NEW_YORK, Break, FeedFlag, SessionKey
from tickreturns.marketdata.feeds.tables import flags
from tickreturns.marketdata.feeds.tables.columns import Columns
from tickreturns.marketdata.feeds.tables.events import Events
from tickreturns.marketdata.feeds.tables.quotes_after import at_one_quote_only
from tickreturns.marketdata.reading.days import SECOND_NS, clock
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.orderbook.kinds import Kind

_FEWEST_CASES = 3
# Exchanges leave a few ids out, and more in a burst of liquidations, whose jump is real.
_HOLE_IDS, _HOLE_IDS_IN_A_PAUSE = 100, 20
_SNAPSHOT_SHARE = 2 / 3  # of the changes of the quote; real trades stay below a half
_FEWEST_RISES = 20
# How far the trades that fit only the quote above must outnumber those that fit only their own:
# in standard errors, and as a share of all trades.
_BEYOND_CHANCE, _AFTER_SHARE = 3, 0.01
_SAMPLE_ROWS = 100_000
# The morning in New York, and the hours to which UTC moves the afternoon.
_HOURS = {"morning": (9.5, 13.5), "evening": (16.25, 20)}
_EVENING_RATIO = 4


@dataclass
class _Ids:
    """A session's trade ids so far."""

    highest: int
    time_ns: int
    steps: int = 0
    skips: int = 0
    holes: list[tuple[int, int, int]] = field(default_factory=list)  # ids missing, from, to


class TradeChecks:
    """Follows the trades of one table, piece by piece. No stamp is in two pieces of a session."""

    def __init__(self, columns: Columns, options: ReadOptions) -> None:
        self._options = options
        self._always_running = "sequence" in columns.positions
        self._id = "sequence" if self._always_running else "id"
        self._may_be_snapshots = not (columns.mixed or columns.vendor.signs)
        self._may_be_snapshots &= options.columns.get("type") != ""
        self._may_be_after = not (columns.mixed or options.quote_after)
        self._ids: dict[SessionKey, _Ids] = {}
        self._counts: Counter[str] = Counter()

    def follow(self, session: SessionKey, trades: Events) -> Events:
        """Take note of a session's next trades, and give them without repeats."""
        if self._id in trades.columns:
            trades = _without_repeats(trades, self._id)
            self._find_holes(session, trades)
        if self._may_be_snapshots and self._counts["rows"] < _SAMPLE_ROWS:
            self._count_snapshots(trades)
        if self._may_be_after and "bid" in trades.columns and self._counts["quoted"] < _SAMPLE_ROWS:
            own, above = at_one_quote_only(trades)
            self._counts.update(quoted=len(trades), own=own, above=above)
        if session.timezone == NEW_YORK and (session.market == "us-equity" or self._options.hours):
            for name, hours in _HOURS.items():
                start, stop = trades["time_ns"].searchsorted(
                    [int(3600 * SECOND_NS * x) for x in hours]
                )
                self._counts[name] += int((trades["kind"][start:stop] == Kind.VISIBLE.value).sum())
        return trades

    def findings(self, *, zoned: bool) -> Iterator[Break | FeedFlag]:
        """Once all trades are seen. `zoned` says that their stamps gave their own time zone."""
        for session, ids in self._ids.items():
            if ids.holes and self._are_running(ids):
                yield from (Break(session, end) for _, _, end in ids.holes)
                missing, *span = max(ids.holes)
                start, end = (clock(session.date, session.timezone, time_ns) for time_ns in span)
                yield flags.missing_trades(session, missing, start, end, len(ids.holes))
        counts = self._counts
        repeats, changes = counts["repeats"], counts["quote changes"]
        # Where sizes hardly vary, real trades at a steady price look like repeats too.
        sizes_vary = 2 * counts["resized"] > counts["repriced"]
        if repeats >= _FEWEST_CASES and repeats > _SNAPSHOT_SHARE * changes and sizes_vary:
            yield flags.snapshots(
                f"{repeats:,} of {changes:,} rows that change the quote repeat the trade above."
            )
        elif counts["rises"] >= _FEWEST_RISES * (1 + counts["falls"]):  # a total may start again
            yield flags.snapshots(
                f"The size rises {counts['rises']:,} times and falls {counts['falls']:,} times, "
                "as a running total does."
            )
        own, above = counts["own"], counts["above"]
        if above - own > max(
            _BEYOND_CHANCE * (above + own) ** 0.5, _AFTER_SHARE * counts["quoted"]
        ):
            yield flags.quotes_after(own, above)
        morning, evening = counts["morning"], counts["evening"]
        if not zoned and evening >= _FEWEST_CASES and evening > _EVENING_RATIO * morning:
            yield flags.utc_stamps(morning, evening)

    def _find_holes(self, session: SessionKey, trades: Events) -> None:
        numbers, times = trades[self._id], trades["time_ns"]
        if (ids := self._ids.get(session)) is None:
            ids = self._ids[session] = _Ids(int(numbers[0]) - 1, int(times[0]), steps=-1)
        reached = np.maximum.accumulate(np.append(ids.highest, numbers))
        missing = np.diff(reached) - 1
        ids.steps += len(missing)
        ids.skips += int(np.count_nonzero(missing))
        if self._are_running(ids):
            for at in np.flatnonzero(missing >= _HOLE_IDS_IN_A_PAUSE).tolist():
                start, end = int(times[at - 1]) if at else ids.time_ns, int(times[at])
                if missing[at] >= _HOLE_IDS or end - start >= SECOND_NS:
                    ids.holes.append((int(missing[at]), start, end))
        ids.highest, ids.time_ns = int(reached[-1]), int(times[-1])

    def _are_running(self, ids: _Ids) -> bool:
        """Ids that several symbols share, or that are no counts, skip all the time."""
        mostly = ids.steps > _FEWEST_CASES and ids.skips <= 1 + ids.steps // 10
        return self._always_running or mostly

    def _count_snapshots(self, trades: Events) -> None:
        growth = np.diff(trades["shares"])
        counts = {"rows": trades["price"], "rises": growth > 0, "falls": growth < 0}
        if "bid" in trades.columns:
            repriced, resized = np.diff(trades["price"]) != 0, growth != 0
            requoted = (np.diff(trades["bid"]) | np.diff(trades["ask"])) != 0
            counts |= {"repriced": repriced, "resized": repriced & resized}
            counts |= {"quote changes": requoted, "repeats": requoted & ~(repriced | resized)}
        self._counts.update({name: int(np.count_nonzero(x)) for name, x in counts.items()})


def _without_repeats(trades: Events, column: str) -> Events:
    """Only the first of the rows that have one id and the same values."""
    ids = trades[column]
    if (ids[1:] > ids[:-1]).all() or np.diff(np.sort(ids)).all():
        return trades
    order = np.lexsort([ids, trades["time_ns"]])
    shared = (np.diff(ids[order]) == 0) & (ids[order[1:]] >= 0)
    earlier, later = order[:-1][shared], order[1:][shared]
    names = ("time_ns", "price", "shares", "side", "kind")
    same = np.all([trades[name][earlier] == trades[name][later] for name in names], axis=0)
    if 100 * np.count_nonzero(~same) > len(trades):
        return trades  # the id of something else, such as the order or the instrument
    return trades.part(np.delete(np.arange(len(trades)), later[same]))
