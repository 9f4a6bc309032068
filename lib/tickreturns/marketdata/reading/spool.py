"""Rows of many sessions, sorted out by session through a scratch file, so memory stays flat."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[np.void]

BUFFER_BYTES = 16 << 20


class _Run(NamedTuple):
    """Rows sorted by owner: those of owners[i] are bounds[i]:bounds[i + 1]."""

    owners: NDArray[np.int32]
    bounds: NDArray[np.int64]
    rows: Records | int  # in memory, or at this offset of the scratch file


class Spool:
    """Collects rows that have an ``owner`` field, and gives them back by owner, in order."""

    def __init__(self, dtype: np.dtype, folder: Path | None) -> None:
        self._dtype = dtype
        self._opaque = np.dtype(f"V{dtype.itemsize}")
        self._folder = folder
        self._file: IO[bytes] | None = None
        self._runs: list[_Run] = []
        self._unsorted: list[Records] = []
        self._bytes_in_memory = 0
        self._writer = ThreadPoolExecutor(1)  # so that whoever makes the rows need not wait
        self._spilling: Future[list[_Run]] | None = None

    def add(self, rows: Records) -> None:
        """Take rows, of any mix of owners."""
        if len(rows):
            self._unsorted.append(rows.view(self._opaque))
            self._bytes_in_memory += rows.nbytes
        if self._bytes_in_memory > BUFFER_BYTES:
            self._spill()

    def pieces(self, owner: int) -> Iterator[Records]:
        """An owner's rows, a bounded piece at a time."""
        self._await_spill()
        self._runs += self._sorted(self._unsorted)
        self._unsorted = []
        for index in range(len(self._runs)):
            self._await_spill()  # rows may have been added since the last piece
            owners, bounds, rows = self._runs[index]
            at = owners.searchsorted(np.int32(owner))
            if at < len(owners) and owners[at] == owner:
                start, stop = bounds[at : at + 2].tolist()
                if isinstance(rows, int):
                    yield self._load(rows + start * self._dtype.itemsize, stop - start)
                else:
                    yield rows[start:stop].view(self._dtype)

    def rows(self, owner: int) -> Records:
        """All the rows of an owner."""
        pieces = [piece.view(self._opaque) for piece in self.pieces(owner)]
        return np.concatenate(pieces or [np.empty(0, self._opaque)]).view(self._dtype)

    def close(self) -> None:
        """Give the scratch file back. It has no name, so a killed process leaves none."""
        self._writer.shutdown()
        if self._file:
            self._file.close()

    def _sorted(self, parts: list[Records]) -> list[_Run]:
        if not parts:
            return []
        rows = np.concatenate(parts)
        parts.clear()
        owners = rows.view(self._dtype)["owner"].copy()
        if (owners[1:] < owners[:-1]).any():
            # numpy sorts 16-bit keys by radix, several times faster.
            order = np.argsort(owners.astype(np.min_scalar_type(owners.max())), kind="stable")
            rows, owners = rows.take(order), owners[order]
        bounds = np.concatenate([[0], np.flatnonzero(np.diff(owners)) + 1, [len(owners)]])
        return [_Run(owners[bounds[:-1]], bounds, rows)]

    def _spill(self) -> None:
        self._await_spill()
        self._spilling = self._writer.submit(self._written, self._unsorted)
        self._unsorted, self._bytes_in_memory = [], 0

    def _await_spill(self) -> None:
        if self._spilling:
            self._runs, self._spilling = self._spilling.result(), None

    def _written(self, unsorted: list[Records]) -> list[_Run]:
        """All runs, with a last one of these rows, in the scratch file."""
        runs = self._runs + self._sorted(unsorted)
        self._file = self._file or tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        for index, run in enumerate(runs):
            if not isinstance(run.rows, int):
                runs[index] = run._replace(rows=self._file.seek(0, 2))
                self._file.write(run.rows.view(np.uint8).data)
        return runs

    def _load(self, offset: int, count: int) -> Records:
        assert self._file
        self._file.seek(offset)
        return np.frombuffer(self._file.read(count * self._dtype.itemsize), self._dtype)
