"""What becomes of a new session when the store already holds its ticker and date."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tickreturns.common.errors import ContentError, TickReturnsError
from tickreturns.marketdata.executions import parts
from tickreturns.marketdata.executions.evidence import venues_differ
from tickreturns.marketdata.executions.merging import merge
from tickreturns.marketdata.executions.session import DETAIL_COLUMNS, Session, SessionInfo
from tickreturns.marketdata.reading.days import midnight_ns
from tickreturns.marketdata.store import parquet
from tickreturns.marketdata.store.parquet import Footer

_ELSEWHERE = "name another store in TICKRETURNS_DATA"


def twin_of(old: Footer, new: Footer, staged: Path) -> Footer | None:
    """The stored session, or the part of it, with the new one's executions and quotes before."""
    if venues_differ([old.info, new.info]):
        return None
    if twin := old.holding(new.digest):
        return twin
    # A depth or a quote after may have brought more decimals to one of the two.
    for footer in (old, *old.parts):
        if footer.info.account.executions == new.info.account.executions:
            with suppress(ContentError):
                rescaled = parts.at_scale_of(parquet.read(staged), footer.info)
                if parquet.footer_of(rescaled).digest == footer.digest:
                    return old.holding(footer.digest)
    return None


def is_needless(
    new: Footer, staged: Path, path: Path, old: Footer, twin: Footer, *, replace: bool
) -> bool:
    """Whether the new session adds nothing to its stored twin."""
    same_flags = twin.info.flags == new.info.flags
    if twin.info.outdated and not new.info.outdated:
        return False
    if replace:
        return same_flags and twin.info == new.info and twin.details == new.details
    if is_reread(old, new) and (not same_flags or _gains_breaks(path, new.info)):
        return False
    if not new.details or new.details == twin.details:
        return True
    held = parquet.read(path) if twin.digest == old.digest else _parts(path, old)[twin.digest]
    return not _has_more_details(parquet.read(staged), held)


def _has_more_details(new: Session, old: Session) -> bool:
    """Whether a session has more depths, gaps and quotes after than its twin, which must agree."""
    alike, gained = parts.at_scale_of(new, old.info), 0
    for name in DETAIL_COLUMNS:
        was, now = getattr(old, name), getattr(alike, name)
        if ((was != now) & (was != 0) & (now != 0)).any():
            cause = "with other depths, gaps or quotes after its executions"
            raise _refusal(old.info, new.info, cause, f"give --replace, or {_ELSEWHERE}")
        gained += int(np.count_nonzero(getattr(new, name)) - np.count_nonzero(was))
    return gained > 0


def _parts(path: Path, old: Footer) -> dict[str, Session]:
    """A stored day's parts by their digests."""
    whole = parquet.read(path)
    stored = parts.split(whole, [part.info for part in old.parts]) if old.parts else [whole]
    return {footer.digest: part for footer, part in zip(old.parts or [old], stored, strict=True)}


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


def parts_to_keep(
    path: Path, old: Footer, new: Session, twin: Footer | None, *, replace: bool
) -> list[Session]:
    """The stored parts of the day that stay beside the new one.

    Its twin makes way for it, and any other that cannot stay needs ``replace``.
    """
    kept = []
    for digest, part in _parts(path, old).items():
        if twin and digest == twin.digest:
            continue
        if not twin and (venues_differ([part.info, new.info]) or not parts.can_join(part, new)):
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


def without_repeats(
    path: Path, old: Footer, staged: Sequence[tuple[Path, Footer]], *, replace: bool
) -> list[Session] | None:
    """The parts of a stored day that stay, if new sessions in another zone repeat the others.

    Another time zone can move executions to the date before or after, where they would count twice.
    """
    near = [(at, new.info) for at, new in staged if abs((new.info.date - old.info.date).days) == 1]
    new = near[0][1]
    if new.timezone == old.info.timezone or venues_differ([old.info, new]):
        return None
    instants = np.concatenate([_instants(parquet.read(at)) for at, _ in near])
    stored = list(_parts(path, old).values())
    kept = [
        part
        for part in stored
        if not _same_files(part.info, new)
        and 2 * np.count_nonzero(np.isin(_instants(part), instants)) <= len(part.time_ns)
    ]
    if len(kept) == len(stored):
        return None
    if not replace:
        cause = f"with these trades as a day in {old.info.timezone} rather than {new.timezone}"
        raise _refusal(old.info, new, cause, f"give --replace to move them, or {_ELSEWHERE}")
    return kept


def _instants(session: Session) -> NDArray[np.int64]:
    return session.time_ns + midnight_ns(session.info.date, session.info.timezone)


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
