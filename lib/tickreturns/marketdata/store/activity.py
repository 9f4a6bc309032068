"""How much a ticker trades, from what its sessions say of themselves."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from tickreturns.marketdata.executions.evidence import summarize_flags
from tickreturns.marketdata.executions.session import Flag, SessionInfo

RANKING = re.compile(r"(TOP|SMALL-TICK):(.*)")  # in place of a ticker: the most active ones


@dataclass(frozen=True)
class Activity:
    """One ticker's sessions, added up.

    Attributes:
        sessions: How many there are.
        first: The date of the first.
        last: The date of the last.
        kept: Their visible executions within trading hours.
        market_orders: The orders that reach the analysis.
        moves: How many of those the mid-quote moves after.
        formats: The readers that made the sessions.
        flags: One flag of each kind that they have, grave ones first.
        flagged: The sessions that have flags.
        unreadable: How many more have a file that cannot be read.
    """

    sessions: int
    first: dt.date
    last: dt.date
    kept: int
    market_orders: int
    moves: int
    formats: tuple[str, ...]
    flags: tuple[Flag, ...]
    flagged: tuple[SessionInfo, ...] = field(default=(), repr=False, compare=False)
    unreadable: int = 0


def activity_of(infos: Sequence[SessionInfo], unreadable: int = 0) -> Activity:
    """The activity of a ticker's sessions, given by date."""
    return Activity(
        sessions=len(infos),
        first=infos[0].date,
        last=infos[-1].date,
        kept=sum(info.account.kept for info in infos),
        market_orders=sum(info.account.market_orders for info in infos),
        moves=sum(info.account.moves for info in infos),
        formats=tuple(sorted({info.format for info in infos})),
        flags=tuple(flag for flag, _ in summarize_flags(infos)),
        flagged=tuple(info for info in infos if info.flags),
        unreadable=unreadable,
    )
