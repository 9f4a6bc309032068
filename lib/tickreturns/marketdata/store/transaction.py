"""Adding sessions so that a kill, a full disk or a second writer leaves the store whole."""

import datetime as dt
import itertools
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from filelock import FileLock, Timeout

from tickreturns.marketdata.executions import parts
from tickreturns.marketdata.executions.checks import Circumstances
from tickreturns.marketdata.executions.evidence import examined
from tickreturns.marketdata.executions.session import Session, SessionInfo
from tickreturns.marketdata.store import layout, parquet, placing
from tickreturns.marketdata.store.parquet import Footer, footer_if_sound

_STAGING = ".staging"
_LOCK = ".lock"


@dataclass
class Committed:
    """What a commit did. Of a joined day, the footers are those of the new part alone."""

    stored: list[Footer] = field(default_factory=list)
    unchanged: list[Footer] = field(default_factory=list)
    joined: list[SessionInfo] = field(default_factory=list)  # the whole days
    repaired: list[SessionInfo] = field(default_factory=list)  # in the place of damaged files
    reread: list[SessionInfo] = field(default_factory=list)  # format-1 sessions that changed
    filled: list[SessionInfo] = field(default_factory=list)  # gained depths, gaps or quotes after
    moved: list[SessionInfo] = field(default_factory=list)  # their trades have another date now
    # A new session, and one of its ticker's other dates that is of another kind.
    unlike: list[tuple[SessionInfo, SessionInfo]] = field(default_factory=list)


class Transaction:
    """Sessions written aside, and moved into the store only when all of them are complete.

    Attributes:
        circumstances: How the sessions were read; set it before the first is staged.
        joins: Whether a session may be joined to another part of its day.
    """

    def __init__(self, root: Path, folder: Path) -> None:
        self.folder = folder
        self.circumstances = Circumstances()
        self.joins = True
        self._root = root
        self._numbers = itertools.count()
        self._staged: list[tuple[Path, Footer]] = []

    def stage(self, *sessions: Session) -> None:
        """Examine sessions and write them where readers do not look. Threads may do so at once."""
        # One step at a time for all of them, which keeps that step's code in the processor's cache.
        checked = [examined(session, self.circumstances) for session in sessions]
        for footer, content in [parquet.serialized(session) for session in checked]:
            path = self.folder / str(next(self._numbers))
            path.write_bytes(content)
            self._staged.append((path, footer))

    def commit(self, *, replace: bool) -> Committed:
        """Move the sessions in, or none of them if one conflicts with a stored session."""
        done = Committed()
        moves: list[tuple[Path | None, Path]] = []  # None removes the stored file
        self._staged.sort(key=lambda entry: (entry[1].info.ticker, entry[1].info.date))
        with FileLock(self._root / _LOCK):
            for ticker, group in itertools.groupby(
                self._staged, lambda entry: entry[1].info.ticker
            ):
                staged = list(group)
                folder = layout.ticker_folder(self._root, ticker)
                held = layout.session_names(folder)
                before = len(done.stored)
                moved_days = dict(self._moved_days(folder, held, staged, replace, done))
                for path, new in staged:
                    target = folder / (name := layout.session_name(new.info.date))
                    old = footer_if_sound(target) if name in held else None
                    twin = placing.twin_of(old, new, path) if old else None
                    if twin and not parquet.is_whole(target):
                        old = twin = None
                    if old and twin:
                        if placing.is_needless(new, path, target, old, twin, replace=replace):
                            done.unchanged.append(twin)
                            continue
                        done.filled += [new.info] if new.details and not twin.details else []
                    if old is None and name in held:
                        done.repaired.append(new.info)
                    done.stored.append(self._combine(path, new, target, old, twin, replace, done))
                    moves.append((path, target))
                moves += [(rest, folder / name) for name, rest in moved_days.items()]
                held = [name for name in held if moved_days.get(name, name)]
                done.unlike += _unlike(
                    [footer.info for footer in done.stored[before:]], folder, held
                )
            for source, target in moves:
                if source is None:
                    target.unlink()
                else:
                    target.parent.mkdir(exist_ok=True)
                    source.replace(target)
        return done

    def _moved_days(
        self,
        folder: Path,
        held: list[str],
        staged: list[tuple[Path, Footer]],
        replace: bool,
        done: Committed,
    ) -> Iterator[tuple[str, Path | None]]:
        """The stored days whose trades move to a new date, each with the file of what remains."""
        dates = {new.info.date for _, new in staged} if self.joins else set()
        near = {date + dt.timedelta(days) for date in dates for days in (-1, 1)} - dates
        for name in sorted(set(map(layout.session_name, near)).intersection(held)):
            if (old := footer_if_sound(folder / name)) is None:
                continue
            kept = placing.without_repeats(folder / name, old, staged, replace=replace)
            if kept is None:
                continue
            done.moved.append(old.info)
            rest = self.folder / str(next(self._numbers))
            if kept:
                self._write_day(rest, kept)
            yield name, rest if kept else None

    def _write_day(self, path: Path, sessions: list[Session]) -> Footer:
        """Join the parts of a day into one file."""
        day = parts.in_order([examined(part, self.circumstances) for part in sessions])
        whole = examined(parts.joined(day), self.circumstances)
        footer, content = parquet.serialized(whole, day if len(day) > 1 else ())
        path.write_bytes(content)
        return footer

    def _combine(
        self,
        path: Path,
        new: Footer,
        target: Path,
        old: Footer | None,
        twin: Footer | None,
        replace: bool,
        done: Committed,
    ) -> Footer:
        """Make the staged file what is to stand in the place of ``old``, or refuse it."""
        if old is None or (twin and twin.digest == old.digest):
            return new
        if placing.is_reread(old, new):
            done.reread.append(new.info)
            return new
        if not self.joins and (replace or not twin):
            if not replace:
                raise placing.conflict(old.info, new.info)
            return new
        session = parquet.read(path)
        try:
            others = placing.parts_to_keep(target, old, session, twin, replace=replace)
        except parquet.DamagedSessionError:
            if not replace:
                raise
            return new
        if not others:
            return new
        whole = self._write_day(path, [session, *others])
        done.joined.append(whole.info)
        return whole.holding(new.digest) or new


def _unlike(
    new: list[SessionInfo], folder: Path, held: list[str]
) -> list[tuple[SessionInfo, SessionInfo]]:
    """Pairs of a new session and another of its ticker in another format, zone or venue.

    Only the first and last stored dates are read, as a mix between them was reported before.
    """
    if not new or not (held or new[1:]):
        return []
    renewed = {layout.session_name(info.date) for info in new}
    older = [name for name in held if name not in renewed]
    ends = (footer_if_sound(folder / name) for name in dict.fromkeys(older[:1] + older[-1:]))
    others = [*(footer.info for footer in ends if footer), *new[1:]]

    def kind(info: SessionInfo) -> tuple[str, str, str]:
        return info.format, info.timezone, info.venue

    return [(new[0], other) for other in others if kind(other) != kind(new[0])][:2]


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


def _remove_if_abandoned(folder: Path) -> None:
    try:
        with FileLock(folder / _LOCK, timeout=0):
            pass
    except (Timeout, OSError):
        return
    shutil.rmtree(folder, ignore_errors=True)
