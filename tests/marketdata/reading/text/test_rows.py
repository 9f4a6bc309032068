from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings, strategies as st

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading.text.rows import Origin, Rows


def rows(*cells, mark=None):
    origin = Origin("f.csv", {"x": "price"}, frozenset("x"), mark)
    return Rows(origin, {"x": pa.array(cells)}, range(1, len(cells) + 1))


def numbers(*cells, mark=None):
    (values,), decimals = rows(*cells, mark=mark).decimals(["x"])
    return [Decimal(int(value)).scaleb(-decimals) for value in values]


def test_times_are_exact_where_floats_are_not():
    stamps = np.random.default_rng(0).integers(34_200 * 10**9, 57_600 * 10**9, 5_000).tolist()
    cells = [f"{stamp // 10**9}.{stamp % 10**9:09}" for stamp in stamps]
    assert [int(float(cell) * 1e9) for cell in cells] != stamps
    assert rows(*cells).integers("x", 9).tolist() == stamps


@settings(derandomize=True, deadline=None)
@given(st.integers(-(10**15) + 1, 10**15 - 1), st.integers(-18, 3), st.sampled_from("feE"))
def test_any_decimal_of_15_digits_is_exact(digits, exponent, style):
    value = Decimal(digits).scaleb(exponent)
    assert numbers(format(value, style), mark=".") == [value]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1\u00a0234,5", "1234.5"),
        ("1'234.5", "1234.5"),
        ("1.234.567", "1234567"),
        ("0,125", "0.125"),
        (" .5 ", "0.5"),
        ("１２", "12"),
        ("(12)", "-12"),
        ("12-", "-12"),
        ("−12", "-12"),
        ("0.30000000000000004", "0.3"),
        ("99.99999999999999", "100"),
        ("0.1000000000000000055511151231257827", "0.1"),
        ("9223372036854775807", "9223372036854775807"),
    ],
)
def test_spellings_of_numbers(cell, value):
    assert numbers(cell) == [Decimal(value)]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_lone_group_of_three_digits_needs_other_evidence(cell):
    with pytest.raises(TickReturnsError, match=r"line 2: price .* --decimal-mark"):
        numbers("7", cell)
    assert numbers(cell, f"0{cell[1]}5")[0] == numbers(cell, mark=cell[1])[0] == Decimal("1.234")
    assert numbers(cell, "0.5" if "," in cell else "0,5")[0] == 1234


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        *(
            (cell, "is not a number")
            for cell in ["inf", "1e", "1e+", "-", "1.2.3", "e5", "$5", "1 2"]
        ),
        ("12,5", "is not a number with '.' as the decimal mark"),
        ("NaN", "is missing"),
        ("", "is missing"),
        ("9223372036854775808", "is too large"),
        ("1e99", "is too large"),
        ("1e-30", "has over 18 decimals"),
    ],
)
def test_a_bad_cell_is_named_with_its_line(cell, cause):
    with pytest.raises(TickReturnsError) as caught:
        numbers("1", cell, mark=".")
    assert str(caught.value).startswith(f"f.csv, line 2: price {cell!r} {cause}")


def test_finer_digits_are_rounded_only_on_request():
    assert rows("1.0000000016").integers("x", 9, rounded=True).tolist() == [1_000_000_002]
    with pytest.raises(TickReturnsError, match="is not a whole number"):
        rows("1.5").integers("x")
