"""The contract between a file format and the pipeline."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from tickreturns.feeds.chunks import Chunk
from tickreturns.feeds.options import ReadOptions
from tickreturns.feeds.source import Meter, Source


@dataclass(frozen=True)
class Job:
    """One file, or a file and its partner, to be read together."""

    sources: tuple[Source, ...]
    options: ReadOptions
    meter: Meter = field(default_factory=Meter, compare=False)

    def blocks(self, source: Source) -> Iterator[bytes]:
        """The decompressed content, read ahead on a thread, with progress and checksum."""
        return source.blocks(self.meter)


def alone(source: Source, options: ReadOptions) -> tuple[Source, ...]:
    """The default for formats that have no partner file."""
    return (source,)


@dataclass(frozen=True)
class Feed:
    """A file format. Its module exposes one of these as ``FEED``.

    Attributes:
        recognizes: Whether a file is in this format, by its name and ``source.head()``.
            It does not raise on foreign content.
        read: The job's content as chunks. Bad input raises ``source.error(...)``.
        gather: The files read together with this one. Either file of a pair must give the
            same tuple, so that the pair is one job. A missing partner raises.
    """

    recognizes: Callable[[Source, ReadOptions], bool]
    read: Callable[[Job], Iterator[Chunk]]
    gather: Callable[[Source, ReadOptions], tuple[Source, ...]] = alone
