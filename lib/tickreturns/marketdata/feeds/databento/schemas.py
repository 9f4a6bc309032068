"""Which of Databento's schemas are read, and how a file finds the status records of its day."""

import re
from collections.abc import Callable
from enum import Enum, auto
from functools import lru_cache

from tickreturns.marketdata.feeds.common import partners
from tickreturns.marketdata.feeds.common.feed import OtherLayout
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import Source


class Content(Enum):
    """What the records of a schema give."""

    ORDERS = auto()
    QUOTED = auto()  # trades, each with its venue's quote before it
    CONSOLIDATED = auto()  # the same with the best quote of all venues
    STATUS = auto()  # when trading stops and starts


CONTENTS = {
    "mbo": Content.ORDERS,
    "tbbo": Content.QUOTED,
    "mbp-1": Content.QUOTED,
    "mbp-10": Content.QUOTED,
    "tcbbo": Content.CONSOLIDATED,
    "cmbp-1": Content.CONSOLIDATED,
    "status": Content.STATUS,
}
_WITH_TRADES = [name for name, content in CONTENTS.items() if content != Content.STATUS]
_IN_NAME = re.compile(rf"(?<![a-z])({'|'.join(CONTENTS)})(?![a-z\d])")


def not_read(place: object, schema: str) -> OtherLayout:
    """The error for a schema that lacks the trades, or the quote before each."""
    cause = (
        "is read only for its halts, beside a file of trades with the same name or as its --partner"
        if schema == "status"
        else "is not read, since it does not give each trade with the quote before it"
    )
    return OtherLayout(
        f"{place}: Databento's {schema} schema {cause}; "
        f"only the {', '.join(_WITH_TRADES)} schemas give market orders"
    )


@lru_cache(maxsize=1 << 16)  # asked of every file in a folder, for each status file in it
def _status_stem(stem: str) -> str:
    return _IN_NAME.sub("status", stem)


def gather(
    source: Source, options: ReadOptions, schema_of: Callable[[Source], str | None]
) -> tuple[Source, ...]:
    """A file of trades, and any status file whose name differs only in the schema."""
    schema, stem = schema_of(source), partners.stem(source)
    wanted = _status_stem(stem)
    if schema == "status":
        for near in source.siblings():
            if _status_stem(partners.stem(near)) == stem and schema_of(near) in _WITH_TRADES:
                return near, source
    if schema is not None and schema not in _WITH_TRADES:
        raise not_read(source, schema)
    status = partners.given_partner(source, options)
    if status is None and wanted != stem:
        status = partners.find_partner(
            source, lambda near: partners.stem(near) == wanted and schema_of(near) == "status"
        )
    if status is None:
        return (source,)
    if schema_of(status) != "status":
        raise status.error(f"it is not of the status schema, in the same encoding as {source}")
    return source, status
