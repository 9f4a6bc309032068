"""What has been released keeps working: lines may be added to the record, but never removed."""

import ast
import dataclasses
import enum
import inspect
import pkgutil
from pathlib import Path

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

import tickreturns as tr
from tests.markets import walk
from tickreturns.cli import commands

pytestmark = pytest.mark.long
RECORD = Path(__file__).with_name("public_interface.txt")
RECORDED = set(RECORD.read_text("utf-8").splitlines())
# Full paths: the homes of the public names, and what released notebooks reach for.
PATHS = {line for line in RECORDED if line.startswith("tickreturns.")}
INTERNAL = {
    "IngestReport.census",
    *(f"Store.{x}" for x in ("activity", "sessions_on", "spelling")),
    *(f"Study.{x}" for x in ("choice", "selection", "shuffles", "strata", "ticks")),
}
# Readers hold copies of these notebooks, so their code is never edited.
RELEASED_NOTEBOOKS = sorted(Path(__file__).with_name("release_1").glob("*.txt"))


def parameters(name, function):
    yield name
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        default = "" if one.default is one.empty else f"={one.default!r}"
        position = {one.KEYWORD_ONLY: "keyword", one.VAR_KEYWORD: "keywords"}.get(one.kind, place)
        if one.name != "self":
            yield f"{name}({position}: {one.name}{default})"


def members(kind):
    ours = (base for base in kind.__mro__ if base.__module__.startswith("tickreturns."))
    return {member for base in ours for member in vars(base) if not member.startswith("_")}


def interface():
    for name in tr.__all__:
        thing = getattr(tr, name)
        if not inspect.isclass(thing):
            yield from parameters(name, thing)
            continue
        yield from parameters(name, thing) if thing in (tr.Store, tr.Model) else [name]
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
        if issubclass(thing, enum.Enum):
            yield from (f"{name}.{member.name}={member.value!r}" for member in thing)
            continue
        for member in members(thing):
            value, path = getattr(thing, member), f"{name}.{member}"
            yield from (
                parameters(path, value) if inspect.isroutine(value) and callable(value) else [path]
            )
    for name, command in commands.commands.items():
        flags = (flag for one in command.params for flag in (*one.opts, *one.secondary_opts))
        yield from (f"tickreturns {name} {flag}" for flag in flags if flag.startswith("-"))


def test_nothing_recorded_is_gone():
    assert RECORDED - PATHS - set(interface()) == set(), "this would break released programs"


def test_everything_public_is_recorded():
    new = {line for line in interface() if line.partition("(")[0] not in INTERNAL} - RECORDED
    assert new == set(), f"if these are meant to be public, add them to {RECORD}"


def test_every_recorded_path_can_be_imported():
    def found(path):
        try:
            return pkgutil.resolve_name(path)
        except (ImportError, AttributeError):
            return None

    assert sorted(path for path in PATHS if found(path) is None) == []
    for path in PATHS:
        if (name := path.rpartition(".")[2]) in tr.__all__:
            assert found(path) is getattr(tr, name), path


@pytest.mark.parametrize("path", RELEASED_NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_of_release_1_runs_and_shows_its_results(path):
    rng = np.random.default_rng(0)
    for ticker in ("IBM", "PEER"):
        widths = rng.lognormal(0.5, 0.5, 200).repeat(100)
        tr.Store().write(walk(rng.normal(0, widths).round(), ticker=ticker))
    names, formatter, shown = {}, DisplayFormatter(), 0
    for cell in path.read_text("utf-8").split("# %%\n")[1:]:
        body = ast.parse(cell).body
        last = body.pop() if isinstance(body[-1], ast.Expr) else None
        exec(compile(ast.Module(body, []), path.name, "exec"), names)
        if last:
            result = eval(compile(ast.Expression(last.value), path.name, "eval"), names)
            bundle, _ = formatter.format(result)
            assert {"text/markdown", "image/png"} & set(bundle), cell
            shown += 1
    assert shown > 1
