"""A kill, a full disk, two writers and a dying Dask worker all leave the store whole."""

import errno
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.writers import flows, itch
from tests.writers.stores import COMMAND, contents, run, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.ingestion import IngestError, ingest, runners
from tickreturns.marketdata.reading import spool
from tickreturns.marketdata.store import Store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """A folder of six days with two stocks each, and the store that it gives undisturbed."""
    folder, store = tmp_path_factory.mktemp("days"), Store(tmp_path_factory.mktemp("reference"))
    for day in range(10, 16):
        frames = itch.from_events(flows.seeded(600, day), locate=2)
        write(folder / f"01{day}2019.itch", itch.day(itch.small_stock("A"), *frames))
    ingest(folder, store=store, quiet=True)
    return folder, contents(store.root)


def ingest_after(preamble, folder):
    script = f"{preamble}\n{COMMAND[-1]}"
    return run("-c", script, "ingest", folder, "--workers", "1", command=[sys.executable])


def assert_resumes(folder, reference):
    root = Store().root
    assert contents(root).items() < reference.items()
    ingest(folder, quiet=True)
    assert contents(root) == reference
    assert not list((root / ".staging").iterdir())


DIE_IN = """
import itertools, os, pathlib
calls, original = itertools.count(1), pathlib.Path.{method}
def dying(path, argument):
    if next(calls) == 5:
        if "{method}" == "write_bytes":
            original(path, bytes(argument)[:50])
        os.kill(os.getpid(), 9)
    return original(path, argument)
pathlib.Path.{method} = dying
"""


@pytest.mark.parametrize("method", ["write_bytes", "replace"], ids=["writing", "moving in"])
def test_a_kill(batch, method):
    assert ingest_after(DIE_IN.format(method=method), batch[0]).returncode == -signal.SIGKILL
    assert Store().tickers() == ["A", "AAPL"]
    assert_resumes(*batch)


def test_a_write_that_the_system_cuts_short(batch):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    result = ingest_after(limit, batch[0])
    assert result.returncode == 1
    assert "could not be stored" in result.stderr
    assert "Traceback" not in result.stderr
    assert_resumes(*batch)


@pytest.mark.parametrize("while_spilling", [False, True])
def test_a_full_disk_loses_no_session_that_was_to_be_replaced(batch, monkeypatch, while_spilling):
    folder, reference = batch
    ingest(folder, quiet=True)

    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    if while_spilling:
        monkeypatch.setattr(spool, "BUFFER_BYTES", 1)
        monkeypatch.setattr(spool.tempfile, "TemporaryFile", full)
    else:
        monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(IngestError, match="the disk is full"):
        ingest(folder, hours="all", replace=True, quiet=True)
    assert contents(Store().root) == reference


def test_two_ingests_at_once(batch):
    folder, reference = batch
    both = [subprocess.Popen([*COMMAND, "ingest", folder], stderr=subprocess.PIPE) for _ in "ab"]
    accounts = [one.communicate()[1].split() for one in both]
    assert [one.returncode for one in both] == [0, 0]
    assert sum(int(words[1]) for words in accounts) == len(reference)  # each was stored once
    assert contents(Store().root) == reference


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


# One worker stalls with a session half staged, so that the kill is certain to land mid-task.
STALL = """
import pathlib, time
from tickreturns.marketdata.store.transaction import Transaction
def stall(self, replace):
    pathlib.Path({marker!r}).touch()
    time.sleep(600)
Transaction.commit = stall
"""


def test_a_dask_cluster_that_loses_a_worker_gives_the_local_store(batch, tmp_path):
    distributed = pytest.importorskip("distributed")
    folder, reference = batch
    contact, marker = tmp_path / "scheduler.json", tmp_path / "stalled"
    stall = write(tmp_path / "stall.py", STALL.format(marker=str(marker)))
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        def dask(role, *options):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            return start(sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *options)

        dask("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        worker = [address, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
        doomed = dask("worker", *worker, "--preload", stall)
        dask("worker", *worker)
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        ingesting = start(*COMMAND, "ingest", folder, "--scheduler", address)
        wait_for(marker.exists)
        doomed.kill()
        assert ingesting.wait(120) == 0
    assert contents(Store().root) == reference


def test_an_address_where_no_scheduler_answers(batch, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runners, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(TickReturnsError, match="no Dask scheduler answers"):
            ingest(batch[0], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_cluster_without_the_package_is_named(batch, monkeypatch):
    distributed = pytest.importorskip("distributed")
    local = {
        "processes": False,
        "n_workers": 1,
        "scheduler_port": 0,
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(protocol="tcp://", host="127.0.0.1", **local) as cluster:
        monkeypatch.delattr("tickreturns.marketdata.store.parquet")
        monkeypatch.setitem(sys.modules, "tickreturns.marketdata.store.parquet", None)
        with pytest.raises(TickReturnsError, match=r"imported on the scheduler.*the worker at"):
            ingest(batch[0], scheduler=cluster.scheduler_address)
