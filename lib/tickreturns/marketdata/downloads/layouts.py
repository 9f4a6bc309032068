"""How publishers arrange their files, and which of them a choice of tickers and dates needs."""

import datetime as dt
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from tickreturns.common.errors import TickReturnsError
from tickreturns.common.locations import book_root
from tickreturns.marketdata.executions.session import SessionInfo
from tickreturns.marketdata.reading.date_range import Dates

_WITHDRAWN = "It may have been withdrawn; a copy from elsewhere can be given with --from"


@dataclass(frozen=True)
class File:
    """A published file, and what is known of it beforehand."""

    path: str  # below the source's address
    size: int | None = None
    sha256: str | None = None
    checksum_beside: bool = False  # the publisher has PATH.CHECKSUM, as sha256sum prints it
    folder_matters: bool = False  # its name is all that tells the ticker
    scratch: int = 0  # the disk that sorting its rows takes for a while, in times its size

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name


@dataclass(frozen=True)
class Part:
    """Files that are ingested only if all of them are sound, and what others counted in them."""

    label: str
    files: tuple[File, ...]
    date: dt.date | None = None
    census: Mapping[str, int] = field(default_factory=dict)  # of the whole file
    # By ticker, the visible and the hidden executions in trading hours.
    executions: Mapping[str, tuple[int, int]] = field(default_factory=dict)


@dataclass(frozen=True)
class LeanSample:
    """The files of data/SHA256SUMS: ``ticker/YYYYMMDD_trade.zip`` and its quotes."""

    why_missing = _WITHDRAWN

    def parts(self, tickers: tuple[str, ...], dates: Dates | None) -> list[Part]:
        held = self._files
        symbols = sorted({ticker for ticker, _ in held.values()})
        if unknown := [ticker for ticker in tickers if ticker not in symbols]:
            raise TickReturnsError(f"it has no {', '.join(unknown)}, only {', '.join(symbols)}")
        days = _within(dates, sorted({date for _, date in held.values()}))
        chosen = tickers or symbols
        wanted = (file for file, (name, date) in held.items() if name in chosen and date in days)
        return [Part("the sample", tuple(wanted))]

    def holds(self, info: SessionInfo) -> bool:
        return info.format == "lean" and (info.ticker, info.date) in self._files.values()

    @cached_property
    def _files(self) -> dict[File, tuple[str, dt.date]]:
        files = {}
        for line in (book_root() / "data" / "SHA256SUMS").read_text("ascii").splitlines():
            checksum, path = line.split()
            ticker, name = path.split("/")
            file = File(path, sha256=checksum, folder_matters=True)
            files[file] = ticker.upper(), dt.date.fromisoformat(name[:8])
        return files


@dataclass(frozen=True)
class MarketDays:
    """One file a day for a whole market. Without dates, the first is meant."""

    format: str
    days: tuple[Part, ...]
    why_missing = _WITHDRAWN

    def parts(self, tickers: tuple[str, ...], dates: Dates | None) -> list[Part]:
        if dates is None:
            return [self.days[0]]
        by_date = {part.date: part for part in self.days if part.date}
        return [by_date[date] for date in _within(dates, sorted(by_date))]

    def holds(self, info: SessionInfo) -> bool:
        # Readers unpack these files, so the endings are not compared.
        stems = {name.partition(".")[0] for name in info.sources}
        return info.format == self.format and any(
            part.date == info.date and part.files[0].name.partition(".")[0] in stems
            for part in self.days
        )


@dataclass(frozen=True)
class BinanceDays:
    """A file of trades and one of quotes for each instrument and day."""

    symbols: str  # a regular expression
    example: str
    why_missing = (
        "Check the symbol and the dates: Binance has quotes for some days only "
        "(see `tickreturns fetch --list`)"
    )

    def parts(self, tickers: tuple[str, ...], dates: Dates | None) -> list[Part]:
        if not (tickers and dates):
            raise TickReturnsError(
                f"choose what to get, as in --ticker {self.example} --dates 2023-10-01:2023-10-31"
            )
        for ticker in tickers:
            if not re.fullmatch(self.symbols, ticker):
                raise TickReturnsError(f"its symbols look like {self.example}, not {ticker!r}")
        return [
            Part(f"{ticker} {day}", self._files(ticker, day), day)
            for ticker in tickers
            for day in dates.days()
        ]

    def holds(self, info: SessionInfo) -> bool:
        quotes = f"{info.ticker}-BOOKTICKER-"
        return bool(re.fullmatch(self.symbols, info.ticker)) and any(
            name.upper().startswith(quotes) for name in info.sources
        )

    def _files(self, ticker: str, day: dt.date) -> tuple[File, ...]:
        return tuple(
            File(f"{kind}/{ticker}/{ticker}-{kind}-{day}.zip", checksum_beside=True, scratch=4)
            for kind in ("bookTicker", "trades")
        )


Layout = LeanSample | MarketDays | BinanceDays


def _within(dates: Dates | None, days: list[dt.date]) -> list[dt.date]:
    chosen = [day for day in days if dates is None or day in dates]
    if not chosen:
        raise TickReturnsError(f"it has no day in those dates, only {', '.join(map(str, days))}")
    return chosen
