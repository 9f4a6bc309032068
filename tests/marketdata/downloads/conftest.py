import dataclasses
import socket
import threading

import pytest

from tests.marketdata.downloads.server import Server
from tickreturns.marketdata.downloads import catalogue, transfer


@pytest.fixture(autouse=True)
def server(monkeypatch):
    """Takes every publisher's place, under its source's name. No other host can be reached."""
    resolve = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        if host != "127.0.0.1":
            pytest.fail(f"a test tried to reach {host}")
        return resolve(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    monkeypatch.setenv("no_proxy", "*")
    with Server() as server:
        monkeypatch.setattr(transfer, "sleep", server.pauses.append)
        threading.Thread(target=server.serve_forever, args=(0.005,)).start()
        entries = [dataclasses.replace(e, url=f"{server.url}{e.name}/") for e in catalogue.ENTRIES]
        monkeypatch.setattr(catalogue, "ENTRIES", entries)
        yield server
        server.shutdown()
