"""Adding sessions so that a kill, a full disk or a second writer leaves the store whole."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from tickreturns.errors import TickReturnsError
from tickreturns.executions.session import Session, SessionInfo
from tickreturns.store import layout, parquet
from tickreturns.store.parquet import Footer

_STAGING = ".staging"
_LOCK = ".lock"


@dataclass
class Committed:
    """What a commit did."""

    stored: list[Footer] = field(default_factory=list)
    unchanged: list[Footer] = field(default_factory=list)
    mixed: dict[str, str] = field(default_factory=dict)  # ticker -> another format it holds


class Transaction:
    """Sessions written aside, and moved into the store only when all of them are complete."""

    def __init__(self, root: Path, folder: Path) -> None:
        self.folder = folder
        self._root = root
        self._staged: list[tuple[Path, Footer]] = []

    def stage(self, session: Session) -> None:
        """Write a session where readers do not look. Threads may call this at once."""
        path = self.folder / uuid.uuid4().hex
        self._staged.append((path, parquet.write(session, path)))

    def commit(self, *, replace: bool) -> Committed:
        """Move the sessions in, or none of them if one differs from a stored session."""
        done = Committed()
        moves = []
        with FileLock(self._root / _LOCK):
            for path, new in sorted(self._staged, key=lambda one: _identity(one[1].info)):
                target = layout.session_path(self._root, *_identity(new.info))
                old = footer_if_sound(target)
                if old and old.digest != new.digest and not replace:
                    raise _conflict(old.info, new.info)
                if old and (old == new or not replace):
                    done.unchanged.append(old)
                else:
                    done.stored.append(new)
                    moves.append((path, target))
            for path, target in moves:
                target.parent.mkdir(exist_ok=True)
                path.replace(target)
            done.mixed = self._other_formats(done.stored)
        return done

    def _other_formats(self, stored: list[Footer]) -> dict[str, str]:
        """One older session speaks for its ticker: an earlier mix was reported when it arose."""
        mixed = {}
        new = {layout.session_path(self._root, *_identity(one.info)) for one in stored}
        for ticker, format in {one.info.ticker: one.info.format for one in stored}.items():
            older = (path for path in layout.session_paths(self._root, ticker) if path not in new)
            footer = next(filter(None, map(footer_if_sound, older)), None)
            if footer and footer.info.format != format:
                mixed[ticker] = footer.info.format
        return mixed


@contextmanager
def transaction(root: Path) -> Iterator[Transaction]:
    """A transaction, whose leftovers go when it ends, or with the next one after a kill."""
    staging = root / _STAGING
    staging.mkdir(parents=True, exist_ok=True)
    folder = staging / uuid.uuid4().hex
    alive = FileLock(folder / _LOCK)
    with FileLock(root / _LOCK):
        for other in staging.iterdir():
            _remove_if_abandoned(other)
        folder.mkdir()
        alive.acquire()
    try:
        yield Transaction(root, folder)
    finally:
        with FileLock(root / _LOCK):
            alive.release()
            shutil.rmtree(folder, ignore_errors=True)


def footer_if_sound(path: Path) -> Footer | None:
    """A stored session's footer, or None when it is absent or damaged."""
    try:
        return parquet.read_footer(path)
    except (FileNotFoundError, parquet.DamagedSessionError):
        return None


def _remove_if_abandoned(folder: Path) -> None:
    try:
        with FileLock(folder / _LOCK, timeout=0):
            pass
    except (Timeout, OSError):
        return
    shutil.rmtree(folder, ignore_errors=True)


def _identity(info: SessionInfo) -> tuple:
    return info.ticker, info.date


def _conflict(old: SessionInfo, new: SessionInfo) -> TickReturnsError:
    cause = "read with other options" if old.sources == new.sources else "with other executions"
    return TickReturnsError(
        f"{', '.join(new.sources)}: the store already holds {old.ticker} on {old.date}, {cause}, "
        f"from {', '.join(old.sources)} ({old.format}). Nothing of this file was stored: "
        "give --replace to replace it, or name another store in TICKRETURNS_DATA"
    )
