"""Ranges of dates, as the option ``--dates`` spells them."""

import datetime as dt
from dataclasses import dataclass

from tickreturns.common.errors import TickReturnsError


@dataclass(frozen=True)
class Dates:
    """The dates in any of some ranges, each with both ends included."""

    ranges: tuple[tuple[dt.date, dt.date], ...]

    def __contains__(self, date: dt.date) -> bool:
        return any(first <= date <= last for first, last in self.ranges)

    def __str__(self) -> str:
        return ",".join(f"{first}:{last}" for first, last in self.ranges)

    def days(self) -> list[dt.date]:
        """Each of the dates once, in order."""
        spans = (range(first.toordinal(), last.toordinal() + 1) for first, last in self.ranges)
        return [dt.date.fromordinal(day) for day in sorted(set().union(*spans))]


def date_ranges(text: str | dt.date) -> Dates:
    """Read "FROM:TO", or several with commas between them; one date stands for itself."""
    ranges = []
    for one in str(text).split(","):
        start, colon, end = one.partition(":")
        try:
            first = dt.date.fromisoformat(start.strip())
            last = dt.date.fromisoformat(end.strip()) if colon else first
        except ValueError:
            raise TickReturnsError(
                f"cannot read the dates {str(text)!r}: write one as 2013-10-08, a range as "
                "2013-10-08:2013-10-09, and several with commas between them"
            ) from None
        if first > last:
            raise TickReturnsError(f"the dates {first}:{last} end before they begin")
        ranges.append((first, last))
    return Dates(tuple(ranges))
