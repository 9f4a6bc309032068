"""Every public function names an argument of the wrong type, and takes what plainly fits."""

import datetime as dt
import inspect
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tickreturns as tr
from tests.markets import walk
from tickreturns.common.arguments import checked

FUNCTIONS = [getattr(tr, name) for name in tr.__all__ if inspect.isfunction(getattr(tr, name))]
FRAME = pd.DataFrame({"time": ["2024-04-01 10:00"], "price": [1.0], "bid": [1.0], "ask": [1.1]})


class Wrong:
    """No argument takes one of these."""


@pytest.fixture
def required(tmp_path):
    """A value of the right type for each argument that has no default."""
    session = walk(np.random.default_rng(0).integers(-2, 3, 500), ticker="ABC")
    tr.Store().write(session)
    FRAME.to_csv(file := tmp_path / "trades.csv")
    return {
        **dict.fromkeys(["study", "intervals"], tr.load("ABC")),
        **dict.fromkeys(["paths", "source"], file),
        **dict.fromkeys(["columns", "statistic"], len),
        "candidate": "spread",
        "name": "front",
        "number": 1,
        "session": session,
        "ticker": "ABC",
        "trades": FRAME,
    }


@pytest.mark.parametrize("function", [*FUNCTIONS, tr.Store, tr.Model.published().draw])
def test_each_argument_refuses_a_wrong_type(function, required, tmp_path):
    parameters = inspect.signature(function).parameters
    named = {name: each for name, each in parameters.items() if each.kind is not each.VAR_KEYWORD}
    valid = {name: required[name] for name, each in named.items() if each.default is each.empty}
    if function is tr.fetch:
        valid["source"] = tmp_path  # so that it can never download
    for name in named:
        with pytest.raises(tr.TickReturnsError, match=f"Wrong|{name}"):
            function(**valid | {name: Wrong()})


@checked
def echo(
    flag: bool = False,
    count: int = 0,
    paths: Path | str | Iterable[Path | str] = "",
    dates: str | None = None,
    columns: Mapping[str, str] | None = None,
    table: "pd.DataFrame | None" = None,
):
    return locals()


@pytest.mark.parametrize(
    ("name", "given", "received"),
    [
        ("flag", np.True_, True),
        ("flag", 1, True),
        ("flag", np.int8(0), False),
        ("flag", None, False),
        ("count", np.uint8(7), 7),
        ("count", 1e3, 1000),
        ("paths", Path("a"), Path("a")),
        ("paths", [Path("a"), np.str_("b")], [Path("a"), "b"]),
        ("dates", dt.date(2024, 4, 1), "2024-04-01"),
        ("dates", np.datetime64("2024-04-01"), "2024-04-01"),
        ("dates", 20240401, "20240401"),
        ("dates", 0, None),
        ("columns", [("time", "t")], {"time": "t"}),
    ],
)
def test_what_plainly_fits_is_accepted(name, given, received):
    value = echo(**{name: given})[name]
    assert (value, type(value)) == (received, type(received))


def test_a_generator_is_passed_on_unread():
    assert list(echo(paths=iter("ab"))["paths"]) == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "given", "complaint"),
    [
        ("flag", "no", "True or False, not a str ('no')"),
        ("flag", 2, "True or False, not an int (2)"),
        ("count", "5", "a whole number, not a str ('5')"),
        ("count", 2.5, "a whole number, not a float (2.5)"),
        ("count", np.nan, "a whole number, not a float (nan)"),
        ("count", True, "a whole number, not a bool (True)"),
        ("count", None, "a whole number, not None"),
        ("paths", ["a", 5], "a path or text or a list of those, not a list (['a', 5])"),
        ("columns", "time=t", "a dict, not a str ('time=t')"),
        ("table", "t.csv", "a pandas DataFrame, not a str ('t.csv')"),
    ],
)
def test_the_error_names_the_function_the_argument_and_both_types(name, given, complaint):
    with pytest.raises(tr.TickReturnsError) as caught:
        echo(**{name: given})
    assert str(caught.value) == f"echo needs {complaint}, for the argument {name}."


def test_positional_arguments_are_checked_and_surplus_ones_left_to_python():
    with pytest.raises(tr.TickReturnsError, match="argument count"):
        echo(True, "5")
    with pytest.raises(TypeError, match="positional"):
        tr.load("SIM", 100)
    with pytest.raises(TypeError, match="hiden"):
        tr.load("SIM", hiden=True)
