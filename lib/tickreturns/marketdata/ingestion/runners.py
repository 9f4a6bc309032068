"""Running many tasks: on this machine's cores, or on a Dask cluster."""

import os
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.ingestion.discovery import Task
from tickreturns.marketdata.ingestion.job import run_task
from tickreturns.marketdata.ingestion.outcome import Outcome
from tickreturns.marketdata.ingestion.wording import listed
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.store.parquet import FORMAT_VERSION

CONNECT_SECONDS = 10
WORKER_WAIT_SECONDS = 300

Progress = Callable[[int], object]


def run_locally(
    tasks: Sequence[Task],
    options: ReadOptions,
    root: Path,
    replace: bool,
    progress: Progress,
    workers: int | None,
) -> Generator[Outcome, None, None]:
    """Run tasks on threads: decompression, parsing and the engine all release the GIL."""
    interrupted = threading.Event()
    reporting = threading.Lock()

    def run(task: Task) -> Outcome:
        unreported = task.size

        def on_bytes(count: int) -> None:
            nonlocal unreported
            if interrupted.is_set():
                raise CancelledError
            with reporting:
                count = min(count, unreported)
                unreported -= count
                progress(count)

        outcome = run_task(task, options, root, replace, on_bytes)
        on_bytes(task.size)
        return outcome

    pool = ThreadPoolExecutor(workers or _cores())
    try:
        for future in as_completed([pool.submit(run, task) for task in tasks]):
            yield future.result()
    finally:
        interrupted.set()
        pool.shutdown(cancel_futures=True)


def run_on_dask(
    tasks: Sequence[Task],
    options: ReadOptions,
    root: Path,
    replace: bool,
    progress: Progress,
    scheduler: str,
) -> Generator[Outcome, None, None]:
    """Run tasks on a cluster. A task whose worker dies is run again, which is harmless."""
    try:
        import distributed
    except ImportError:
        raise TickReturnsError("--scheduler needs Dask: pip install distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as fault:
        raise TickReturnsError(f"no Dask scheduler answers at {scheduler}: {fault}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise TickReturnsError(f"the scheduler at {scheduler} has no workers") from None
        _check_installed(client, scheduler)
        root.mkdir(parents=True, exist_ok=True)
        running = {
            client.submit(_run_on_worker, task, options, root, replace, pure=False): task
            for task in tasks
        }
        for future in distributed.as_completed(running, loop=client.loop):
            task = running.pop(future)
            progress(task.size)
            try:
                yield future.result()
            except (distributed.KilledWorker, CancelledError, ImportError) as fault:
                name = str(task.sources[0])
                yield Outcome(name, failure=f"{name}: the cluster did not finish it: {fault}")


def _check_installed(client: Any, scheduler: str) -> None:
    """Dask unpacks a task on the scheduler as well as on the worker, so both need the package."""

    # A local function travels as code, where any other would travel as its name.
    def store_format() -> int | None:
        try:
            from tickreturns.marketdata.store import parquet
        except ImportError:
            return None
        return parquet.FORMAT_VERSION

    found = {f"the scheduler at {scheduler}": client.run_on_scheduler(store_format)}
    found |= {f"the worker at {at}": one for at, one in client.run(store_format).items()}
    if lacking := [where for where, version in found.items() if version != FORMAT_VERSION]:
        raise TickReturnsError(
            f"this release of tickreturns cannot be imported on {listed(lacking)}. Install it "
            "on the scheduler and on every worker, and start them again"
        )


def _run_on_worker(task: Task, options: ReadOptions, root: Path, replace: bool) -> Outcome:
    if not root.is_dir():  # or the worker would fill a private folder of the same name
        name = str(task.sources[0])
        return Outcome(name, failure=f"{name}: a worker cannot see the store {root}")
    return run_task(task, options, root, replace)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
