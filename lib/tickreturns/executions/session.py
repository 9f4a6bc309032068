"""One ticker on one date: the unit that the store keeps and the analysis reads."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tickreturns.display import Shown, Table, some
from tickreturns.feeds.formats import SIMULATED as SIMULATED


@dataclass(frozen=True)
class Flag:
    """A reason to doubt a session's data.

    Attributes:
        name: A stable key for this kind of doubt, such as "outside-quote".
        finding: What was measured, as a sentence.
        cause: What most likely lies behind it.
        remedy: What to do about it.
        grave: Whether it makes the verdicts meaningless.
    """

    name: str
    finding: str
    cause: str
    remedy: str
    grave: bool = False

    def __str__(self) -> str:
        return f"{self.finding} {self.cause} {self.remedy}"


@dataclass(frozen=True)
class Account:
    """What became of a session's input.

    Attributes:
        records: Messages or rows read for this session, of any type.
        executions: How many of them are executions: those kept and those dropped.
        kept: Executions that are visible and within trading hours.
        dropped: The others, by reason. They are stored, but the analysis leaves them out.
        notices: Other counted events, such as unknown orders and crossed books.
        market_orders: The orders that the kept executions make, and that reach the analysis.
        moves: How many of their tick returns are not zero.
        lost: The other orders, which met no usable quote, by reason.
    """

    records: int
    executions: int
    kept: int
    dropped: dict[str, int]
    notices: dict[str, int]
    # The store measures these from the rows, so they take no part in a comparison.
    market_orders: int = field(default=0, compare=False)
    moves: int = field(default=0, compare=False)
    lost: dict[str, int] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class SessionInfo:
    """Where a session came from and how to read its integers.

    Attributes:
        ticker: The symbol, in upper case.
        date: The local date.
        format: The name of the reader that made it, or "simulated".
        sources: Each input file's name, with its checksum as "algorithm:digest".
        price_decimals: A price is its integer divided by ten to this power.
        size_decimals: The same for shares.
        timezone: The zone whose midnight the times count from.
        open_ns: The first nanosecond of trading hours.
        close_ns: The first nanosecond after them.
        account: What was read, kept and dropped.
        flags: The reasons to doubt the data; none for sound data.
        closed: The ranges between the open and the close that lie outside trading hours.
        breaks: An instant within each halt or closure that the feed gave.
        venue: The exchange, where the data names one.
    """

    ticker: str
    date: dt.date
    format: str
    sources: dict[str, str]
    price_decimals: int
    size_decimals: int
    timezone: str
    open_ns: int
    close_ns: int
    account: Account
    flags: tuple[Flag, ...] = field(default=(), compare=False)
    closed: tuple[tuple[int, int], ...] = ()
    breaks: tuple[int, ...] = ()
    venue: str = ""

    @property
    def hours(self) -> tuple[tuple[int, int], ...]:
        """The ranges of trading hours, each as its first nanosecond and the first after it."""
        ranges, start = [], self.open_ns
        for shut, reopened in self.closed:
            if start <= reopened and shut <= self.close_ns:
                ranges += [(start, shut)] if start < shut else []
                start = reopened
        return (*ranges, (start, self.close_ns))


@dataclass(frozen=True, repr=False)
class Session(Shown):
    """One ticker on one date: every execution in file order, whatever its kind or hour.

    Attributes:
        info: The source, scale and hours.
        time_ns: Nanoseconds since local midnight.
        price: The price, as an integer.
        shares: The size, as an integer.
        side: The aggressor: +1 a buyer, -1 a seller, 0 not in the data.
        bid: The best bid just before, or 0 where it is missing.
        ask: The same for the best ask.
        kind: A :class:`Kind`.
    """

    info: SessionInfo
    time_ns: NDArray[np.int64]
    price: NDArray[np.int64]
    shares: NDArray[np.int64]
    side: NDArray[np.int8]
    bid: NDArray[np.int64]
    ask: NDArray[np.int64]
    kind: NDArray[np.uint8]

    def _table(self) -> Table:
        info, account = self.info, self.info.account
        rows = [
            ("source", f"{some(list(info.sources)) or 'no file'} ({info.format})"),
            ("time zone", info.timezone),
            ("executions", len(self.time_ns)),
            ("kept", account.kept),
            *((f"dropped: {reason}", count) for reason, count in account.dropped.items()),
            *((f"orders lost: {reason}", count) for reason, count in account.lost.items()),
            *(("flagged", flag) for flag in info.flags),
        ]
        return Table(f"Session of {info.ticker} on {info.date}", rows)
