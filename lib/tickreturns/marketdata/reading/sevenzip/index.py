"""The index at the end of a 7z archive: its solid blocks, and the members within them."""

import io
import struct
import zlib
from collections.abc import Callable
from itertools import accumulate
from typing import IO, NamedTuple

from tickreturns.common import limits

MAGIC = b"7z\xbc\xaf\x27\x1c"
MAX_INDEX_BYTES = 16 << 20

_START = struct.Struct("<12xQQI")  # the index's offset, size and checksum
_END, _HEADER, _, _, _STREAMS, _FILES, _PACKED, _BLOCKS, _PARTS, _SIZES, _CHECKSUMS = range(11)
_CODERS, _BLOCK_SIZES, _PART_COUNTS, _EMPTY, _NAMES, _PACKED_HEADER = 11, 12, 13, 14, 17, 23
COPY, _LZMA, LZMA2, _AES = b"\0", b"\x03\x01\x01", b"\x21", b"\x06\xf1\x07\x01"
_BCJ = b"\x03\x03\x01\x03"
_OTHER_METHOD = "a 7z is read only if it is packed with LZMA or LZMA2 alone, or LZMA2 and BCJ"


class NotRead(Exception):
    """A sound archive that uses something which is not read."""


class Block(NamedTuple):
    """A run of compressed bytes, which can be decompressed only from its start."""

    offset: int
    packed: int
    size: int
    method: bytes
    settings: bytes
    x86: bool  # BCJ, a filter for machine code that py7zr applies to every file


class Member(NamedTuple):
    """Where a file's bytes are within the decompressed block."""

    block: Block
    start: int
    size: int
    checksum: int | None


def read_index(file: IO[bytes], unpack: Callable[[Member], bytes]) -> dict[str, Member]:
    """Each member that has content, by name. Damage raises ValueError or EOFError."""
    start = _Fields(file.read(_START.size)).take(_START.size)
    offset, size, checksum = _START.unpack(start)
    if _START.size + offset + size > file.seek(0, io.SEEK_END):
        raise EOFError("the archive ends before its index")
    file.seek(_START.size + offset)
    data = file.read(_within_limit(size))
    if zlib.crc32(data) != checksum:
        raise ValueError("the archive's index fails its checksum")
    if not data:
        return {}
    fields = _Fields(data)
    if fields.accept(_PACKED_HEADER):
        (index,) = _streams(fields, offset)
        _within_limit(index.size)
        fields = _Fields(unpack(index))
    fields.expect(_HEADER)
    members = _streams(fields, offset) if fields.accept(_STREAMS) else []
    names = _names(fields) if fields.accept(_FILES) else []
    return dict(zip(names, members, strict=True))


def _within_limit(size: int) -> int:
    if size > MAX_INDEX_BYTES:
        raise NotRead(f"its index passes the limit of {MAX_INDEX_BYTES:,} bytes")
    return size


