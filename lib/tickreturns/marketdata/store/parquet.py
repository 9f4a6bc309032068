"""A session as one Parquet file, with its SessionInfo as JSON in the footer."""

import datetime as dt
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq
import xxhash

from tickreturns.common.display import plain
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.executions.checks import CROWD, Circumstances
from tickreturns.marketdata.executions.evidence import examined
from tickreturns.marketdata.executions.session import Account, Flag, Session, SessionInfo
from tickreturns.marketdata.store import columns

FORMAT_VERSION = 3
_KEY = b"tickreturns"
_OF_CONTRACT = "executions of contract "
_MEASURED: dict[tuple, SessionInfo] = {}
_MOST_MEASURED = 50_000


class DamagedSessionError(TickReturnsError):
    """A stored file that cannot be read; ingesting its source again repairs it."""


class Footer(NamedTuple):
    """What a stored file says of itself."""

    info: SessionInfo
    digest: str  # equal for two sessions with the same executions, quotes before, scale and hours
    parts: tuple["Footer", ...] = ()  # of a day that was joined from several files
    version: int = FORMAT_VERSION
    details: str = ""  # a digest of the depths, gaps and quotes after, if it has any

    def holding(self, digest: str) -> "Footer | None":
        """The session or its part that has this digest, with the flags of the whole."""
        for footer in (self, *self.parts):
            if footer.digest == digest:
                return footer._replace(info=replace(footer.info, flags=self.info.flags))
        return None


def footer_of(session: Session, parts: Sequence[Session] = ()) -> Footer:
    """How a session is described in its file."""
    info = session.info
    meaning = (info.format, info.price_decimals, info.size_decimals, info.timezone)
    digest = xxhash.xxh3_128(repr((*meaning, info.open_ns, info.close_ns, *info.closed)).encode())
    for column in columns.plain(session):
        digest.update(column.data)
    details = xxhash.xxh3_128()
    for name, column in (given := columns.details(session)).items():
        details.update(name.encode())
        details.update(column.data)
    return Footer(
        info,
        digest.hexdigest(),
        tuple(map(footer_of, parts)),
        FORMAT_VERSION,
        details.hexdigest() if given else "",
    )


def serialized(session: Session, parts: Sequence[Session] = ()) -> tuple[Footer, pa.Buffer]:
    """A session's description, and the bytes of its file."""
    footer, (table, filled) = footer_of(session, parts), columns.table_of(session)
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        table.schema,
        compression="none",
        **columns.encodings(session),
        write_statistics=False,
        write_page_checksum=True,
        store_schema=False,
    ) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_KEY: json.dumps(_encoded(footer) | {"filled": filled})})
    return footer, sink.getvalue()


def read_footer(path: Path) -> Footer:
    """Read a file's description without its rows."""
    with _opened(path) as file:
        footer = _decoded(_fields(file, path))
    return footer._replace(info=_measured(path)) if footer.version == 1 else footer


def footer_if_sound(path: Path) -> Footer | None:
    """A stored session's footer, or None when it is absent or damaged."""
    try:
        return read_footer(path)
    except (FileNotFoundError, DamagedSessionError):
        return None


def readable_infos(paths: Iterable[Path]) -> list[SessionInfo]:
    """For a survey of the store, which one bad file must not stop. That is named on stderr."""
    infos = []
    for path in paths:
        try:
            infos.append(read_footer(path).info)
        except (TickReturnsError, OSError) as fault:
            left_out = "Meanwhile it is not counted, and rankings leave its ticker out"
            cause = f"{path}: {fault.strerror}" if isinstance(fault, OSError) else fault
            print(f"note: {plain(cause)}. {left_out}", file=sys.stderr)
    return infos


def is_whole(path: Path) -> bool:
    """Whether a stored session's rows can be read too, and are those that were written."""
    try:
        footer, session = _read(path)
    except DamagedSessionError:
        return False
    actual = footer_of(session)
    return (actual.digest, actual.details) == (footer.digest, footer.details)


def read(path: Path) -> Session:
    """Read a whole session."""
    footer, session = _read(path)
    return replace(session, info=_measured(path, session)) if footer.version == 1 else session


def _measured(path: Path, session: Session | None = None) -> SessionInfo:
    """Format 1 kept no evidence, so its rows are examined, once in a process."""
    stat = path.stat()
    key = path, stat.st_ino, stat.st_mtime_ns, stat.st_size
    if (info := _MEASURED.get(key)) is None:
        with os.scandir(path.parents[1]) as tickers:
            crowded = sum(1 for _ in islice(tickers, CROWD + 1)) > CROWD
        info = examined(session or _read(path)[1], Circumstances(crowded)).info
        if len(_MEASURED) >= _MOST_MEASURED:
            _MEASURED.clear()
        _MEASURED[key] = info
    return info


def _read(path: Path) -> tuple[Footer, Session]:
    with _opened(path) as file:
        fields = _fields(file, path)
        table = file.read([*columns.PLAIN, *fields.get("filled", ())], use_threads=False)
        footer = _decoded(fields)
        return footer, Session(footer.info, **columns.arrays_of(table))


def _fields(file: pq.ParquetFile, path: Path) -> dict[str, Any]:
    fields = json.loads(file.metadata.metadata[_KEY])
    if (version := fields["version"]) not in range(1, FORMAT_VERSION + 1):
        raise TickReturnsError(
            f"{path}: store format {version!r}, but this release reads formats up to "
            f"{FORMAT_VERSION}; upgrade tickreturns, or ingest into another store"
        )
    return fields


def _encoded(footer: Footer) -> dict[str, Any]:
    info = footer.info
    return {
        "version": footer.version,
        "digest": footer.digest,
        "details": footer.details,
        **vars(info),
        "date": info.date.isoformat(),
        "account": vars(info.account),
        "flags": [vars(flag) for flag in info.flags],
        "parts": [_encoded(part) for part in footer.parts],
    }


def _decoded(fields: dict[str, Any]) -> Footer:
    version, digest = fields.pop("version"), fields.pop("digest")
    details, _ = fields.pop("details", ""), fields.pop("filled", ())
    parts = tuple(map(_decoded, fields.pop("parts", ())))
    if "contracts" not in fields:  # format 2 had them as notices
        notices = fields["account"]["notices"].items()
        fields["contracts"] = {
            what.removeprefix(_OF_CONTRACT): n for what, n in notices if _OF_CONTRACT in what
        }
    fields |= {
        "date": dt.date.fromisoformat(fields["date"]),
        "account": Account(**fields["account"]),
        "flags": tuple(Flag(**flag) for flag in fields.get("flags", ())),
        "closed": tuple(map(tuple, fields.get("closed", ()))),
        "breaks": tuple(fields.get("breaks", ())),
        "gives": tuple(fields.get("gives", ())),
        "outdated": version < 3 or fields["outdated"],
    }
    return Footer(SessionInfo(**fields), digest, parts, version, details)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    with path.open("rb") as stream:
        try:
            yield pq.ParquetFile(stream, page_checksum_verification=True, pre_buffer=False)
        except MemoryError:  # Arrow's own is an ArrowException too, and no sign of damage
            raise
        except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as fault:
            raise DamagedSessionError(
                f"{path}: this stored session is damaged ({fault}); "
                "ingest its source again, or delete it"
            ) from None
