"""A range of dates, as the option ``--dates`` spells it."""

import datetime as dt

from tickreturns.errors import TickReturnsError


def date_range(text: str | dt.date) -> tuple[dt.date, dt.date]:
    """The first and last date of "FROM:TO", both included; one date stands for itself."""
    ends = str(text).split(":")
    try:
        first, last = (dt.date.fromisoformat(end.strip()) for end in ends * (1 if ends[1:] else 2))
    except ValueError:
        raise TickReturnsError(
            f"cannot read the dates {str(text)!r}: write one as 2013-10-08, "
            "or a range as 2013-10-08:2013-10-09"
        ) from None
    if first > last:
        raise TickReturnsError(f"the dates {first}:{last} end before they begin")
    return first, last
