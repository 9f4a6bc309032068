"""What came of one job."""

from dataclasses import dataclass, field

from tickreturns.marketdata.executions.session import SessionInfo


@dataclass
class Outcome:
    """The result of reading one file or pair. With a failure, nothing of it was stored."""

    name: str
    failure: str | None = None
    stored: list[SessionInfo] = field(default_factory=list)
    unchanged: list[SessionInfo] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)  # the wanted tickers that the file names
    other_symbols: list[str] = field(default_factory=list)  # a few of those not wanted
    census: dict[str, int] = field(default_factory=dict)
    # Days that several files make up. Above, such a day has the account of this file's part.
    joined: list[SessionInfo] = field(default_factory=list)
    mixed_venues: set[str] = field(default_factory=set)  # tickers that may now have several
