"""One ticker on one date: the unit that the store keeps and the analysis reads."""

import datetime as dt
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.display import Shown, Table, some
from tickreturns.marketdata.executions.examples import pooled_finding
from tickreturns.marketdata.feeds.formats import SIMULATED as SIMULATED

DEPTH, GAP, AFTER = "depth", "gap", "quote after"
# What data may give beyond the quote before an execution, and the columns that hold it.
DETAILS = {DEPTH: ("bid_size", "ask_size"), GAP: ("gap",), AFTER: ("early", "late")}
DETAIL_COLUMNS = tuple(name for names in DETAILS.values() for name in names)
LATE_NS = 50 * 10**6


def not_given() -> NDArray[np.int64]:
    """The default of a column that data may lack."""
    return np.empty(0, np.int64)


def holds_any(column: NDArray[np.int64]) -> bool:
    """Whether a column is not all 0, which its first rows mostly tell."""
    return bool(column[:256].any() or (column.strides != (0,) and column.any()))


@dataclass(frozen=True)
class Flag:
    """A warning about a session's data.

    Attributes:
        name: A stable key for this kind of flag, such as "outside-quote".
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
        gives: Which of "depth", "gap" and "quote after" some of its executions have.
        outdated: It was stored, wholly or in part, in format 1 or 2, which kept none of those.
            Ingesting or fetching it again adds what its data gives.
        contracts: Where the symbol may pass from one contract to the next, the executions of each.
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
    gives: tuple[str, ...] = field(default=(), compare=False)
    outdated: bool = field(default=False, compare=False)
    contracts: dict[str, int] = field(default_factory=dict, compare=False)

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

    In the last five columns, 0 stands for what the data does not give.

    Attributes:
        info: The source, scale and hours.
        time_ns: Nanoseconds since local midnight.
        price: The price, as an integer.
        shares: The size, as an integer.
        side: The aggressor: +1 a buyer, -1 a seller, 0 not in the data.
        bid: The best bid just before, or 0 where it is missing.
        ask: The same for the best ask.
        kind: A :class:`Kind`.
        bid_size: The shares at the best bid just before. An order book may give only the side
            that is hit.
        ask_size: The same at the best ask.
        gap: The distance just before from the best price that is hit to the next behind it.
        early: Bid plus ask just after. Where quotes are a stream of their own, it is the last
            quote up to the execution's own stamp.
        late: There, the last quote up to 50 ms later; elsewhere the same as ``early``.
    """

    info: SessionInfo
    time_ns: NDArray[np.int64]
    price: NDArray[np.int64]
    shares: NDArray[np.int64]
    side: NDArray[np.int8]
    bid: NDArray[np.int64]
    ask: NDArray[np.int64]
    kind: NDArray[np.uint8]
    bid_size: NDArray[np.int64] = field(default_factory=not_given)
    ask_size: NDArray[np.int64] = field(default_factory=not_given)
    gap: NDArray[np.int64] = field(default_factory=not_given)
    early: NDArray[np.int64] = field(default_factory=not_given)
    late: NDArray[np.int64] = field(default_factory=not_given)

    def __post_init__(self) -> None:
        # A program that knows only the first seven columns may also have cut those alone.
        for name in DETAIL_COLUMNS:
            if len(getattr(self, name)) != len(self.time_ns):
                object.__setattr__(self, name, np.broadcast_to(np.int64(0), len(self.time_ns)))

    def _table(self) -> Table:
        info, account = self.info, self.info.account
        rows = [
            ("source", f"{some(list(info.sources)) or 'no file'} ({info.format})"),
            ("time zone", info.timezone),
            ("executions", len(self.time_ns)),
            ("kept", account.kept),
            *((f"dropped: {reason}", count) for reason, count in account.dropped.items()),
            *((f"orders lost: {reason}", count) for reason, count in account.lost.items()),
        ]
        for flag in info.flags:
            rows.append(("flagged", pooled_finding([flag.finding])))
            rows += [("", flag.cause), ("", flag.remedy)]
        return Table(f"Session of {info.ticker} on {info.date}", rows)


def details_of(session: Session) -> tuple[str, ...]:
    """Which of "depth", "gap" and "quote after" a session's rows have."""
    held = {name for name in DETAIL_COLUMNS if holds_any(getattr(session, name))}
    return tuple(detail for detail, names in DETAILS.items() if held.intersection(names))