class _Fields:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def take(self, count: int) -> bytes:
        if self._at + count > len(self._data):
            raise EOFError("the archive's index ends early")
        self._at += count
        return self._data[self._at - count : self._at]

    def accept(self, tag: int) -> bool:
        found = self._data[self._at : self._at + 1] == bytes([tag])
        self._at += found
        return found

    def expect(self, *tags: int) -> None:
        if not all(map(self.accept, tags)):
            raise ValueError("the archive's index is not laid out as expected")

    def number(self) -> int:
        """The leading ones of the first byte count the low bytes that follow it."""
        (first,) = self.take(1)
        more = 8 - (first ^ 0xFF).bit_length()
        return int.from_bytes(self.take(more), "little") | (first & 0x7F >> more) << 8 * more

    def numbers(self, count: int) -> list[int]:
        return [self.number() for _ in range(count)]

    def bits(self, count: int) -> list[bool]:
        packed = self.take((count + 7) // 8)
        return [bool(packed[at // 8] << at % 8 & 0x80) for at in range(count)]

    def checksums(self, count: int) -> list[int | None]:
        if not self.accept(_CHECKSUMS):
            return [None] * count
        given = self.bits(count) if self.take(1) == b"\0" else [True] * count
        return [int.from_bytes(self.take(4), "little") if one else None for one in given]


def _streams(fields: _Fields, room: int) -> list[Member]:
    """The members, in the order of their bytes, which take up no more than ``room``."""
    fields.expect(_PACKED)
    offset, count = fields.numbers(2)
    fields.expect(_SIZES)
    packed = fields.numbers(count)
    if offset + sum(packed) > room:
        raise EOFError("the archive is shorter than its index says")
    fields.checksums(count)
    fields.expect(_END, _BLOCKS, _CODERS)
    coded = fields.number()
    fields.expect(_END)
    coders = [_coder(fields) for _ in range(coded)]
    fields.expect(_BLOCK_SIZES)
    offsets = list(accumulate(packed, initial=_START.size + offset))[:-1]
    sizes = [fields.numbers(1 + x86)[0] for _, _, x86 in coders]  # BCJ's size is the same
    described = zip(offsets, packed, sizes, coders, strict=True)
    blocks = [Block(at, length, size, *coder) for at, length, size, coder in described]
    if sum(block.size for block in blocks) > limits.most_bytes(sum(packed)):
        raise NotRead(limits.EXPANDS_TOO_FAR)
    checksums = fields.checksums(coded)
    fields.expect(_END)
    whole = [Member(one, 0, one.size, known) for one, known in zip(blocks, checksums, strict=True)]
    members = _parts(fields, whole) if fields.accept(_PARTS) else whole
    fields.expect(_END)
    return members


def _coder(fields: _Fields) -> tuple[bytes, bytes, bool]:
    """A block's method, its settings, and whether BCJ follows it."""
    settings = {}
    for _ in range(count := fields.number()):
        (flags,) = fields.take(1)
        method = fields.take(flags & 0x0F)
        if method == _AES:
            raise NotRead("a 7z with a password is not read")
        if flags & 0x10:  # several streams
            raise NotRead(_OTHER_METHOD)
        settings[method] = fields.take(fields.number()) if flags & 0x20 else b""
    if x86 := count == 2 and settings.keys() == {LZMA2, _BCJ}:
        method = LZMA2
        fields.numbers(2)  # which feeds which
    elif count != 1 or method not in (COPY, _LZMA, LZMA2):
        raise NotRead(_OTHER_METHOD)
    if method != COPY and not settings[method]:
        raise ValueError("the archive's index lacks a block's settings")
    return method, settings[method], x86


def _parts(fields: _Fields, wholes: list[Member]) -> list[Member]:
    """Blocks cut into the members that they hold."""
    counts = fields.numbers(len(wholes)) if fields.accept(_PART_COUNTS) else [1] * len(wholes)
    fields.accept(_SIZES)
    members = []
    for whole, count in zip(wholes, counts, strict=True):
        starts = list(accumulate(fields.numbers(count - 1), initial=0))[:count]
        for start, end in zip(starts, [*starts[1:], whole.size], strict=False):
            if end < start:
                raise ValueError("a member is larger than its block")
            members.append(Member(whole.block, start, end - start, None) if count > 1 else whole)
    later = iter(fields.checksums(sum(one.checksum is None for one in members)))
    fields.expect(_END)
    return [one._replace(checksum=next(later)) if one.checksum is None else one for one in members]


def _names(fields: _Fields) -> list[str]:
    """The names of the entries that have content: not folders, nor empty files."""
    count = fields.number()
    empty: list[bool] = []
    names: list[str] = []
    while not fields.accept(_END):
        tag, data = fields.number(), fields.take(fields.number())
        if tag == _EMPTY:
            empty = _Fields(data).bits(count)
        elif tag == _NAMES:
            names = data[1:].decode("utf-16-le", "replace").replace("\\", "/").split("\0")[:-1]
    marked = zip(names, empty or [False] * len(names), strict=True)
    return [name for name, is_empty in marked if not is_empty]
