"""Small pieces of the messages that ingest prints."""

import os
import re
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from tickreturns.common.display import plain, some
from tickreturns.marketdata.executions.evidence import NAMING_SESSIONS, summarize_flags
from tickreturns.marketdata.executions.examples import MOST_EXAMPLES
from tickreturns.marketdata.executions.price_levels import PRICE_LEVEL
from tickreturns.marketdata.executions.session import Flag, SessionInfo

SHOWN = 8
LONGEST_LINE = 200
_NARROWEST = 20
_OPTION_WITH_VALUE = re.compile(r"(--[a-z-]+) (?=[a-z_]+=|[A-Z]{2})")
_NO_BREAK = "\N{NO-BREAK SPACE}"


def listed(names: Sequence[str]) -> str:
    return some(names, SHOWN)


def counted(counts: Mapping[str, int]) -> str:
    """Counts with their reasons, largest first."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return "; ".join(f"{reason} ({count:,})" for reason, count in ranked)


def explained_sessions(infos: Iterable[SessionInfo], *, every: bool = False) -> list[str]:
    """A few lines of text for each kind of flag among some sessions, wrapped to the terminal.

    A flag has at most three examples, or with ``every`` the finding of each session.
    """
    return [_explained(flag, flagged, every) for flag, flagged in summarize_flags(infos)]


def _explained(flag: Flag, flagged: Sequence[SessionInfo], every: bool) -> str:
    where = [f"{info.ticker} {info.date}" for info in flagged]
    sessions, findings = where[0], [flag.finding]
    if len(where) > 1:
        sessions = f"{len(where):,} sessions"
        if flag.name not in NAMING_SESSIONS:
            sessions += ", such as " if len(where) > MOST_EXAMPLES else ": "
            sessions += ", ".join(where[:MOST_EXAMPLES])
            findings = [f"{where[0]}: {flag.finding}"]
    if every:
        findings = _every_finding(flag.name, flagged)
    heading = f"{'flagged, gravely' if flag.grave else 'flagged'} ({flag.name}): {sessions}"
    body = (_wrapped(text, indent="  ") for text in (*findings, flag.cause, flag.remedy))
    return "\n".join([_wrapped(heading), *body])


def _every_finding(name: str, flagged: Sequence[SessionInfo]) -> list[str]:
    """Each distinct finding, by ticker and date. The listing's own table names the sessions."""
    firsts: dict[str, SessionInfo] = {}
    for info in sorted(flagged, key=lambda info: (info.ticker, info.date)):
        firsts.setdefault(next(flag.finding for flag in info.flags if flag.name == name), info)
    if len(firsts) == 1 or name == PRICE_LEVEL:
        return list(firsts)
    if name in NAMING_SESSIONS:
        seen, places = zip(*(finding.partition(": ")[::2] for finding in firsts), strict=True)
        return [f"{seen[0]}:", *places]
    return [f"{info.ticker} {info.date}: {finding}" for finding, info in firsts.items()]


def _wrapped(text: str, indent: str = "") -> str:
    """Text as lines that fit the terminal. Without one, only a very long line is broken."""
    width = LONGEST_LINE
    with suppress(AttributeError, OSError, ValueError):
        width = int(os.environ.get("COLUMNS") or os.get_terminal_size(sys.stderr.fileno()).columns)
    return textwrap.fill(
        _OPTION_WITH_VALUE.sub(rf"\1{_NO_BREAK}", plain(text)),
        min(width, LONGEST_LINE) if width >= _NARROWEST else LONGEST_LINE,
        initial_indent=indent,
        subsequent_indent="    ",
        break_on_hyphens=False,  # or options and dates would be split
    ).replace(_NO_BREAK, " ")
