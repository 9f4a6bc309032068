"""The files of one reading, with their options."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Meter, Source


@dataclass(frozen=True)
class Job:
    """One file, or a file and its partner, to be read together."""

    sources: tuple[Source, ...]
    options: ReadOptions
    meter: Meter = field(default_factory=Meter, compare=False)
    scratch: Path | None = None  # the folder for temporary files, if not the system's

    def blocks(self, source: Source) -> Iterator[bytes]:
        """The decompressed content, read ahead on a thread, with progress and checksum."""
        return source.blocks(self.meter)
