"""A cache of studies, for a kernel that runs one chapter after another.

Every chapter loads the same study, and many need the same results. With this cache the kernel
computes each only once. Chapters get copies, so that none can change what a later one sees.
"""

import pickle
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from tickreturns.core import loading
from tickreturns.core.selection import Selection, resolve_tickers
from tickreturns.core.study import Study
from tickreturns.marketdata import Dates, Store, session_paths

Value = TypeVar("Value")

CACHED_STUDIES = 2  # the edition's, and one that a chapter loads beside it


def install() -> None:
    """Make every later ``load`` from the default store go through the cache."""
    loading.cached_resolver = resolve_through_cache
    loading.cached_reader = read_through_cache


def resolve_through_cache(
    ticker: str | Iterable[str], store: Store, dates: Dates | None
) -> tuple[str, ...]:
    """Return the tickers of a ranking such as top:10, without opening every file again."""
    if not (isinstance(ticker, str) and ":" in ticker and store.root.is_dir()):
        return resolve_tickers(ticker, store, dates)
    # Adding, replacing or removing a session changes its ticker's folder.
    folders = [path for path in store.root.iterdir() if path.is_dir()]
    return _cached_ranking(ticker, store.root, dates, tuple(map(_file_version, folders)))


@lru_cache(CACHED_STUDIES)
def _cached_ranking(
    ticker: str, root: Path, dates: Dates | None, _folder_versions: tuple[object, ...]
) -> tuple[str, ...]:
    return resolve_tickers(ticker, Store(root), dates)


def read_through_cache(
    selection: Selection, tickers: tuple[str, ...], interval_length: int, seed: int, choice: str
) -> Study:
    """Return a copy of the cached study, which is read again if its files have changed."""
    original = _cached_study(_Snapshot.of(selection, tickers), interval_length, seed, choice)
    study = _read_only_copy(replace(original))  # replace() leaves the cached results behind
    vars(study)["_cached_results"] = _SharedResults(original)
    return study


@dataclass(frozen=True)
class _Snapshot:
    """Some tickers as they are stored now. Equal snapshots give the same market orders."""

    selection: Selection = field(compare=False)
    tickers: tuple[str, ...]
    settings: tuple[object, ...]
    file_versions: tuple[object, ...]

    @classmethod
    def of(cls, selection: Selection, tickers: tuple[str, ...]) -> "_Snapshot":
        root = selection.store.root
        settings = tuple((vars(selection) | {"store": root}).values())
        paths = [path for ticker in tickers for path in session_paths(root, ticker)]
        # A broken link is skipped here, because reading it gives a better error message.
        file_versions = tuple(_file_version(path) for path in paths if path.exists())
        return cls(selection, tickers, settings, file_versions)


def _file_version(path: Path) -> tuple[object, ...]:
    status = path.stat()
    return path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(CACHED_STUDIES)
def _cached_study(snapshot: _Snapshot, interval_length: int, seed: int, choice: str) -> Study:
    return loading.read_study(snapshot.selection, snapshot.tickers, interval_length, seed, choice)


class _SharedResults(dict[Any, Any]):
    """The cached results of a copy. A missing one is taken from the original study, and copied."""

    def __init__(self, original: Study) -> None:
        self._original = original

    def __missing__(self, key: tuple[Any, ...]) -> Any:
        function, arguments, *keywords = key  # as once_per_study makes it
        self[key] = _read_only_copy(function(self._original, *arguments, **dict(keywords)))
        return self[key]


def _read_only_copy(value: Value) -> Value:
    """Return a deep copy whose arrays are read-only views of the original's, to save memory."""
    arrays: list[pickle.PickleBuffer] = []
    pickled = pickle.dumps(value, protocol=5, buffer_callback=arrays.append)
    views = [array.raw().toreadonly() for array in arrays]
    return cast(Value, pickle.loads(pickled, buffers=views))
