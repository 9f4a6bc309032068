import random
import sys
from collections import Counter

import pytest

from tests.marketdata.feeds.mutate import mutated
from tests.writers.sevenzip import (
    AES,
    BY_7_ZIP,
    BY_PY7ZR,
    COPY,
    LZMA,
    LZMA2,
    archive,
    assembled,
    parts,
)
from tests.writers.stores import write
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading import sevenzip
from tickreturns.marketdata.reading.source import sources_in

DAYS = {f"{day}.csv": random.Random(day).randbytes(40_000).hex().encode() for day in range(6)}


def unpacked(path):
    return {source.member: b"".join(source.blocks()) for source in sources_in(path)}


def test_an_archive_that_7_zip_made(tmp_path):
    found = unpacked(write(tmp_path / "no suffix", BY_7_ZIP))
    assert found == {"d/a.csv": b"one\n" * 5, "d/b.csv": b"two\n"}


def test_an_archive_that_py7zr_made(tmp_path):
    found = unpacked(write(tmp_path / "a.7z", BY_PY7ZR))
    assert found == {"a.csv": b"one\n" * 5, "b.csv": b"\xe8\1\0\0\0two\n"}  # BCJ alters this


@pytest.mark.parametrize("coder", [LZMA2, LZMA, COPY], ids=["LZMA2", "LZMA", "copy"])
def test_members_may_be_read_in_any_order_and_from_any_place(tmp_path, coder):
    path = write(tmp_path / "days.7z", archive(DAYS, coder))
    for source in reversed(sources_in(path)):
        content = DAYS[source.member]
        assert (source.size, source.head()) == (len(content), content[: 1 << 16])
        with source.stored_bytes() as stored:
            for place in (70_000, 5, len(content) - 2):
                stored.seek(place)
                assert stored.read(9) == content[place : place + 9]
    assert unpacked(path) == DAYS


def test_members_in_their_order_take_one_pass_over_the_block(tmp_path, monkeypatch):
    passes, start = [], sevenzip._Decompressor
    monkeypatch.setattr(sevenzip, "_Decompressor", lambda block: passes.append(1) or start(block))
    for source in sources_in(write(tmp_path / "days.7z", archive(DAYS))):
        assert source.head() and b"".join(source.blocks()) == DAYS[source.member]
    assert len(passes) == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (BY_7_ZIP[:-1], "truncated or corrupt"),
        (BY_7_ZIP[:20], "truncated or corrupt"),
        (archive({"a": b"right"}, COPY).replace(b"right", b"wrong"), "fails its checksum"),
        (archive({"a": b"short"}, stated_size=9), "truncated or corrupt"),
        (archive({"a": bytes(99)}, stated_size=10**12), "decompression limit"),
        (archive({"a": b"secret"}, AES), "password"),
        (archive({"a": b"x"}, b"\3\3\4\1"), "LZMA or LZMA2 alone"),
        (archive({"a.7z": BY_7_ZIP}), "inside another archive"),
        (assembled(b"", b""), "holds no files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_archive_is_refused(tmp_path, content, cause):
    with pytest.raises(TickReturnsError, match=rf"bad\.7z.*{cause}"):
        unpacked(write(tmp_path / "bad.7z", content))


def test_a_python_without_lzma_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lzma", None)
    with pytest.raises(TickReturnsError, match="lacks its lzma module"):
        unpacked(write(tmp_path / "a.7z", BY_7_ZIP))


@pytest.mark.parametrize(
    "content", [BY_7_ZIP, BY_PY7ZR, archive({"a": b"one" * 9, "b": b"two"})], ids=len
)
def test_damage_is_refused_or_leaves_the_content_as_it_was(tmp_path, content):
    sound = set(unpacked(write(tmp_path / "sound.7z", content)).values())
    (packed, index), rng, outcomes = parts(content), random.Random(0), Counter()
    for number in range(300):
        # Half of them get the right checksum, so that the damage reaches the index's reader.
        damaged = assembled(packed, mutated(index, rng)) if number % 2 else mutated(content, rng)
        try:
            found = set(unpacked(write(tmp_path / f"{number}.7z", damaged)).values())
        except TickReturnsError:
            outcomes["refused"] += 1
        else:
            assert found <= sound or not damaged.startswith(sevenzip.MAGIC)
    assert outcomes["refused"] > 200
