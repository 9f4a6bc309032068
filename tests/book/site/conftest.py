import functools
import http.server
import io
import os
import shutil
import threading
from contextlib import redirect_stderr
from importlib.util import find_spec

import numpy as np
import pytest

import tickreturns as tr
from tests.markets import walk
from tickreturns.book.site import PDF_TOOLS

MARKUP = "<I>$A$/*B*--C"
REPOSITORY = "https://github.com/owner/name"
HAS_PDF = all(map(find_spec, PDF_TOOLS))


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """What a reader with no sample builds, with an edition for a symbol full of markup."""
    folder = tmp_path_factory.mktemp("site")
    store = tr.Store(folder / "store")
    store.write(walk(np.random.default_rng(0).integers(-3, 4, 3200), ticker=MARKUP))
    options = {"editions": [MARKUP], "repository": f"{REPOSITORY}/tree/draft", "pdf": HAS_PDF}
    with redirect_stderr(io.StringIO()) as notices:
        front_page = tr.build(out=folder / "sub päth", store=store, quiet=True, **options)
    assert "wrote this to stderr" not in notices.getvalue()
    return front_page.parent


@pytest.fixture(scope="session")
def served(site):
    """The site's address under a sub-path of a server on loopback."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=site.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/sub%20p%C3%A4th/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = os.environ.get("TICKRETURNS_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        pytest.skip("needs Chromium on PATH, or TICKRETURNS_CHROMIUM set")
    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        chromium = playwright.chromium.launch(executable_path=path, args=[offline])
        yield chromium
        chromium.close()
