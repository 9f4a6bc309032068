"""What the tests and the notebook checks share: where the real data is, and what a skip means."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

import pytest

import tickreturns as tr
from tickreturns.book.environment import USER_VARIABLES, empty_settings

SAMPLE = ("AIG", "BAC", "IBM")
REAL_STORE = pytest.StashKey[tr.Store]()


def pytest_configure(config):
    """Keep the user's styles, profiles and start-up files from the tests and from their kernels."""
    folder = tempfile.TemporaryDirectory(prefix="tickreturns-settings-", ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)  # IPython still writes its history there when Python exits
    for name in USER_VARIABLES:
        os.environ.pop(name, None)
    os.environ.update(empty_settings(Path(folder.name)))


def real_store(config):
    """A scratch store of the raw samples if TICKRETURNS_SAMPLES is set, else the reader's own."""
    if REAL_STORE not in config.stash:
        if folder := os.environ.get("TICKRETURNS_SAMPLES"):
            store = tr.Store(tempfile.mkdtemp(prefix="tickreturns-samples-"))
            config.add_cleanup(lambda: shutil.rmtree(store.root))
            tr.fetch(source=Path(folder, "lean"), store=store, quiet=True)
            tr.ingest([Path(folder, "lobster"), Path(folder, "databento")], store=store, quiet=True)
        else:
            store = tr.Store()
        config.stash[REAL_STORE] = store
    return config.stash[REAL_STORE]


def holds(store, ticker):
    """Whether the store has this ticker as the public samples have it, and nothing more of it."""
    days = {(str(info.date), info.format) for info in store.sessions(ticker)}
    if ticker in SAMPLE:
        return days == {(f"2013-10-{day:02}", "lean") for day in range(7, 12)}
    return days == {("2023-12-25", "dbn") if ticker == "ESH4" else ("2012-06-21", "lobster")}


@pytest.fixture(scope="session")
def store_with(pytestconfig):
    """Call it with tickers to get a store that has them, or to skip."""

    def find(*tickers):
        store = real_store(pytestconfig)
        if missing := [ticker for ticker in tickers if not holds(store, ticker)]:
            pytest.skip(f"needs {', '.join(missing)} in the store, or TICKRETURNS_SAMPLES set")
        return store

    return find


def pytest_collection_modifyitems(config, items):
    # The longest files go first, so that no worker is left alone with one at the end.
    items.sort(key=lambda item: not item.get_closest_marker("long"))
    prepare_cells(config, [item for item in items if hasattr(item, "cell")])


def prepare_cells(config, cells):
    """Give nbval the sample; without it, check only the cells that need no data."""
    if not cells:
        return
    store = real_store(config)
    os.environ["TICKRETURNS_DATA"] = str(store.root)
    if not all(holds(store, ticker) for ticker in SAMPLE):
        skip = pytest.mark.skip(reason="this cell needs the sample: run `tickreturns fetch`")
        for item in cells:
            if "no-data" not in item.cell.metadata.get("tags", []):
                item.add_marker(skip)


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        reporter.write_line("\nskipped tests count as failures with --no-skips", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
