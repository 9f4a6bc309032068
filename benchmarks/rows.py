"""A row of the benchmark table, and the ways to measure one.

A module of benchmarks exposes ``BENCHMARKS``: a dict from a short name to a function that takes
a scratch folder and yields rows.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

MEGABYTE = 10**6
LIBRARY = Path(__file__).absolute().parents[1] / "lib"
TICKRETURNS = (sys.executable, "-c", "from tickreturns.cli import main; main()")


@dataclass(frozen=True)
class Row:
    """One piece of work, and its figures."""

    work: str
    measured: str


Benchmark = Callable[[Path], Iterator[Row]]


@dataclass(frozen=True)
class Run:
    """What a whole process took."""

    seconds: float
    peak_bytes: int  # the resident memory of the largest process that it waited for, or its own
    stdout: str
    cpu_seconds: float


def run(command: Sequence[str | Path], environment: Mapping[str, str] | None = None) -> Run:
    """Time a command from start to exit, and fail if it does."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        # A forked child starts with its parent's peak memory, so a small process launches it.
        launcher = [sys.executable, "-S", __file__, *command]
        status = subprocess.call(
            launcher, stdout=out, stderr=errors, env={**os.environ, **(environment or {})}
        )
        out.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(f"{command} failed:\n{errors.read()}")
        seconds, cpu_seconds, peak_bytes = errors.read().splitlines()[-1].split()
        return Run(float(seconds), int(peak_bytes), out.read(), float(cpu_seconds))


def _launch(command: list[str]) -> int:
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    unit = 1 if sys.platform == "darwin" else 1024
    seconds, cpu_seconds = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    print(f"\n{seconds} {cpu_seconds} {usage.ru_maxrss * unit}", file=sys.stderr)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(_launch(sys.argv[1:]))
