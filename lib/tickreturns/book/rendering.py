"""Jupyter Book, in processes that start while the chapters are still being executed.

Each reads the pages that are not notebooks, which takes half of its time, and then waits for its
standard input to close; see ``theme``.
"""

import errno
import gc
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tickreturns.book.environment import isolated_environment
from tickreturns.common.errors import TickReturnsError

HTML = Path("_build", "html")  # where Jupyter Book writes
MOST_CAUSES = 10
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def started(sources: Sequence[Path], at_once: int, scratch: Path) -> Iterator[Callable[[], None]]:
    """Begin on each folder. Call what this gives once the notebooks are ready, to finish."""
    variables = isolated_environment(scratch) | {"PYTHONUTF8": "1"}
    variables["TMPDIR"] = str(scratch)  # for Sphinx's crash logs
    runs: list[Any] = []

    def finish() -> None:
        for run in runs:
            run.stdin.close()
        for run in runs:
            log = run.stderr.read().decode("utf-8", "replace")
            if run.wait():
                raise _failure(log, run.returncode)

    with ExitStack() as stack:
        for first in range(min(at_once, len(sources))):
            run = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *sources[first::at_once]],
                cwd=scratch,  # on Windows, Jupyter Book fails unless it starts on the book's drive
                env=variables,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
            )
            stack.callback(run.wait)
            stack.enter_context(run)
            stack.callback(run.kill)
            runs.append(run)
        yield finish


def _failure(log: str, status: int) -> Exception:
    for number in NO_ROOM:
        if f"[Errno {number}]" in log:
            return OSError(number, os.strerror(number))
    log = re.sub(r"\x1b\[[0-9;]*m", "", log)  # Sphinx colours its warnings
    lines = log.splitlines() or [f"Jupyter Book ended with status {status}"]
    causes = [line for line in lines if re.search("WARNING|ERROR|Error|exception:", line)] or lines
    more = [f"and {len(causes) - MOST_CAUSES:,} more"] if causes[MOST_CAUSES:] else []
    return TickReturnsError(
        "\n".join(["the book could not be rendered:", *causes[:MOST_CAUSES], *more])
    )


def _render(sources: Sequence[str]) -> None:
    gc.set_threshold(200_000)  # Sphinx keeps nearly all that it makes, so collecting finds little
    from jupyter_book.cli.main import main

    for source in sources:
        main(["build", source, "-W", "-n", "--keep-going", "--all", "-q"], standalone_mode=False)
    gc.freeze()  # or it is all searched once more on the way out


if __name__ == "__main__":
    _render(sys.argv[1:])
