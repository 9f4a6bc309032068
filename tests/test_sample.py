import hashlib
import io
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.writers.stores import write
from tickreturns import sample
from tickreturns.errors import TickReturnsError
from tickreturns.store import Store

FILES = {
    "ibm/20131007_quote.zip": "36000000,1800000,100,0,0,N,1,0\n36000000,0,0,1801000,100,N,1,0\n",
    "ibm/20131007_trade.zip": "36000001,1801000,100,N,1,0\n",
}


@pytest.fixture
def published(tmp_path, monkeypatch):
    """A made-up sample, with its checksums in place of the real ones."""
    folder, lines = tmp_path / "published", []
    for name, text in FILES.items():
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("ticks.csv", text)
        write(folder / name, file.getvalue())
        lines.append(f"{hashlib.sha256(file.getvalue()).hexdigest()}  {name}\n")
    write(tmp_path / "data" / "SHA256SUMS", "".join(lines))
    monkeypatch.setattr(sample, "book_root", lambda: tmp_path)
    return folder


@pytest.fixture(autouse=True)
def requests(tmp_path, monkeypatch):
    """Serves that folder on loopback in the publisher's place, and lists what was asked for."""
    asked = []

    class Handler(SimpleHTTPRequestHandler):
        def log_request(self, *arguments):
            asked.append(self.path)

    handler = partial(Handler, directory=tmp_path / "published")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(sample, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield asked
        server.shutdown()


def test_fetch_downloads_once_ingests_and_credits_the_source(published, requests, capsys):
    assert (sample.fetch().stored, sample.fetch().unchanged) == (1, 1)
    assert (Store().tickers(), len(requests)) == (["IBM"], 2)
    assert "AlgoSeek" in capsys.readouterr().err


def test_a_local_copy_needs_no_network(published, requests):
    assert (sample.fetch(source=published).stored, requests) == (1, [])


@pytest.mark.parametrize("local", [False, True])
@pytest.mark.parametrize("fault", ["checksum", "missing|404"])
def test_a_changed_or_missing_file_stops_the_fetch(published, local, fault):
    path = published / "ibm" / "20131007_trade.zip"
    if fault == "checksum":
        path.write_bytes(path.read_bytes() + b" ")
    else:
        path.unlink()
    with pytest.raises(TickReturnsError, match=rf"20131007_trade\.zip.*({fault})"):
        sample.fetch(source=published if local else None)
    assert Store().tickers() == []


@pytest.mark.real_data
def test_the_shipped_checksums_are_those_of_the_real_sample(samples):
    report = sample.fetch(source=samples / "lean", quiet=True)
    assert (report.stored, list(report.accounts)) == (15, ["AIG", "BAC", "IBM"])
