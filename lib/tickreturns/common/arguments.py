"""Clear errors for arguments of the wrong type, from a public function's own annotations."""

import datetime as dt
import inspect
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache, wraps
from importlib import import_module
from numbers import Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, cast, get_args, get_origin

from tickreturns.common.errors import TickReturnsError

Function = TypeVar("Function", bound=Callable[..., Any])

# These are checked where they are used, since they take more or less than their annotations say.
_CHECKED_ELSEWHERE = {"ticker", "cell_timeout", "shift_quotes", "counted", "number", "ax"}
# papermill makes a number or a date of any text that looks like one, so these are made text again.
_READ_AS_TEXT = {"dates", "hours", "merge", "exchange"}


class _Type(NamedTuple):
    """One of the types that an argument may have."""

    description: str
    accepts: Callable[[Any], bool]
    convert: Callable[[Any], Any] = lambda value: value


def checked(function: Function) -> Function:
    """Make a function raise :class:`TickReturnsError` for an argument of the wrong type.

    What plainly means the right thing is accepted: numpy's numbers, 100.0 for a whole number, and
    0, 1 or None for a flag. The annotations are read at the first call, so importing costs nothing.
    """

    @wraps(function)
    def checked_function(*arguments: Any, **keywords: Any) -> Any:
        names = _positional_names(function)
        named = zip(names, arguments, strict=False)
        positional = [_check(function, name, value) for name, value in named]
        keywords = {name: _check(function, name, value) for name, value in keywords.items()}
        return function(*positional, *arguments[len(names) :], **keywords)

    return cast(Function, checked_function)


def _check(function: Callable[..., Any], name: str, value: Any) -> Any:
    """Return the value to pass on for one argument, or raise an error that says what it needs."""
    types = _allowed_types(function, name)
    if not types:
        return value
    if name in _READ_AS_TEXT and _is_number_or_date(value):
        return None if value == 0 else str(value)  # as in merge=0, for no merging
    for allowed in types:
        if allowed.accepts(value):
            return allowed.convert(value)
    needed = " or ".join(allowed.description for allowed in types if allowed is not _NONE)
    caller = function.__qualname__.removesuffix(".__init__")
    advice = " See load and load_frame." if "a study" in needed else ""
    raise TickReturnsError(
        f"{caller} needs {needed}, not {describe(value)}, for the argument {name}.{advice}"
    )


def describe(value: object) -> str:
    """Name a wrong argument's type in a message, and show the value if it is a short one."""
    if value is None:
        return "None"
    is_short = isinstance(value, str | bytes | Real | list | tuple)
    return _with_article(type(value).__name__) + (f" ({reprlib.repr(value)})" if is_short else "")


@cache
def _positional_names(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD]


@cache
def _allowed_types(function: Callable[..., Any], name: str) -> list[_Type]:
    """Return the types that an argument may have, or none if it is not to be checked."""
    annotation = function.__annotations__.get(name, Any)
    if annotation is Any or name in _CHECKED_ELSEWHERE:
        return []
    if name == "editions":  # each is a ticker argument, and is checked as one
        annotation = Iterable
    if isinstance(annotation, str):  # quoted, so that its module need not import pandas
        namespace = inspect.unwrap(function).__globals__
        annotation = eval(annotation, namespace | {"pd": import_module("pandas")})
    return _types_of(annotation)


def _types_of(annotation: Any) -> list[_Type]:
    origin, parameters = get_origin(annotation) or annotation, get_args(annotation)
    if origin in (Union, UnionType):
        return [allowed for member in parameters for allowed in _types_of(member)]
    if origin is Literal:  # the function names the choices itself
        return [_SIMPLE_TYPES[str]]
    if origin is Iterable:
        return [_iterable_of(_types_of(parameters[0]) if parameters else [])]
    if origin in _SIMPLE_TYPES:
        return [_SIMPLE_TYPES[origin]]
    if origin.__name__ == "ndarray":
        return [_ARRAY]
    description = _CLASS_DESCRIPTIONS.get(origin.__name__, _with_article(origin.__name__))
    return [_Type(description, lambda value: isinstance(value, origin))]


def _iterable_of(item_types: list[_Type]) -> _Type:
    def accepts(value: object) -> bool:
        if not (item_types and isinstance(value, Collection)):  # a generator can be read only once
            return isinstance(value, Iterable)
        return all(any(allowed.accepts(item) for allowed in item_types) for item in value)

    return _Type("a list of those" if item_types else "a list", accepts)


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0].lower() in 'aeio' else 'a'} {noun}"


def _is_flag(value: Any) -> bool:
    is_numpy_bool = type(value).__name__ == "bool"  # which is not registered as a number
    return value is None or is_numpy_bool or (isinstance(value, Real) and value in (0, 1))


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _is_whole_number(value: Any) -> bool:
    return _is_number(value) and abs(value) < float("inf") and value == int(value)


def _is_number_or_date(value: Any) -> bool:
    is_date = isinstance(value, dt.date) or type(value).__name__ in ("datetime64", "Period")
    return is_date or _is_number(value)


def _is_mapping(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value)
    return hasattr(value, "keys")


_NONE = _Type("None", lambda value: value is None)
_ARRAY = _Type("an array", lambda value: isinstance(value, Collection) and type(value) is not str)
_SIMPLE_TYPES: dict[object, _Type] = {
    NoneType: _NONE,
    bool: _Type("True or False", _is_flag, bool),
    int: _Type("a whole number", _is_whole_number, int),
    float: _Type("a number", _is_number),
    str: _Type("text", lambda value: isinstance(value, str)),
    Path: _Type("a path", lambda value: isinstance(value, os.PathLike)),
    Callable: _Type("a function", callable),
    Mapping: _Type("a dict", _is_mapping, dict),
}
_CLASS_DESCRIPTIONS = {
    "Study": "a study",
    "Intervals": "intervals",
    "DataFrame": "a pandas DataFrame",
    "Series": "a pandas Series",
}
