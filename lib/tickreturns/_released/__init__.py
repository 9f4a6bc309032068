"""What only released programs still use. Today's code imports nothing from here.

Readers hold notebooks and pickles of earlier releases, which name modules by the paths of their
day. This import hook makes those paths work. ``moved`` and ``renamed`` say where everything is now,
``pickles`` names what old pickles refer to, and the other modules hold code that only such
notebooks call.
"""

import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from tickreturns._released.moved import MOVED
from tickreturns._released.pickles import CACHED_IN_STUDIES, Discarded
from tickreturns._released.renamed import RENAMED

PACKAGE = "tickreturns."


def _new_homes(old_path: str) -> list[str]:
    """Today's modules that hold the names of an old module. There are none if it never was."""
    if old_path in MOVED:
        return list(MOVED[old_path])
    old_package, _, module = old_path.rpartition(".")
    packages = _new_homes(old_package) if old_package else []
    return [f"{package}.{module}" for package in packages if _holds_module(package, module)]


def _holds_module(package: str, module: str) -> bool:
    folders = getattr(import_module(PACKAGE + package), "__path__", [])
    return PathFinder.find_spec(module, folders) is not None


def _with_retired_passages(homes: list[str]) -> Iterator[str]:
    """Each module of ``homes``, preceded by its namesake in ``chapters`` where it has one."""
    for home in homes:
        package, _, module = home.rpartition(".")
        if package == "book.text" and _holds_module("_released.chapters", module):
            yield f"_released.chapters.{module}"
        yield home


class _OldModule(ModuleType):
    """Stands in for a module that has moved, and looks each name up in its new homes."""

    def __getattr__(self, name: str) -> Any:
        old_path = self.__name__.removeprefix(PACKAGE)
        homes, new_name = _new_homes(old_path), name
        if new_path := RENAMED.get(f"{old_path}.{name}"):
            home, _, new_name = new_path.rpartition(".")
            homes = [home]
        elif name.startswith("__"):
            homes = []
        elif _new_homes(f"{old_path}.{name}"):
            return import_module(f"{self.__name__}.{name}")
        for home in _with_retired_passages(homes):
            if new_name in (names := vars(import_module(PACKAGE + home))):
                return names[new_name]
        if name in CACHED_IN_STUDIES.get(old_path, ()):
            return Discarded
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")


class _Importer:
    """Finds and loads the old paths, as an entry of ``sys.meta_path``."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        old_path = name.removeprefix(PACKAGE)
        if name.startswith(PACKAGE) and (old_path in CACHED_IN_STUDIES or _new_homes(old_path)):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """There is nothing to run, since each name is looked up when it is asked for."""


def forward_old_paths() -> None:
    # It goes first, because an upgrade in place leaves the old packages' folders of bytecode, and
    # Python would take each for an empty package.
    if not any(isinstance(finder, _Importer) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Importer())
