"""Input files: plain, gzip, zstd or inside a zip or 7z, told apart by content and not by name."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any

import xxhash
from isal import igzip, isal_zlib

from tickreturns.common import limits
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading import sevenzip
from tickreturns.marketdata.reading.readahead import read_ahead

BLOCK_BYTES = 1 << 20
HEAD_BYTES = 1 << 16

_GZIP = b"\x1f\x8b"
_ZSTD = b"\x28\xb5\x2f\xfd"
_ZSTD_SKIPPABLE = b"\x2a\x4d\x18"  # after one byte; parallel compressors start with such a frame
_ZIP = b"PK\x03\x04"
_UNSUPPORTED = {b"\xfd7zXZ": "xz", b"BZh9": "bzip2", b"Rar!": "rar"}
_COMPRESSION_SUFFIXES = (".gz", ".gzip", ".zst", ".zstd", ".zip", ".7z")
_ZIP_METHODS = {9: "Deflate64, as Windows packs large files"}
_LATER_PART = re.compile(r"\.z\d\d$|\.(zip|7z)\.(?!001)\d{3}$", re.IGNORECASE)
_DAMAGE: tuple[Any, ...] = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    isal_zlib.error,
)


@dataclass
class Meter:
    """Hears of the bytes that a job reads from disk, and keeps each whole file's checksum."""

    on_bytes: Callable[[int], object] = lambda count: None
    checksums: dict["Source", str] = field(default_factory=dict)

    def checksum(self, source: "Source") -> str:
        """The file's "algorithm:digest", read now unless it was streamed to its end."""
        if source not in self.checksums:
            with source.stored_bytes() as stored:
                self.checksums[source] = _Metered(stored, lambda count: None).finish()
        return self.checksums[source]


@dataclass(frozen=True)
class Source:
    """A file, or one of the members of a zip or 7z. ``str()`` names it for messages."""

    path: Path
    member: str | None = None
    # Folders already listed. A batch shares one of these, so that each is listed once.
    listings: dict[Path, list["Source"]] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @cached_property
    def name(self) -> str:
        """The file's name without its folder."""
        return PurePosixPath(self.member).name if self.member else self.path.name

    @cached_property
    def plain_name(self) -> str:
        """The name without a compression suffix: ``a.csv`` for ``a.csv.gz``."""
        name = PurePosixPath(self.name)
        return name.stem if name.suffix.lower() in _COMPRESSION_SUFFIXES else self.name

    @property
    def folder_name(self) -> str:
        """The name of the folder that holds the file."""
        inner = PurePosixPath(self.member).parent.name if self.member else ""
        return inner or self.path.absolute().parent.name

    @property
    def partitions(self) -> list[str]:
        """The folders such as symbol=AAA above the file, which stand in for its columns."""
        return [name for name in (self.path / (self.member or "")).parent.parts if "=" in name]

    @property
    def size(self) -> int:
        """The bytes that a Meter hears of when the file is read to its end."""
        if not self.member:
            return self.path.stat().st_size
        if self.in_sequence:
            with self.stored_bytes() as stored:
                return stored.seek(0, io.SEEK_END)
        with self._explained(), zipfile.ZipFile(self.path) as archive:
            return archive.getinfo(self.member).file_size

    @property
    def in_sequence(self) -> bool:
        """Whether it is in a 7z, whose members are read fastest in the order of their names."""
        return self.member is not None and sevenzip.is_archive(self.path)

    def siblings(self) -> list["Source"]:
        """The other files in the same folder, where a partner is looked for."""
        folder = self._folder
        if folder not in self.listings:
            if self.member:
                near = [source for source in sources_in(self.path) if source._folder == folder]
            else:
                near = [Source(path) for path in sorted(folder.iterdir()) if path.is_file()]
            self.listings[folder] = [source for source in near if not source.name.startswith(".")]
        return [source for source in self.listings[folder] if source.name != self.name]

    @property
    def _folder(self) -> Path:
        return (self.path / (self.member or "").lstrip("/")).parent

    def error(
        self, cause: str, *, line: int | None = None, byte: int | None = None
    ) -> TickReturnsError:
        """The error to raise for bad input; lines count from 1, decompressed bytes from 0."""
        place = f", line {line}" if line is not None else ""
        place += f", byte {byte}" if byte is not None else ""
        return TickReturnsError(f"{self}{place}: {cause}")

    def head(self) -> bytes:
        """The first 64 KiB of the decompressed content."""
        return self._head

    @cached_property
    def _head(self) -> bytes:
        with closing(self._read(None, HEAD_BYTES)) as blocks:
            return next(blocks, b"")

    def blocks(self, meter: Meter | None = None) -> Iterator[bytes]:
        """The decompressed content in blocks of about a megabyte, cut anywhere."""
        return read_ahead(self._read(meter, BLOCK_BYTES))

    @contextmanager
    def stored_bytes(self) -> Iterator[IO[bytes]]:
        """The file as it is stored, still compressed; seekable, for formats such as Parquet."""
        with ExitStack() as stack:
            with self._explained():
                if self.member and self.in_sequence:
                    stored = stack.enter_context(sevenzip.open_member(self.path, self.member))
                elif self.member:
                    archive = stack.enter_context(zipfile.ZipFile(self.path))
                    stored = stack.enter_context(self._unzipped(archive, self.member))
                else:
                    stored = stack.enter_context(self.path.open("rb"))
            yield stored

    def _read(self, meter: Meter | None, block_bytes: int) -> Generator[bytes, None, None]:
        position = 0
        with self.stored_bytes() as stored, ExitStack() as stack:
            with self._explained(position):
                magic = stored.read(8)
                stored.seek(0)
                metered = _Metered(stored, meter.on_bytes if meter else lambda count: None)
                content = self._decompressed(metered, magic, stack)
            while True:
                with self._explained(position):
                    block = content.read(block_bytes)
                if not block:
                    break
                position += len(block)
                self._check_expansion(position, metered.count)
                yield block
            if meter and not magic.startswith(_ZIP):  # a zip is not read from front to back
                meter.checksums[self] = metered.finish()

    def _decompressed(self, stored: Any, magic: bytes, stack: ExitStack) -> Any:
        if magic.startswith(_GZIP):
            return stack.enter_context(igzip.IGzipFile(fileobj=stored, mode="rb"))
        if magic.startswith(_ZSTD) or magic[1:4] == _ZSTD_SKIPPABLE:
            import pyarrow as pa

            return stack.enter_context(pa.CompressedInputStream(pa.PythonFile(stored, "r"), "zstd"))
        if magic.startswith(_ZIP):
            archive = stack.enter_context(zipfile.ZipFile(stored))
            members = _data_members(archive.namelist())
            if len(members) != 1:
                raise self.error(f"the zip holds {len(members)} files where one is expected")
            inner = stack.enter_context(self._unzipped(archive, members[0]))
            inner_magic = inner.peek(8)[:8]  # type: ignore[attr-defined]
            if inner_magic.startswith(_ZIP):
                raise self.error("a zip inside a zip is not read: unpack the outer one")
            return self._decompressed(inner, inner_magic, stack)
        if magic.startswith(sevenzip.MAGIC):
            raise self.error("a 7z is not read as a --partner or inside another archive: unpack it")
        for signature, name in _UNSUPPORTED.items():
            if magic.startswith(signature):
                raise self.error(f"{name} is not read: unpack it, or use gzip, zstd, zip or 7z")
        return stored

    def _unzipped(self, archive: zipfile.ZipFile, member: str) -> IO[bytes]:
        info = archive.getinfo(member)
        if info.flag_bits & 1:
            raise self.error("a zip with a password is not read: unpack it first")
        try:
            return archive.open(info)
        except NotImplementedError:
            method = _ZIP_METHODS.get(info.compress_type, f"number {info.compress_type}")
            raise self.error(
                f"its zip method ({method}) is not read: unpack it first, with Windows or 7-Zip"
            ) from None

    def _check_expansion(self, decompressed: int, stored: int) -> None:
        if decompressed <= limits.FREE_EXPANSION_BYTES:
            return
        on_disk = min(stored, self.path.stat().st_size) if self.member else stored
        if decompressed > limits.most_bytes(on_disk):
            cause = f"{limits.EXPANDS_TOO_FAR}; if you trust it, unpack it first"
            raise self.error(cause, byte=decompressed)

    @contextmanager
    def _explained(self, position: int | None = None) -> Iterator[None]:
        try:
            yield
        except sevenzip.NotRead as cause:
            raise self.error(f"{cause}; if you trust it, unpack it first") from None
        except _DAMAGE as fault:
            if isinstance(fault, OSError) and fault.strerror:
                raise self.error(f"cannot be read: {fault.strerror}") from None
            after = "" if position is None else f" after byte {position}"
            raise self.error(f"truncated or corrupt compressed data{after} ({fault})") from None


