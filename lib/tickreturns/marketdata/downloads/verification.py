"""Whether a file is the one that was published."""

import hashlib
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from isal import igzip, isal_zlib

from tickreturns.common.errors import TickReturnsError

_BLOCK_BYTES = 1 << 20
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    RuntimeError,
    zipfile.BadZipFile,
    igzip.BadGzipFile,
    zlib.error,
    isal_zlib.error,
)


def fault_in(path: Path, name: str, sha256: str | None) -> str | None:
    """What is wrong with the file, by its checksum or else by those that zip and gzip keep."""
    if sha256:
        with path.open("rb") as file:
            same = hashlib.file_digest(file, "sha256").hexdigest() == sha256
        return None if same else "its SHA-256 checksum is not the published file's"
    try:
        if name.endswith(".zip"):
            with zipfile.ZipFile(path) as archive:
                sound = archive.testzip() is None
        else:
            with igzip.open(path) as stream:
                while stream.read(_BLOCK_BYTES):
                    pass
                sound = stream.tell() > 0
    except _DAMAGE:
        sound = False
    return None if sound else "it is truncated or corrupt, and does not unpack"


def checksum_in(path: Path, shown_as: object) -> str:
    """The checksum in a file that sha256sum wrote."""
    with path.open("rb") as file:
        match = re.match(rb"\s*([0-9a-fA-F]{64})(\s|$)", file.read(1000))
    if not match:
        raise TickReturnsError(f"{shown_as}: it holds no SHA-256 checksum")
    return match[1].decode().lower()
