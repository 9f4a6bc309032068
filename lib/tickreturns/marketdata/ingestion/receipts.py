"""A record of each finished job, so that running a batch again skips what is done."""

import dataclasses
import datetime as dt
import json
from pathlib import Path

import xxhash

from tickreturns.marketdata.ingestion.outcome import Outcome
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.store import layout
from tickreturns.marketdata.store.parquet import Footer, footer_if_sound, is_whole


class Receipt:
    """Found by the files' names, sizes and options; trusted only after comparing checksums."""

    def __init__(self, root: Path, format: str, job: Job) -> None:
        files = [(file.partitions, file.folder_name, file.name, file.size) for file in job.sources]
        key = repr((format, files, dataclasses.replace(job.options, partner=None)))
        self._path = root / ".receipts" / f"{xxhash.xxh3_128_hexdigest(key.encode())}.json"
        self._root = root
        self._job = job

    def earlier_outcome(self, name: str) -> Outcome | None:
        """The job's outcome, if it was run before and the store still holds all it gave."""
        try:
            saved = json.loads(self._path.read_bytes())
            outcome = Outcome(name, notes=saved["notes"], seen=set(saved["seen"]))
            outcome.census = saved["census"]
            for ticker, date, digest, details in saved["sessions"]:
                path = layout.session_path(self._root, ticker, dt.date.fromisoformat(date))
                footer = footer_if_sound(path)
                held = footer.holding(digest) if footer else None
                if not held or held.info.outdated or held.details != details or not is_whole(path):
                    return None
                outcome.unchanged.append(held.info)
            return outcome if saved["checksums"] == self._checksums() else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, outcome: Outcome, footers: list[Footer], scratch: Path) -> None:
        """Record a job that has been committed."""
        sessions = [(x.info.ticker, x.info.date.isoformat(), x.digest, x.details) for x in footers]
        saved = {
            "checksums": self._checksums(),
            "sessions": sorted(sessions),
            "notes": outcome.notes,
            "census": outcome.census,
            "seen": sorted(outcome.seen),
        }
        draft = scratch / "receipt"
        draft.write_text(json.dumps(saved))
        self._path.parent.mkdir(exist_ok=True)
        draft.replace(self._path)

    def _checksums(self) -> list[str]:
        return [self._job.meter.checksum(source) for source in self._job.sources]
