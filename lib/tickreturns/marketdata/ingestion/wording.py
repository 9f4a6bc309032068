"""Small pieces of the messages that ingest prints."""

from collections.abc import Iterable, Mapping, Sequence

from tickreturns.common.display import some
from tickreturns.marketdata.executions.evidence import summarize_flags
from tickreturns.marketdata.executions.session import SessionInfo

SHOWN = 8


def listed(names: Sequence[str]) -> str:
    return some(names, SHOWN)


def counted(counts: Mapping[str, int]) -> str:
    """Counts with their reasons, largest first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return "; ".join(f"{reason} ({count:,})" for reason, count in ranked)


def explained_sessions(infos: Iterable[SessionInfo]) -> list[str]:
    """The lines for each kind of flag among some sessions, with the first as its example."""
    lines = []
    for flag, flagged in summarize_flags(infos):
        where = [f"{info.ticker} {info.date}" for info in flagged]
        weight = "flagged, gravely" if flag.grave else "flagged"
        example = f"{where[0]}: " if len(where) > 1 else ""
        lines.append(f"{weight} ({flag.name}): {listed(where)}")
        lines += [f"  {example}{flag.finding}", f"  {flag.cause}", f"  {flag.remedy}"]
    return lines
