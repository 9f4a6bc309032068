"""Deciding whether a finished session may be stored, and under which name."""

import dataclasses
from collections import Counter

from tickreturns.executions.account import OUT_OF_HOURS
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.feeds.common.chunks import ContentError
from tickreturns.ingestion.wording import counted, listed
from tickreturns.orderbook import records
from tickreturns.reading.limits import MAX_SYMBOL_CHARACTERS
from tickreturns.tickers import SIMULATED_TICKER

REAL_SIM = f"{SIMULATED_TICKER}.REAL"
# Of a rebuilt book's executions, the share that may miss its best quote.
MAX_MISSED_SHARE = 0.05


class Screen:
    """Passes the sessions that can be analysed, and keeps count of the others."""

    def __init__(self, *, partial: bool) -> None:
        self._partial = partial
        self._notes: list[str] = []
        self._idle: list[str] = []
        self._idle_dropped: Counter[str] = Counter()
        self._unquoted: list[str] = []

    def passed(self, session: Session) -> Session | None:
        """The session as it is to be stored, or None."""
        info = session.info
        if not (0 < len(info.ticker) <= MAX_SYMBOL_CHARACTERS and info.ticker.isprintable()):
            raise ContentError(
                f"the symbol {info.ticker[: 2 * MAX_SYMBOL_CHARACTERS]!r} is not 1 to "
                f"{MAX_SYMBOL_CHARACTERS} printable characters"
            )
        if self._partial:
            self._judge_rebuild(info)
        if not info.account.kept:
            self._idle.append(f"{info.ticker} {info.date}")
            self._idle_dropped.update(info.account.dropped)
            return None
        if not (session.bid.any() or session.ask.any()):
            self._unquoted.append(f"{info.ticker} {info.date}")
            return None
        if info.ticker != SIMULATED_TICKER:
            return session
        self._notes.append(f"the symbol {info.ticker} is stored as {REAL_SIM}: SIM is simulated")
        return dataclasses.replace(session, info=dataclasses.replace(info, ticker=REAL_SIM))

    def notes(self) -> list[str]:
        """What the reader should know, once every session has been seen."""
        notes = list(dict.fromkeys(self._notes))
        if self._idle:
            note = f"not stored, with no visible execution in trading hours: {listed(self._idle)}"
            if self._idle_dropped:
                note += f" (dropped: {counted(self._idle_dropped)})"
            if self._idle_dropped[OUT_OF_HOURS]:
                note += "; see --hours and --timezone"
            notes.append(note)
        if self._unquoted:
            notes.append(f"not stored, with no quote before any trade: {listed(self._unquoted)}")
        return notes

    def _judge_rebuild(self, info: SessionInfo) -> None:
        account = info.account
        unknown = account.notices.get(records.NOTICES[records.UNKNOWN], 0)
        away = account.notices.get(records.NOTICES[records.AWAY], 0)
        evidence = (
            f"{unknown:,} of {account.records:,} messages name an unknown order, and "
            f"{away:,} of {account.executions:,} executions are away from the rebuilt quote"
        )
        if max(unknown / max(account.records, 1), away / max(account.executions, 1)) > (
            MAX_MISSED_SHARE
        ):
            raise ContentError(
                f"the book cannot be rebuilt from these messages alone: {evidence}. "
                "Use the orderbook file with them, or a file with more levels"
            )
        if unknown or away:
            self._notes.append(f"the book was rebuilt from messages alone: {evidence}")
