"""What becomes of a new session when the store already holds its ticker and date."""

import dataclasses
from pathlib import Path

from tickreturns.errors import TickReturnsError
from tickreturns.executions import parts
from tickreturns.executions.evidence import venues_differ
from tickreturns.executions.merging import merge
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.store import parquet
from tickreturns.store.parquet import Footer

_ELSEWHERE = "name another store in TICKRETURNS_DATA"


def is_held(path: Path, old: Footer, new: Footer, *, replace: bool) -> Footer | None:
    """The stored session, or the part of it, that makes the new one needless."""
    held = old.holding(new.digest)
    if held is None or venues_differ([old.info, new.info]):
        return None
    same_flags = held.info.flags == new.info.flags
    if replace:
        return held if same_flags and held.info == new.info else None
    if is_reread(old, new) and (not same_flags or _gains_breaks(path, new.info)):
        return None
    return held


def _gains_breaks(path: Path, new: SessionInfo) -> bool:
    """Format 1 did not keep the halts and closures that feeds give."""
    if not new.breaks:
        return False
    session = parquet.read(path)
    return len(merge(dataclasses.replace(session, info=new)).breaks) > len(merge(session).breaks)


def is_reread(old: Footer, new: Footer) -> bool:
    """Whether the new session is a format-1 session's own files, read by today's readers."""
    was, now = old.info, new.info
    same_day = (was.timezone, was.hours) == (now.timezone, now.hours)
    return old.version == 1 and _same_files(was, now) and same_day


def companions(path: Path, old: Footer, new: Session, *, replace: bool) -> list[Session]:
    """The stored parts of the day that stay beside the new one. The others need ``replace``."""
    whole = parquet.read(path)
    stored = parts.split(whole, [part.info for part in old.parts]) if old.parts else [whole]
    kept = []
    for part in stored:
        if venues_differ([part.info, new.info]) or not parts.can_join(part, new):
            if not replace:
                raise conflict(part.info, new.info)
        elif part.info.hours == new.info.hours:
            kept.append(part)
        elif replace:
            kept.append(parts.with_hours_of(part, new.info))
        else:
            raise _refusal(
                part.info,
                new.info,
                "with other trading hours",
                "give the same --hours to join the two, or --replace to join them under the new",
            )
    return kept


def conflict(old: SessionInfo, new: SessionInfo) -> TickReturnsError:
    """The refusal of a session that differs from a stored one, saying what replacing costs."""
    if _same_files(old, new):
        advice = f"give --replace to read it the new way, or {_ELSEWHERE}"
        return _refusal(old, new, "read with other options or by an earlier release", advice)
    discards = f"--replace would discard its {old.account.executions:,} stored executions"
    if venues_differ([old, new]):
        cause = f"of {old.venue} rather than {new.venue}"
        return _refusal(old, new, cause, f"to keep both, {_ELSEWHERE}; {discards}")
    if old.timezone != new.timezone:
        cause = f"as a day in {old.timezone} rather than {new.timezone}"
        return _refusal(old, new, cause, f"give both files the same --timezone; {discards}")
    return _refusal(old, new, "with other executions", f"to keep both, {_ELSEWHERE}; {discards}")


def _same_files(old: SessionInfo, new: SessionInfo) -> bool:
    # Of two partners with one name, format 1 recorded only the second.
    return bool(old.sources) and set(old.sources.values()) <= set(new.sources.values())


def _refusal(old: SessionInfo, new: SessionInfo, cause: str, advice: str) -> TickReturnsError:
    return TickReturnsError(
        f"{', '.join(new.sources)}: the store already holds {old.ticker} on {old.date}, {cause}, "
        f"from {', '.join(old.sources)} ({old.format}). Nothing of this file was stored: {advice}"
    )
