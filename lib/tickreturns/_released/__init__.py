"""What only released programs still use. Today's code imports nothing from here.

Readers hold the notebooks of earlier releases, which import submodules by the paths of their day.
``MOVED`` says where those names now live, and an import hook forwards them. Code that only such
notebooks call is in this folder's other modules.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

PACKAGE = "tickreturns."
_PAGES = "publishing.chapters"

# A released module, and the modules in which to look for a name that it no longer has.
MOVED = {
    "claims.controls": ("_released.calibration", "claims.calibration"),
    "figures.beyond": ("figures.controls",),
    "figures.wide_steps": ("_released.spread", "figures.impact"),
    "publishing.chapters.wide_steps": ("_released.prose", f"{_PAGES}.impact"),
    "publishing.findings": (
        "publishing.scorecard",
        *(f"{_PAGES}.{page}" for page in ("front", "model", "conclusion")),
    ),
    "publishing.remarks": (
        "_released.prose",
        *(f"{_PAGES}.{page}" for page in ("audit", "choices", "controls", "statistical_model")),
        f"{_PAGES}.step_size",
    ),
    "publishing.tables": (
        *(f"{_PAGES}.{page}" for page in ("across_stocks", "audit", "choices", "controls")),
        *(f"{_PAGES}.{page}" for page in ("statistical_model", "step_size")),
    ),
    "sample": ("downloads.fetching",),
    "statistics.clock": ("statistics.calendar_time",),
    "statistics.daily": ("statistics.seasonality_tests",),
    "statistics.day": ("_released.statistics", "statistics.intraday_profile"),
    "statistics.long_memory": ("_released.statistics",),
    "statistics.memory": ("_released.statistics", "statistics.autocorrelation"),
    "statistics.spread": ("_released.spread",),
}


class _Loader(SourceFileLoader):
    """Runs a module's own file, if it still has one, and forwards the names that it lacks."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)

        def forwarded(name: str) -> Any:
            if not name.startswith("_"):
                for home in MOVED[self.name.removeprefix(PACKAGE)]:
                    if name in (names := vars(import_module(PACKAGE + home))):
                        return names[name]
            raise AttributeError(f"module {self.name!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = forwarded


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(PACKAGE) or name.removeprefix(PACKAGE) not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path, target) or ModuleSpec(name, None)
        spec.loader = _Loader(name, spec.origin or "")
        return spec


def forward_old_paths() -> None:
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
