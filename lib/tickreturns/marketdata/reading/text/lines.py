"""Bytes in any usual encoding and with any line ends, as blocks of whole UTF-8 lines."""

import codecs
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from tickreturns.common.errors import TickReturnsError
from tickreturns.common.limits import MAX_LINE_BYTES

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PROBE_BYTES = 16


@dataclass(frozen=True)
class LineBlock:
    """Whole lines in UTF-8, each ending in a line feed. Undecodable bytes are U+FFFD."""

    data: bytes
    first_line: int  # counted from 1
    line_count: int
    unterminated: bool = False  # the file ends here, and its last line had no line end


def line_blocks(
    chunks: Iterable[bytes], name: str, encoding: str | None = None
) -> Iterator[LineBlock]:
    """Regroup a file's bytes into lines, refusing any line over the limit."""
    line = 1
    held = b""  # kept back until it is known whether the file ends with it
    rest = b""
    for chunk in _unix_line_ends(_utf8(iter(chunks), name, encoding)):
        end = chunk.rfind(b"\n") + 1
        if end:
            if held:
                block = _block(held, line, name)
                line += block.line_count
                yield block
            held, rest = b"".join((rest, memoryview(chunk)[:end])), chunk[end:]
        else:
            rest += chunk
        if len(rest) > MAX_LINE_BYTES:
            raise _too_long(name, line + held.count(b"\n"))
    if rest:
        yield _block(held + rest + b"\n", line, name, unterminated=True)
    elif held:
        yield _block(held, line, name)


def head_lines(head: bytes, encoding: str | None = None, limit: int = 200) -> list[str]:
    """The first lines of a file's opening bytes, for telling its format. Never raises."""
    text = head.decode(_wide_encoding(head) or encoding or "utf-8", "replace")
    text = text.replace("\ufeff", "")
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n", limit)[:limit]


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:_PROBE_BYTES:2], head[1:_PROBE_BYTES:2]
    if odd and all(even) and not any(odd):
        return "utf-16-le"
    if odd and all(odd) and not any(even):
        return "utf-16-be"
    return None


def _utf8(chunks: Iterator[bytes], name: str, encoding: str | None) -> Iterator[bytes]:
    head = b""
    for chunk in chunks:
        head += chunk
        if len(head) >= _PROBE_BYTES:
            break
    if head.startswith(codecs.BOM_UTF8):
        head, encoding = head.removeprefix(codecs.BOM_UTF8), None
    encoding = _wide_encoding(head) or encoding
    whole = map(bytes, itertools.chain([head], chunks))
    if encoding is None:
        yield from whole
        return
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    size = 0
    for chunk in whole:
        size += len(chunk)
        yield decoder.decode(chunk).encode()
    if decoder.decode(b"", final=True):
        raise TickReturnsError(
            f"{name}, byte {size}: the file ends inside a {encoding.upper()} character, "
            "so it is truncated"
        )


def _unix_line_ends(chunks: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in filter(None, chunks):
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        yield chunk


def _block(data: bytes, first_line: int, name: str, unterminated: bool = False) -> LineBlock:
    start = 0
    while start < len(data):
        end = data.rfind(b"\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            raise _too_long(name, first_line + data.count(b"\n", 0, start))
        start = end + 1
    if not data.isascii():
        # Files joined end to end have a byte-order mark at each seam.
        data = data.decode("utf-8", "replace").replace("\ufeff", "").encode()
    line_count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    return LineBlock(data, first_line, line_count, unterminated)


def _too_long(name: str, line: int) -> TickReturnsError:
    return TickReturnsError(
        f"{name}, line {line}: longer than the limit of {MAX_LINE_BYTES:,} bytes, "
        "so this is not a text file of market data"
    )
