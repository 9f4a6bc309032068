import pytest
from hypothesis import given, settings, strategies as st

from tickreturns.common.errors import TickReturnsError
from tickreturns.common.limits import MAX_LINE_BYTES
from tickreturns.marketdata.reading.text.lines import head_lines, line_blocks

LINES = ["time,price,größe", "", "1,2,3", "4,5,株"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(ENCODINGS),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 40),
    st.booleans(),
)
def test_lines_do_not_depend_on_encoding_line_ends_or_chunks(encoding, end, size, terminated):
    data = (end.join(LINES) + end * terminated).encode(encoding)
    blocks = list(line_blocks((data[at : at + size] for at in range(0, len(data), size)), "f"))
    numbered = [
        pair
        for block in blocks
        for pair in enumerate(block.data.decode().splitlines(), block.first_line)
    ]
    assert numbered == list(enumerate(LINES, 1))
    assert blocks[-1].unterminated is not terminated
    assert head_lines(data)[:4] == LINES


def test_a_declared_code_page_is_decoded():
    (block,) = line_blocks(["größe\n".encode("cp1252")], "f", "cp1252")
    assert block.data.decode() == "größe\n"


def test_utf16_cut_inside_a_character_is_truncated():
    with pytest.raises(TickReturnsError, match=r"f, byte 25: .*truncated"):
        list(line_blocks(["1,2,3\n4,5,66".encode("utf-16")[:-1]], "f"))


def test_an_endless_line_is_refused_at_the_limit():
    def endless():
        yield b"a\nb\n"
        for _ in range(3):
            yield b"x" * MAX_LINE_BYTES
        pytest.fail("read on past the limit")

    with pytest.raises(TickReturnsError, match="f, line 3: longer than the limit"):
        list(line_blocks(endless(), "f"))


def test_a_long_line_inside_a_block_is_refused():
    with pytest.raises(TickReturnsError, match="line 2: longer"):
        list(line_blocks([b"a\n" + b"x" * (MAX_LINE_BYTES + 1) + b"\nb\n"], "f"))
