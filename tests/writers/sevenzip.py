"""7z archives of one solid block, written from the layout."""

import base64
import lzma
import struct
import zlib

# d/a.csv, d/b.csv, an empty file and an empty folder, packed by 7-Zip itself.
BY_7_ZIP = base64.b64decode(
    "N3q8ryccAAR5CJh1fAAAAAAAAAAhAAAAAAAAANcFigPgABcADl0AN5uIzP59ftABN5/bLmAAAACBMweuD89dLwwH"
    "yEN/QbH6/e6H+AUjkXzef6dO3PZdBmT7bRgcrPNXLgTAr634X0P9sWLSiQEUN3R0FWSWMSzgbSTz0G8yTqP4WoXf"
    "FWC2QQiV9kIW1Tieqq0JYVsIgpGpAlUAFwYWAQlmAAcLAQABIwMBAQVdABAAAAyAlgoBsLdhOwAA"
)
# a.csv and b.csv, packed by py7zr with its default of LZMA2 and BCJ.
BY_PY7ZR = base64.b64decode(
    "N3q8ryccAAQoFJlogQAAAAAAAAAUAAAAAAAAANcAZC7gABwAEl0AN5uIzP59nW0f5O7gyvSvnuogAOAAcABfXQAA"
    "gTMHrg/PpC64D9RqXn3l192b5q9SeBCpzW0nvgiDWntyFa568X4J4iRjQ46Pd/eRpsdpkgO8zQi4HDU9e8/ppntn"
    "/rV6cDpbxFgXMRJ9CTpopW1uRCfVLM4GyAAAAAAXBhoBCWcABwsBAAEhIQEYDHEAAA=="
)
LZMA2, LZMA, COPY, AES = (
    b"\x21\x21\x01\x10",
    b"\x23\3\1\1\5\x5d\0\0\x10\0",
    b"\1\0",
    b"\4\6\xf1\7\1",
)


def _number(value):
    return b"\xff" + struct.pack("<Q", value)


def archive(members, coder=LZMA2, stated_size=None):
    packed = plain = b"".join(members.values())
    if coder in (LZMA, LZMA2):
        method = lzma.FILTER_LZMA1 if coder == LZMA else lzma.FILTER_LZMA2
        filters = [{"id": method, "preset": 0, "dict_size": 1 << 20}]
        packed = lzma.compress(plain, lzma.FORMAT_RAW, filters=filters)
    sizes = b"".join(_number(len(one)) for one in list(members.values())[:-1])
    checksums = b"".join(struct.pack("<I", zlib.crc32(one)) for one in members.values())
    names = b"\0" + "".join(f"{name}\0" for name in members).encode("utf-16-le")
    index = [
        b"\1\4\6\0\1\x09" + _number(len(packed)) + b"\0",
        b"\7\x0b\1\0\1" + coder + b"\x0c" + _number(stated_size or len(plain)) + b"\0",
        b"\x08\x0d" + _number(len(members)) + b"\x09" + sizes + b"\x0a\1" + checksums + b"\0\0",
        b"\5" + _number(len(members)) + b"\x11" + _number(len(names)) + names + b"\0\0",
    ]
    return assembled(packed, b"".join(index))


def assembled(packed, index):
    start = struct.pack("<QQI", len(packed), len(index), zlib.crc32(index))
    return b"7z\xbc\xaf\x27\x1c\0\4" + struct.pack("<I", zlib.crc32(start)) + start + packed + index


def parts(content):
    """The packed bytes and the index."""
    end = 32 + int.from_bytes(content[12:20], "little")
    return content[32:end], content[end:]
