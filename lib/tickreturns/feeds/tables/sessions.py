"""Sorting a table's rows into sessions: one symbol on one local date."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from tickreturns.feeds.common import partners
from tickreturns.feeds.common.chunks import NEW_YORK, Market, SessionKey
from tickreturns.feeds.tables import cells
from tickreturns.feeds.tables.inputs import Table
from tickreturns.reading.days import DAY_NS, SECOND_NS, midnight_ns
from tickreturns.reading.options import ReadOptions
from tickreturns.reading.text.rows import Clock, Ints, Rows
from tickreturns.reading.text.stamps import EPOCH, StampReader

_MINUTE_NS = 60 * SECOND_NS
_DAYS = 1 << 16  # more than the days since 1970, for packing a symbol and a day into one number


class Sorter:
    """Splits the tables of one job by session, all in the same time zone.

    Attributes:
        skipped: The symbols that were seen and not asked for.
    """

    def __init__(self, trades: Table, options: ReadOptions) -> None:
        taq = trades.columns.dialect == "taq"
        self.skipped: set[str] = set()
        self._options = options
        self._market: Market = "us-equity" if taq else "all-hours"
        self._timezone = options.timezone or (NEW_YORK if taq else None)
        self._zone_is_known = self._timezone is not None
        self._utc: bool | None = None
        self._seen: set[str] = set()

    def split(self, table: Table) -> Iterator[tuple[SessionKey, Rows, Ints]]:
        """Runs of rows of one session in file order, with their times since local midnight."""
        stamps = StampReader(self._options, table.date)
        arrivals = StampReader(ReadOptions(date_order=self._options.date_order))
        advice = "; sort the rows by time"
        if table.columns.dialect == "tardis":
            advice += ", or give --columns time=local_timestamp"
        clocks: defaultdict[SessionKey, Clock] = defaultdict(lambda: Clock(advice))
        for batch in table.batches:
            rows, symbol, names = self._wanted(batch)
            if not rows:
                continue
            day, time_ns = self._local(rows, *stamps.read(rows))
            if "nanoseconds" in rows:  # WRDS's database keeps the last three digits apart
                time_ns += rows.integers("nanoseconds", missing=0) * (time_ns % 1000 == 0)
            if "received" in rows and self._timezone == "UTC":
                # Tardis cuts its daily files by arrival, and two files must not share a session.
                filed = arrivals.read(rows.only("received", "time"))[0] // DAY_NS
                day, time_ns = filed, time_ns + (day - filed) * DAY_NS
            group = symbol * _DAYS + day
            order = np.argsort(group, kind="stable")
            for at in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
                date = EPOCH + dt.timedelta(int(day[at[0]]))
                key = SessionKey(names[symbol[at[0]]], date, self._timezone or "UTC", self._market)
                part, times = (
                    (rows, time_ns) if len(at) == len(rows) else (rows.take(at), time_ns[at])
                )
                clocks[key].advance(part, "time", times)
                yield key, part, times

    def _wanted(self, rows: Rows) -> tuple[Rows, Ints, list[str]]:
        if "symbol" not in rows:
            ticker = partners.only_ticker(rows.origin.name, self._options)
            return rows, np.zeros(len(rows), np.int64), [ticker]
        codes, names = cells.symbols(rows)
        first: dict[str, int] = {}
        symbol = np.array([first.setdefault(name, code) for code, name in enumerate(names)])[codes]
        for name, code in first.items():
            self._seen.add(name)
            twin = name[:-1] if name.endswith(".") else f"{name}."
            if twin in self._seen and (self._options.wants(name) or self._options.wants(twin)):
                cause = f"differs from {twin!r} only by a full stop: spell each symbol one way"
                raise rows.error(int((symbol == code).argmax()), "symbol", cause)
        wanted = np.array([self._options.wants(name) for name in names])
        self.skipped.update(name for name, want in zip(names, wanted, strict=True) if not want)
        keep = wanted[symbol]
        return rows.where(keep), symbol[keep], names

    def _local(self, rows: Rows, stamps: Ints, utc: bool) -> tuple[Ints, Ints]:
        """Each stamp's local date in days since 1970, and the time elapsed since its midnight."""
        if self._utc not in (None, utc) and not self._zone_is_known:
            cause = "is not in the time zone of the times before it: give --timezone"
            raise rows.error(0, "time", cause)
        self._utc = utc
        zone = self._timezone = self._timezone or _zone_of(rows)
        day = stamps // DAY_NS
        days = np.unique(day[np.flatnonzero(np.diff(day, prepend=-1))])
        if utc:
            near = np.unique([days - 1, days, days + 1])
            midnights = np.array([_midnight(number, zone) for number in near])
            which = np.searchsorted(midnights, stamps, side="right") - 1
            return near[which], stamps - midnights[which]
        time_ns = stamps - day * DAY_NS
        for number in days:
            if _midnight(number + 1, zone) - _midnight(number, zone) != DAY_NS:
                clock = time_ns[day == number]
                time_ns[day == number] = clock + _clock_changes(number, zone)[clock // _MINUTE_NS]
        return day, time_ns


def _midnight(day: int, zone: str) -> int:
    return midnight_ns(EPOCH + dt.timedelta(int(day)), zone)


def _clock_changes(day: int, zone: str) -> Ints:
    """For each minute on the clock, the time elapsed since midnight less the time shown."""
    midnight = dt.datetime.combine(EPOCH + dt.timedelta(int(day)), dt.time(), ZoneInfo(zone))
    minutes = range(24 * 60)
    instants = np.array([int((midnight + dt.timedelta(minutes=n)).timestamp()) for n in minutes])
    return (instants - instants[0]) * SECOND_NS - np.array(minutes) * _MINUTE_NS


def _zone_of(rows: Rows) -> str:
    """The zone that a typed column of stamps carries, or else UTC."""
    try:
        return ZoneInfo(getattr(rows.columns["time"].type, "tz", None) or "UTC").key
    except (ZoneInfoNotFoundError, ValueError, OSError):  # a bare offset
        return "UTC"
