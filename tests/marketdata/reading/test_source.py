import gzip
import io
import random
import zipfile

import pyarrow as pa
import pytest
import xxhash

from tests.writers.stores import write
from tickreturns.common import limits
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.source import Meter, Source, sources_in

CONTENT = random.Random(0).randbytes(700_000).hex().encode()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def gz(data):
    return gzip.compress(data, 1)


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


PACKERS = {
    "gzip": gz,
    "two gzip members": lambda data: gz(data[:999]) + gz(data[999:]),
    "zstd": zstd,
    "two zstd frames": lambda data: zstd(data[:999]) + zstd(data[999:]),
    "zip": lambda data: zipped({"a.csv": data}),
    "zip from a Mac": lambda data: zipped({"d/": b"", "d/a": data, "__MACOSX/d/._a": b"x"}),
    "zstd in zip": lambda data: zipped({"a.zst": zstd(data)}),
}


@pytest.mark.parametrize("pack", [bytes, *PACKERS.values()], ids=["plain", *PACKERS])
def test_content_progress_and_checksum_do_not_depend_on_the_name(tmp_path, pack):
    stored = pack(CONTENT)
    source, heard = Source(write(tmp_path / "no suffix é", stored)), []
    meter = Meter(heard.append)
    assert b"".join(source.blocks(meter)) == CONTENT
    assert source.head() == CONTENT[: 1 << 16]
    assert sum(heard) == pytest.approx(len(stored), abs=1000)
    assert meter.checksum(source) == f"xxh3-128:{xxhash.xxh3_128_hexdigest(stored)}"


@pytest.mark.parametrize("cut", [1, 9, 300_000])
@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_a_truncated_archive_is_not_a_short_file(tmp_path, pack, cut):
    source = Source(write(tmp_path / "day", pack(CONTENT)[:-cut]))
    with pytest.raises(TickReturnsError, match=r"day: truncated or corrupt .* byte \d"):
        list(source.blocks())


@pytest.mark.parametrize("name", ["gzip", "zip"])
def test_a_changed_byte_fails_the_archives_own_check(tmp_path, name):
    stored = bytearray(PACKERS[name](CONTENT))
    stored[len(stored) // 2] ^= 1
    with pytest.raises(TickReturnsError, match="corrupt"):
        list(Source(write(tmp_path / "day", stored)).blocks())


@pytest.mark.parametrize("pack", [gzip.compress, zstd])
def test_a_file_that_expands_without_end_is_refused_early(tmp_path, pack):
    source, read = Source(write(tmp_path / "day", pack(bytes(1 << 22)) * 1000)), 0
    with pytest.raises(TickReturnsError, match="decompression limit"):
        for block in source.blocks():
            read += len(block)
    assert read < 8 * limits.FREE_EXPANSION_BYTES


def test_the_members_of_a_zip_are_sources_with_siblings(tmp_path):
    path = write(tmp_path / "all.zip", zipped({"x/a.csv": b"1", "x/b.csv.gz": gz(b"2"), "c": b""}))
    _, a, b = sources_in(path)
    assert (a.siblings(), b.plain_name, b.folder_name, b.head()) == ([b], "b.csv", "x", b"2")


def test_another_compression_is_named(tmp_path):
    with pytest.raises(TickReturnsError, match="xz is not read"):
        Source(write(tmp_path / "day.xz", b"\xfd7zXZ\0....")).head()


@pytest.mark.parametrize("members", [{"a": b"1"}, {"a": b"1", "b": b"2"}], ids=len)
@pytest.mark.parametrize(
    ("offset", "value", "cause"), [(10, 9, "Deflate64"), (10, 98, "number 98"), (8, 1, "password")]
)
def test_a_zip_that_is_not_read_is_not_called_corrupt(tmp_path, members, offset, value, cause):
    stored = bytearray(zipped(members))
    stored[stored.index(b"PK\1\2") + offset] = value
    with pytest.raises(TickReturnsError, match=f"{cause}.* is not read: unpack it"):
        sources_in(write(tmp_path / "x.zip", stored))[0].head()


@pytest.mark.parametrize("names", [("x.z01", "x.zip"), ("x.zip.001", "x.zip.002")])
def test_a_split_archive_is_named(tmp_path, names):
    stored = zipped({"a.csv": CONTENT[:9000]})
    for path in [
        write(tmp_path / names[0], stored[:999]),
        write(tmp_path / names[1], stored[999:]),
    ]:
        with pytest.raises(TickReturnsError, match="one part of a split archive"):
            sources_in(path)
