"""Small pieces of the messages that ingest prints."""

from collections.abc import Mapping, Sequence

SHOWN = 8


def listed(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - SHOWN:,} more" if len(names) > SHOWN else ""
    return ", ".join(names[:SHOWN]) + more


def counted(counts: Mapping[str, int]) -> str:
    """Counts with their reasons, largest first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return "; ".join(f"{reason} ({count:,})" for reason, count in ranked)


def printable(text: str) -> str:
    """Text with control characters spelt out, so that a file cannot steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
