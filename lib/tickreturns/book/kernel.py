"""A kernel that runs one notebook after another, so that the library is imported only once.

papermill's public call starts and stops a kernel for each notebook, and cannot be interrupted from
another thread. So this uses its client and its record directly, and pyproject.toml bounds its
version. Raise the bound once tests/book passes on the new one.
"""

import asyncio
import copy
import logging
import math
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient.exceptions import CellTimeoutError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.parameterize import parameterize_notebook

from tickreturns.book.environment import isolated_environment

LAUNCH = [sys.executable, "-m", "ipykernel_launcher"]
STARTUP_CODE = "from tickreturns.book import study_cache; study_cache.install()"
LAUNCHES = 3
PATIENCE_S = 60

_SILENT = logging.Logger(__name__)  # failures are raised, and need not be logged as well
_SILENT.addHandler(logging.NullHandler())


class _Manager(KernelManager):
    @property
    def kernel_spec(self) -> KernelSpec:
        """This interpreter, whatever kernels the machine has."""
        options = ["-f", "{connection_file}", "--HistoryManager.hist_file=:memory:"]
        options.append(f"--IPKernelApp.code_to_run={STARTUP_CODE}")
        return KernelSpec(argv=[*LAUNCH, *options], language="python")


class Kernel:
    """One thread runs and closes it; any thread may kill it. It raises RuntimeError if it dies."""

    def __init__(self, folder: Path, environment: Mapping[str, str], cell_timeout: int) -> None:
        self._folder = folder
        self._variables = {"OPENBLAS_NUM_THREADS": "1", **isolated_environment(folder)}
        self._variables |= environment
        self._cell_timeout = cell_timeout
        self._lock = threading.Lock()
        self._killed = False
        self._manager: Any = None
        self._client: Any = None
        self._running: Any = None

    def run(self, notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
        """The notebook as papermill leaves it: executed in an empty namespace, up to any error."""
        if self._client is None:
            self._start()
        notebook = copy.deepcopy(notebook)
        for part in (notebook, *notebook.cells):
            part.metadata.update(papermill={}, tags=part.metadata.get("tags", []))
        if parameters:
            notebook = parameterize_notebook(notebook, dict(parameters), language="python")
        record = NotebookExecutionManager(notebook, progress_bar=False)
        record.notebook_start()
        self._running = PapermillNotebookClient(
            record, km=self._manager, log=_SILENT, timeout=math.ceil(self._cell_timeout)
        )
        self._running.kc = self._client
        self._client.execute("%reset -f", silent=True)
        try:
            return self._running.execute()
        except CellTimeoutError:
            self.kill()
            hung = [cell for cell in record.nb.cells if cell.metadata.papermill["start_time"]][-1]
            advice = (
                f"still running after {self._cell_timeout:,} s. If the data needs longer, "
                "raise the limit with --cell-timeout SECONDS (cell_timeout in Python)."
            )
            hung.outputs = [new_output("error", ename="TimeoutError", evalue=advice)]
            return record.nb

    def _start(self) -> None:
        # On Windows ZeroMQ needs a selector loop, which papermill asks for too late.
        ensure_event_loop(prefer_selector_loop=True)
        log = self._folder / "stderr"
        # Kernels that start together can pick the same port, and one of them never answers.
        for _ in range(LAUNCHES):
            with self._lock, log.open("wb") as stderr:
                if self._killed:
                    break
                self._manager = _Manager(
                    client_class="jupyter_client.asynchronous.AsyncKernelClient",
                    connection_file=str(self._folder / "connection.json"),
                    log=_SILENT,
                )
                self._manager.start_kernel(
                    cwd=str(self._folder), env=self._variables, stdout=DEVNULL, stderr=stderr
                )
            self._client = self._manager.client()
            self._client.allow_stdin = False
            try:
                run_sync(self._connect)()
                return
            except RuntimeError:
                self.close()
        cause = log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
        raise RuntimeError(f"the kernel did not start. {cause}".strip())

    async def _connect(self) -> None:
        self._client.start_channels(hb=False)
        await self._client.wait_for_ready(timeout=PATIENCE_S)

    def kill(self) -> None:
        with self._lock:
            self._killed = True
            if self._manager is not None and self._manager.has_kernel:
                self._manager.provisioner.process.kill()
        # papermill would take up to a second to notice.
        if waiting := getattr(self._running, "task_poll_for_reply", None):
            with suppress(RuntimeError):  # its loop has closed
                waiting.get_loop().call_soon_threadsafe(waiting.cancel)

    def close(self) -> None:
        with self._lock:
            manager, client, self._manager, self._client = self._manager, self._client, None, None
        if client is not None:
            run_sync(_cancel_other_tasks)()
            client.stop_channels()
        if manager is not None and manager.has_kernel:
            manager.shutdown_kernel(now=True)


async def _cancel_other_tasks() -> None:
    """A killed cell leaves tasks on this thread's loop, which would complain when collected."""
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)
