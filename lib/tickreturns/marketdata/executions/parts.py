"""A local day that arrives in several files: joining its parts, and taking it apart again."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tickreturns.marketdata.executions.account import account_of, total
from tickreturns.marketdata.executions.decimals import rescaled, rescaled_or_missing
from tickreturns.marketdata.executions.session import DETAIL_COLUMNS, Session, SessionInfo
from tickreturns.marketdata.reading.days import DAY_NS, SECOND_NS, midnight_ns

_SCALES = {
    **dict.fromkeys(("price", "bid", "ask", "gap", "early", "late"), "price_decimals"),
    **dict.fromkeys(("shares", "bid_size", "ask_size"), "size_decimals"),
}
_UNSCALED = ("time_ns", "side", "kind")


def can_join(one: Session, other: Session) -> bool:
    """Whether two sessions of a ticker and date are different stretches of the same record."""
    if not (len(one.time_ns) and len(other.time_ns)) or _origin(one.info) != _origin(other.info):
        return False
    if set(one.info.sources.values()) == set(other.info.sources.values()):
        return False
    (start, end), (later_start, later_end) = sorted([_span(one), _span(other)])
    # Vendors cut at UTC midnight by arrival, so stamps just before it may lie in either file.
    midnight = midnight_ns(one.info.date, one.info.timezone)
    cut = (midnight + later_start + SECOND_NS) // DAY_NS * DAY_NS - midnight
    if (
        start < cut
        and start < later_start
        and end <= later_start
        and end < later_end
        and end <= cut
    ):
        return True
    # Elsewhere, a file of the same name is another version of it rather than its sequel.
    return end < later_start and one.info.sources.keys() != other.info.sources.keys()


def in_order(parts: Sequence[Session]) -> list[Session]:
    """The parts by time."""
    return sorted(parts, key=_span)


def with_hours_of(part: Session, model: SessionInfo) -> Session:
    """A part as it would have been read with another's trading hours."""
    old = part.info.account
    account = account_of(part.time_ns, part.price, part.kind, model.hours, old.records, old.notices)
    info = replace(part.info, open_ns=model.open_ns, close_ns=model.close_ns, closed=model.closed)
    return replace(part, info=replace(info, account=account))


def joined(parts: Sequence[Session]) -> Session:
    """One session from parts that are in order and have the same hours."""
    infos = [part.info for part in parts]
    sources: dict[str, str] = {}
    for number, info in enumerate(infos, 1):
        for name, checksum in info.sources.items():
            taken = sources.get(name, checksum) != checksum
            sources[f"{name} ({number})" if taken else name] = checksum
    flags = sorted((flag for info in infos for flag in info.flags), key=lambda flag: flag.grave)
    whole = replace(
        infos[0],
        sources=sources,
        price_decimals=max(info.price_decimals for info in infos),
        size_decimals=max(info.size_decimals for info in infos),
        account=total(info.account for info in infos),
        flags=tuple({flag.name: flag for flag in flags}.values()),
        breaks=tuple(sorted({instant for info in infos for instant in info.breaks})),
        venue=max(info.venue for info in infos),
        outdated=any(info.outdated for info in infos),
        contracts=dict(sum((Counter(info.contracts) for info in infos), Counter[str]())),
    )
    scaled = [at_scale_of(part, whole) for part in parts]
    columns = {name: [getattr(part, name) for part in scaled] for name in (*_UNSCALED, *_SCALES)}
    return Session(whole, **{name: np.concatenate(pieces) for name, pieces in columns.items()})


def split(whole: Session, infos: Sequence[SessionInfo]) -> list[Session]:
    """The parts that a session was joined from, given their descriptions in order."""
    parts, start = [], 0
    for info in infos:
        rows = slice(start, start := start + info.account.executions)
        columns = {name: getattr(whole, name)[rows] for name in (*_UNSCALED, *_SCALES)}
        parts.append(replace(at_scale_of(Session(whole.info, **columns), info), info=info))
    return parts


def at_scale_of(session: Session, model: SessionInfo) -> Session:
    """The session with another's decimals.

    Raises:
        ContentError: These cannot hold its prices, its sizes or the quotes before them.
    """
    scales = {scale: getattr(model, scale) for scale in _SCALES.values()}
    columns: dict[str, np.ndarray] = {}
    for name, scale in _SCALES.items():
        if (own := getattr(session.info, scale)) != scales[scale]:
            convert = rescaled_or_missing if name in DETAIL_COLUMNS else rescaled
            columns[name] = convert(getattr(session, name), np.array([own]), scales[scale])
    return replace(session, info=replace(session.info, **scales), **columns)


def _origin(info: SessionInfo) -> tuple[str, str]:
    return info.format, info.timezone


def _span(session: Session) -> tuple[int, int]:
    return int(session.time_ns.min()), int(session.time_ns.max())
