"""Getting one file from a server that may drop connections, ignore ranges or change the file."""

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import requests
import urllib3

from tickreturns.errors import TickReturnsError

WAITS = (0.5, 1, 2, 4, 8)  # seconds before each new try; getting further starts them afresh
TIMEOUT_SECONDS = 30
_BLOCK_BYTES = 1 << 16
_TRY_LATER = {408, 425, 429, 500, 502, 503, 504}
_NETWORK_FAULTS = (requests.RequestException, urllib3.exceptions.HTTPError)

Result = TypeVar("Result")


class MissingError(TickReturnsError):
    """The file is not where it should be."""


class UnreachableError(TickReturnsError):
    """Every try has failed."""


class _TryAgain(Exception):
    """This try failed in a way that the next may not."""


class Transfer:
    """A file on its way to ``path``, which outlives the process so that a later one can resume.

    Beside it stands the server's name for that version of the file, so that the beginning of
    one version is never joined to the end of another.
    """

    def __init__(self, session: requests.Session, url: str, path: Path) -> None:
        self.url, self.path = url, path
        self._session = session
        self._version = path.with_name(f"{path.name}.version")
        self._ask_for_range = True

    @property
    def held(self) -> int:
        """How many bytes have arrived."""
        return self.path.stat().st_size if self.path.exists() else 0

    def offered_size(self) -> int | None:
        """The size that the server announces, if it does."""

        def ask() -> int | None:
            response = self._session.head(
                self.url, headers=_headers(), timeout=TIMEOUT_SECONDS, allow_redirects=True
            )
            plausible = response.status_code == 200 and not _is_page(response)
            return _extent(response)[1] if plausible else None

        return self._persist(ask)

    def run(self, size: int | None = None, on_position: Callable[[int], object] = int) -> None:
        """Complete the file. ``size`` is what it must come to, where that is known."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if size is None or self.held != size:
            self._persist(lambda: self._try(size, on_position))

    def move_to(self, target: Path) -> None:
        """Give the file its final name."""
        target.parent.mkdir(parents=True, exist_ok=True)
        self.path.replace(target)
        self.discard()

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self._version.unlink(missing_ok=True)

    def _persist(self, attempt: Callable[[], Result]) -> Result:
        waits, furthest = list(WAITS), self.held
        while True:
            try:
                return attempt()
            except (_TryAgain, *_NETWORK_FAULTS) as fault:
                if self.held > furthest:
                    waits, furthest = list(WAITS), self.held
                if not waits:
                    raise UnreachableError(
                        f"cannot download {self.url} ({_in_words(fault)}). Run fetch again to go "
                        "on from here, or give a local copy with --from"
                    ) from None
                time.sleep(waits.pop(0))

    def _try(self, size: int | None, on_position: Callable[[int], object]) -> None:
        headers = _headers(self.held if self._ask_for_range else 0)
        self._ask_for_range = True  # one refusal must not cost every later try its start
        with self._session.get(
            self.url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS
        ) as response:
            self._check(response)
            position, total = _extent(response)
            if size and total and size != total:
                raise TickReturnsError(
                    f"{self.url}: the server offers {total:,} bytes, but the file that was "
                    f"published has {size:,}, so it was not downloaded"
                )
            self._keep_only_this_version(response, total)
            if position > self.held:
                self._ask_for_range = self.held == 0
                raise _TryAgain("the server sent another part than was asked for")
            # A server that ignores the range starts at 0. Writing over what is there, rather than
            # emptying the file, loses nothing if this connection drops too.
            with self.path.open("r+b" if self.path.exists() else "wb") as file:
                file.seek(position)
                for block in response.raw.stream(_BLOCK_BYTES, decode_content=False):
                    position += file.write(block)
                    on_position(position)
                    if size and position > size:
                        break  # it cannot be the file, as its checksum will show
                if position < (total or size or 0):
                    raise _TryAgain("the connection was dropped")
                file.truncate()

    def _check(self, response: requests.Response) -> None:
        code = response.status_code
        if code in (404, 410):
            raise MissingError(f"{self.url}: the server has no such file (HTTP {code})")
        if code == 416:
            self._ask_for_range = False
        if code == 416 or code in _TRY_LATER:
            raise _TryAgain(f"the server answers HTTP {code}")
        if code not in (200, 206):
            raise TickReturnsError(f"{self.url}: the server refuses it (HTTP {code})")
        if _is_page(response):
            raise TickReturnsError(
                f"{self.url}: the answer is a web page, not the file. The file may have been "
                "withdrawn, or your network may want you to sign in"
            )

    def _keep_only_this_version(self, response: requests.Response, total: int | None) -> None:
        if total is None:
            return  # too little to go by, which leaves it to the checksum
        version = ascii(
            (total, response.headers.get("ETag") or response.headers.get("Last-Modified"))
        )
        if not self._version.exists() or self._version.read_bytes() != version.encode():
            self.discard()
            self._version.write_text(version)


def _headers(start: int = 0) -> dict[str, str]:
    # Ranges count the bytes as sent, so these must be the file's own.
    return {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})


def _is_page(response: requests.Response) -> bool:
    return response.headers.get("Content-Type", "").startswith("text/html")


def _extent(response: requests.Response) -> tuple[int, int | None]:
    """Where in the file the body starts, and the whole file's size if the server tells it."""
    if response.status_code != 206:
        length = response.headers.get("Content-Length", "")
        return 0, int(length) if length.isdecimal() else None
    match = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", response.headers.get("Content-Range", ""))
    if not match:
        raise _TryAgain("the server sent a part without saying which")
    return int(match[1]), None if match[2] == "*" else int(match[2])


def _in_words(fault: Exception) -> str:
    if isinstance(fault, _TryAgain | requests.exceptions.SSLError):
        return str(fault)
    if isinstance(fault, requests.Timeout | urllib3.exceptions.TimeoutError):
        return f"no answer in {TIMEOUT_SECONDS} seconds"
    if isinstance(fault, requests.ConnectionError):
        return "no connection to the server"
    if isinstance(fault, urllib3.exceptions.ProtocolError):
        return "the connection was dropped"
    return str(fault)
