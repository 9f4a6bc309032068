"""The two ways to a verified file: a local copy, and the publisher's server."""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

import requests
from filelock import FileLock, Timeout
from tqdm import tqdm

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.downloads.catalogue import Entry
from tickreturns.marketdata.downloads.layouts import File
from tickreturns.marketdata.downloads.transfer import MissingError, Transfer, UnreachableError
from tickreturns.marketdata.downloads.verification import checksum_in, fault_in

Supplier = Callable[[File], Path]

CHECKSUM = ".CHECKSUM"
ROOM_TO_INGEST = 0.5  # of the files' size: an allowance for the sessions made of them


def local_copy(entry: Entry, place: Path, unchecked: list[str]) -> Supplier:
    """Files in a folder that holds any tail of their addresses, from the name to the whole path.

    The names of those without a known checksum are added to ``unchecked``.
    """
    if not place.exists():
        raise TickReturnsError(f"{place}: no such folder or file")

    def supply(file: File) -> Path:
        address = urlsplit(entry.url + file.path).path
        # Most tools save "Nasdaq%20ITCH" with a space, and some as it is.
        spellings = [PurePosixPath(one).parts[1:] for one in (unquote(address), address)]
        candidates = [place.joinpath(*one[at:]) for one in spellings for at in range(len(one))]
        if place.name == file.name:
            candidates.append(place)
        if file.folder_matters:
            candidates = [path for path in candidates if path.absolute().match(file.path)]
        path = next((path for path in candidates if path.is_file()), None)
        if path is None:
            raise MissingError(f"{file.path}: missing from {place}")
        sha256 = _known_checksum(file, path)
        if fault := fault_in(path, file.name, sha256):
            raise TickReturnsError(f"{path}: {fault}")
        if not sha256:
            unchecked.append(file.name)
        return path

    return supply


@contextmanager
def download(
    entry: Entry, files: Sequence[File], folder: Path, unchecked: list[str], quiet: bool
) -> Iterator[Supplier]:
    """Files kept in ``folder``, and downloaded if they are not there and sound."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock", timeout=0).acquire()
    except Timeout:
        raise TickReturnsError(f"another fetch is downloading to {folder}: let it finish") from None
    with lock, requests.Session() as session:
        downloader = _Downloader(entry.url, folder, session, unchecked, quiet)
        total = downloader.plan(files)
        # A notebook or a log is no terminal, but a long download should still show there.
        pause = 0.2 if sys.stderr.isatty() else 10
        with tqdm(
            total=total or None,
            unit="B",
            unit_scale=True,
            leave=False,
            disable=quiet,
            delay=pause,
            mininterval=pause,
        ) as bar:
            yield lambda file: downloader.supply(file, bar)


class _Downloader:
    def __init__(
        self, url: str, folder: Path, session: requests.Session, unchecked: list[str], quiet: bool
    ) -> None:
        self._url, self._folder, self._session, self._unchecked = url, folder, session, unchecked
        self._quiet = quiet
        self._unreachable: UnreachableError | None = None

    def plan(self, files: Sequence[File]) -> int:
        """The bytes of the files that are not here yet, after making sure of room for them."""
        sizes, scratch, held = [], [], 0
        for file in files:
            if not (self._folder / file.path).exists():
                transfer = self._transfer(file.path)
                with suppress(UnreachableError), self._while_reachable():
                    sizes.append(file.size or transfer.offered_size() or 0)
                    scratch.append(file.scratch * sizes[-1])
                    held += min(transfer.held, sizes[-1])
        total = sum(sizes)
        at_once = sorted(scratch, reverse=True)[: os.cpu_count() or 1]
        needed = total * (1 + ROOM_TO_INGEST) + sum(at_once) - held
        free = shutil.disk_usage(self._folder).free
        if needed > free:
            raise TickReturnsError(
                f"{self._folder}: the disk has {_in_units(free)} free, but downloading and "
                f"ingesting need about {_in_units(needed)}. Make room, or name a store on "
                "another disk in TICKRETURNS_DATA"
            )
        if total:
            self._tell(f"downloading {_in_units(total - held)} to {self._folder}")
        return total

    def supply(self, file: File, bar: tqdm) -> Path:
        path = self._folder / file.path
        sha256 = file.sha256
        with suppress(TickReturnsError):  # a kept checksum that is damaged is fetched again
            sha256 = _known_checksum(file, path)
        lacks_checksum = file.checksum_beside and not sha256
        if lacks_checksum or not _is_sound(path, sha256):
            try:
                with self._while_reachable():
                    sha256 = self._published_checksum(file)
                    if not (lacks_checksum and _is_sound(path, sha256)):
                        self._download(file, sha256, bar)
            except OSError as fault:
                cause = "the disk is full" if fault.errno == errno.ENOSPC else fault.strerror
                raise TickReturnsError(
                    f"cannot write to {self._folder}: {cause}. Run fetch again to go on from here"
                ) from None
        if not sha256:
            self._unchecked.append(file.name)
        return path

    def _published_checksum(self, file: File) -> str | None:
        if not file.checksum_beside:
            return file.sha256
        transfer = self._transfer(file.path + CHECKSUM)
        transfer.discard()
        transfer.run()
        sha256 = checksum_in(transfer.path, transfer.url)
        transfer.move_to(self._folder / (file.path + CHECKSUM))
        return sha256

    def _download(self, file: File, sha256: str | None, bar: tqdm) -> None:
        transfer, before = self._transfer(file.path), bar.n
        aside = self._folder / "rejected" / file.path
        for _ in range(2):  # the second, from nothing, mends damage on the way or in a resumed file
            transfer.run(file.size, lambda position: bar.update(before + position - bar.n))
            if not (fault := fault_in(transfer.path, file.name, sha256)):
                transfer.move_to(self._folder / file.path)
                aside.unlink(missing_ok=True)
                return
            transfer.move_to(aside)
        raise TickReturnsError(
            f"{transfer.url}: {fault}, in two downloads. It was not ingested, and lies at {aside}"
        )

    def _transfer(self, path: str) -> Transfer:
        return Transfer(self._session, self._url + path, self._folder / f"{path}.part", self._tell)

    def _tell(self, line: str) -> None:
        if not self._quiet:
            tqdm.write(line, file=sys.stderr)

    @contextmanager
    def _while_reachable(self) -> Iterator[None]:
        """After one file has used up its tries, the others do not wait through theirs."""
        if self._unreachable:
            raise self._unreachable
        try:
            yield
        except UnreachableError as error:
            self._unreachable = error
            raise


def _is_sound(path: Path, sha256: str | None) -> bool:
    return path.exists() and not fault_in(path, path.name, sha256)


def _known_checksum(file: File, path: Path) -> str | None:
    beside = path.with_name(path.name + CHECKSUM)
    return checksum_in(beside, beside) if file.checksum_beside and beside.exists() else file.sha256


def _in_units(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.1f} MB"
