"""What has been released keeps working: lines may be added to the record, but never removed."""

import dataclasses
import enum
import inspect
from pathlib import Path

import tickreturns as tr
from tickreturns.cli import commands

RECORD = Path(__file__).with_name("public_interface.txt")
INTERNAL = {"Study.ticks", "Study.shuffles", "Study.strata"}


def parameters(name, function):
    yield name
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        default = "" if one.default is one.empty else f"={one.default!r}"
        position = "keyword" if one.kind == one.KEYWORD_ONLY else place
        if one.name != "self":
            yield f"{name}({position}: {one.name}{default})"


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
        for member in (member for member in vars(thing) if not member.startswith("_")):
            value, path = getattr(thing, member), f"{name}.{member}"
            yield from (
                parameters(path, value) if inspect.isroutine(value) and callable(value) else [path]
            )
    for name, command in commands.commands.items():
        flags = (flag for one in command.params for flag in (*one.opts, *one.secondary_opts))
        yield from (f"tickreturns {name} {flag}" for flag in flags if flag.startswith("-"))


def test_the_public_interface_is_the_recorded_one():
    recorded, present = set(RECORD.read_text("utf-8").splitlines()), set(interface()) - INTERNAL
    assert recorded - present == set(), "this would break released programs"
    assert present - recorded == set(), f"if these are meant to be public, add them to {RECORD}"
