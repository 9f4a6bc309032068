"""7z archives, read with the standard library's LZMA.

The packages that read 7z are under the LGPL, or need a library that pip does not install.
"""

import io
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any

from tickreturns.marketdata.reading.sevenzip.index import (
    COPY,
    LZMA2,
    MAGIC,
    Block,
    Member,
    NotRead,
    read_index,
)

__all__ = ["MAGIC", "NotRead", "is_archive", "members", "open_member"]

_PIECE_BYTES = 1 << 20
_REWIND_BYTES = 1 << 18  # so much of a member can be looked at and then read from its start
_MAX_PAUSED = 4

_Version = tuple[Path, int, int]  # a file, with its size and the time of its last change


def is_archive(path: Path) -> bool:
    """Whether a file starts as a 7z does."""
    with path.open("rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def members(path: Path) -> dict[str, Member]:
    """The files of an archive, by name."""
    return _members(_version(path))


@contextmanager
def open_member(path: Path, name: str) -> Iterator[IO[bytes]]:
    """A member's bytes. Its checksum is tested when the last of them is read."""
    version = _version(path)
    if (member := _members(version).get(name)) is None:
        raise ValueError("the archive has changed")
    stream: Any
    with path.open("rb") as file, _Stream(version, file, member) as stream:
        yield stream


def _version(path: Path) -> _Version:
    status = path.stat()
    return path, status.st_size, status.st_ctime_ns


@lru_cache(maxsize=8)
def _members(version: _Version) -> dict[str, Member]:
    with version[0].open("rb") as file:
        return read_index(file, lambda index: _Stream(version, file, index).read())


class _Decompressor:
    def __init__(self, block: Block) -> None:
        try:
            import lzma
        except ImportError:  # Python can be built without it, and reads every other file then
            raise NotRead("this Python lacks its lzma module, which a 7z needs") from None
        if block.method == LZMA2:
            (bits,) = block.settings
            coder, window = {"id": lzma.FILTER_LZMA2}, (2 | bits & 1) << bits // 2 + 11
        else:
            mixed, window = block.settings[0], int.from_bytes(block.settings[1:], "little")
            coder = {"id": lzma.FILTER_LZMA1, "lc": mixed % 9, "lp": mixed // 9 % 5}
            coder["pb"] = mixed // 45
        coder["dict_size"] = max(min(window, block.size), 1 << 12)
        filters = [{"id": lzma.FILTER_X86}, coder] if block.x86 else [coder]
        self._fault = lzma.LZMAError
        with self._as_damage():
            self._state = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters)

    def read(self, more: Callable[[], bytes], count: int) -> bytes:
        with self._as_damage():
            return self._state.decompress(more() if self._state.needs_input else b"", count)

    @contextmanager
    def _as_damage(self) -> Iterator[None]:
        try:
            yield
        except (self._fault, OverflowError) as fault:
            raise ValueError(fault) from None


class _Cursor:
    """A place in a decompressed block."""

    def __init__(self, version: _Version, block: Block) -> None:
        self.key = version, block
        self.position = 0
        self._block = block
        self._decompressor = None if block.method == COPY else _Decompressor(block)
        self._packed_read = 0
        self._returned = b""

    def read(self, file: IO[bytes], count: int) -> bytes:
        """At least one byte, and at most ``count``."""
        data, self._returned = self._returned[:count], self._returned[count:]
        while not data:
            if self._decompressor is None:
                data = self._packed(file, count)
            else:
                data = self._decompressor.read(lambda: self._packed(file, _PIECE_BYTES), count)
        self.position += len(data)
        return data

    def give_back(self, data: bytes) -> None:
        self._returned = data + self._returned
        self.position -= len(data)

    def _packed(self, file: IO[bytes], count: int) -> bytes:
        file.seek(self._block.offset + self._packed_read)
        if not (data := file.read(min(count, self._block.packed - self._packed_read))):
            raise EOFError("a compressed block ends early")
        self._packed_read += len(data)
        return data


# To start a block afresh for each of its members would take quadratic time, so the cursors of
# closed streams wait here for a later member.
_paused: list[_Cursor] = []
_pausing = threading.Lock()


def _cursor_before(version: _Version, member: Member) -> _Cursor:
    with _pausing:
        key = version, member.block
        usable = [one for one in _paused if one.key == key and one.position <= member.start]
        if not usable:
            return _Cursor(*key)
        _paused.remove(nearest := max(usable, key=lambda one: one.position))
        return nearest


class _Stream(io.RawIOBase):
    def __init__(self, version: _Version, file: IO[bytes], member: Member) -> None:
        self._version, self._file, self._member = version, file, member
        self._cursor: _Cursor | None = None
        self._position = self._decoded = self._checksum = 0
        self._opening = b""  # all that is decoded, while that is little

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._member.size)[whence])
        return self._position

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        count = max(0, min(len(view), self._member.size - self._position))
        if count and self._position < self._decoded:
            self._pause()
        while count and self._decoded < self._position:
            self._decode(self._position - self._decoded)
        filled = 0
        while filled < count:
            data = self._decode(count - filled)
            view[filled : filled + len(data)] = data
            filled += len(data)
        self._position += count
        return count

    def close(self) -> None:
        self._pause()
        super().close()

    def _decode(self, count: int) -> bytes:
        member = self._member
        # A cursor that fails is dropped, and so is never paused.
        cursor, self._cursor = self._cursor or _cursor_before(self._version, member), None
        while cursor.position < member.start:
            cursor.read(self._file, min(member.start - cursor.position, _PIECE_BYTES))
        data = cursor.read(self._file, min(count, _PIECE_BYTES))
        self._decoded += len(data)
        self._checksum = zlib.crc32(data, self._checksum)
        if self._decoded == member.size and member.checksum not in (None, self._checksum):
            raise ValueError("a member fails its checksum")
        self._opening = self._opening + data if self._decoded <= _REWIND_BYTES else b""
        self._cursor = cursor
        return data

    def _pause(self) -> None:
        if cursor := self._cursor:
            cursor.give_back(self._opening)
            if cursor.position < self._member.block.size:
                with _pausing:
                    _paused[:] = [*_paused, cursor][-_MAX_PAUSED:]
        self._cursor, self._opening = None, b""
        self._decoded = self._checksum = 0
