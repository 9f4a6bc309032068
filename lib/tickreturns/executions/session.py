"""One ticker on one date: the unit that the store keeps and the analysis reads."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

SIMULATED = "simulated"


@dataclass(frozen=True)
class Account:
    """What became of a session's input: executions == kept + sum(dropped.values())."""

    records: int  # messages or rows read for this session, of any type
    executions: int
    kept: int  # visible and within trading hours
    dropped: dict[str, int]  # executions left out by default, by reason in plain words
    notices: dict[str, int]  # other counted events, such as unknown orders and crossed books


@dataclass(frozen=True)
class SessionInfo:
    """Where a session came from and how to read its integers."""

    ticker: str
    date: dt.date
    format: str  # the feed's name, or SIMULATED
    sources: dict[str, str]  # file name without its folder -> "algorithm:digest"
    price_decimals: int
    size_decimals: int
    timezone: str
    open_ns: int  # trading hours are open_ns <= time_ns < close_ns
    close_ns: int
    account: Account


@dataclass(frozen=True)
class Session:
    """Every execution of a session in file order, whatever its kind or hour."""

    info: SessionInfo
    time_ns: NDArray[np.int64]  # since local midnight
    price: NDArray[np.int64]
    shares: NDArray[np.int64]
    side: NDArray[np.int8]  # the aggressor: +1 buyer, -1 seller, 0 not in the data
    bid: NDArray[np.int64]  # the best quote just before; 0 where that side is missing
    ask: NDArray[np.int64]
    kind: NDArray[np.uint8]  # a feeds.kinds.Kind
