"""Getting one file from a server that may drop connections, ignore ranges or change the file."""

import datetime as dt
import math
import re
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path
from time import sleep
from typing import TypeVar

import requests
import urllib3

from tickreturns.common.errors import TickReturnsError

WAITS = (1, 2, 4, 8, 15, 30, 60)  # seconds before each new try; getting further starts them afresh
LONGEST_WAIT = 600  # in all, of what the server asks for between two steps forward
TIMEOUT_SECONDS = 30
_BLOCK_BYTES = 1 << 16
_MISSING = (404, 410)
_TRY_LATER = {408, 425, 429, 500, 502, 503, 504}
_NETWORK_FAULTS = (requests.RequestException, urllib3.exceptions.HTTPError)

Result = TypeVar("Result")


class MissingError(TickReturnsError):
    """The file is not where it should be."""


class UnreachableError(TickReturnsError):
    """Every try has failed."""


class _TryAgain(Exception):
    """This try failed in a way that the next may not. The server may ask for a ``pause``."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class Transfer:
    """A file on its way to ``path``, which outlives the process so that a later one can resume.

    Beside it stands the server's name for that version of the file, so that the beginning of
    one version is never joined to the end of another.
    """

    def __init__(
        self, session: requests.Session, url: str, path: Path, tell: Callable[[str], object] = str
    ) -> None:
        self.url, self.path = url, path
        self._session, self._tell = session, tell
        self._version = path.with_name(f"{path.name}.version")
        self._ask_for_range = True

    @property
    def held(self) -> int:
        """How many bytes have arrived."""
        return self.path.stat().st_size if self.path.exists() else 0

    def offered_size(self) -> int | None:
        """The size that the server announces, if it does."""

        def ask() -> int | None:
            # Some servers drop or refuse HEAD. The headers of a GET say as much.
            with suppress(*_NETWORK_FAULTS), self._request("HEAD") as response:
                if response.status_code in (200, *_MISSING):
                    return _announced_size(response)
                if "Retry-After" in response.headers:
                    _try_again_if_busy(response)
            with self._request("GET") as response:
                _try_again_if_busy(response)
                return _announced_size(response)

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
        waits, asked, furthest = list(WAITS), 0.0, self.held
        while True:
            try:
                return attempt()
            except (_TryAgain, *_NETWORK_FAULTS) as fault:
                if self.held > furthest:
                    waits, asked, furthest = list(WAITS), 0, self.held
                pause = fault.pause if isinstance(fault, _TryAgain) else 0
                asked += pause
                if not waits or asked > LONGEST_WAIT:
                    raise UnreachableError(
                        f"cannot download {self.url} ({_in_words(fault)}). Run fetch again to go "
                        "on from here, or give a local copy with --from"
                    ) from None
                pause = max(pause, waits.pop(0))
                if pause > WAITS[0]:
                    self._tell(f"{_in_words(fault)}: trying again in {pause:.0f} s")
                sleep(pause)

    def _request(self, method: str, start: int = 0) -> requests.Response:
        # Ranges count the bytes as sent, so these must be the file's own.
        headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
        return self._session.request(
            method, self.url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS
        )

    def _try(self, size: int | None, on_position: Callable[[int], object]) -> None:
        start = self.held if self._ask_for_range else 0
        self._ask_for_range = True  # one refusal must not cost every later try its start
        with self._request("GET", start) as response:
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
        if code in _MISSING:
            raise MissingError(f"{self.url}: the server has no such file (HTTP {code})")
        if code == 416:
            self._ask_for_range = False
            raise _TryAgain(f"the server answers HTTP {code}")
        _try_again_if_busy(response)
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
            self._version.write_bytes(version.encode())


def _try_again_if_busy(response: requests.Response) -> None:
    if response.status_code in _TRY_LATER:
        pause = _retry_after(response)
        request = f" and asks for a pause of {pause:,.0f} s" if pause else ""
        raise _TryAgain(f"the server answers HTTP {response.status_code}{request}", pause)


def _retry_after(response: requests.Response) -> float:
    """The seconds that the server asks for, as a number or as a date; 0 if that is unreadable."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    if then := _instant(text):
        now = _instant(response.headers.get("Date", "")) or dt.datetime.now(dt.UTC)
        return max(0, math.ceil((then - now).total_seconds()))  # by its clock, which may differ
    return 0


def _instant(text: str) -> dt.datetime | None:
    try:
        instant = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return instant if instant.tzinfo else instant.replace(tzinfo=dt.UTC)


def _announced_size(response: requests.Response) -> int | None:
    plausible = response.status_code == 200 and not _is_page(response)
    return _extent(response)[1] if plausible else None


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