def sources_in(path: Path) -> list[Source]:
    """The file itself, or each member when it is a 7z, or a zip of several files."""
    whole = Source(path)
    with whole.stored_bytes() as stored, whole._explained(0):
        magic = stored.read(len(sevenzip.MAGIC))
        if _is_split(path, magic):
            raise whole.error(
                "it is one part of a split archive, which is not read: unpack the parts together "
                "first, with 7-Zip for example"
            )
        if magic == sevenzip.MAGIC:
            if not (members := _data_members(sevenzip.members(path))):
                raise whole.error("the 7z holds no files")
            return [Source(path, member) for member in members]
        if not magic.startswith(_ZIP):
            return [whole]
        with zipfile.ZipFile(stored) as archive:
            members = _data_members(archive.namelist())
    return [Source(path, member) for member in members] if len(members) > 1 else [whole]


def _is_split(path: Path, magic: bytes) -> bool:
    """7-Zip numbers the parts from .001; zip numbers them from .z01, and calls the last .zip."""
    if path.suffix.lower() == ".zip":
        headless = not magic.startswith(b"PK") and zipfile.is_zipfile(path)
        return headless or (path.with_suffix(".z01").exists() and not magic.startswith(_ZIP))
    if path.suffix == ".001":
        return path.with_suffix(".002").exists()
    return bool(_LATER_PART.search(path.name))


def _data_members(names: Iterable[str]) -> list[str]:
    return sorted(
        name
        for name in set(names)
        if not name.endswith("/")
        and not name.startswith("__MACOSX/")
        and not PurePosixPath(name).name.startswith(".")
    )


class _Metered(io.RawIOBase):
    """A file that counts and hashes what is read from it."""

    def __init__(self, file: IO[bytes], on_bytes: Callable[[int], object]) -> None:
        self._file = file
        self._on_bytes = on_bytes
        self._hash = xxhash.xxh3_128()
        self.count = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(size)
        self._note(data)
        return data

    def readinto(self, buffer: Any) -> int:
        count = self._file.readinto(buffer)  # type: ignore[attr-defined]
        self._note(memoryview(buffer)[:count])
        return count

    def finish(self) -> str:
        """Read what is left, and give the checksum."""
        while self.read(BLOCK_BYTES):
            pass
        return f"xxh3-128:{self._hash.hexdigest()}"

    def _note(self, data: bytes | memoryview) -> None:
        self._hash.update(data)
        self.count += len(data)
        self._on_bytes(len(data))
