"""Finding the table in a text file: its separator, its header and its first row."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from tickreturns.marketdata.reading.text.rows import SPARE
from tickreturns.marketdata.reading.text.spelling import column_key, looks_numeric

# The comma is last because it is also a decimal mark.
SEPARATORS = ("\t", ";", "|", ",")
INDEX_HEADERS = ("", "index", "unnamed0", "indexlevel0")  # what pandas and R call the index
_SAMPLE_ROWS = 50
_DATE_OR_TIME = re.compile(r"\s*\d+[-/:]\d")


@dataclass(frozen=True)
class Layout:
    """Where a file's rows start and how they split."""

    separator: str
    header: list[str] | None
    header_line: int  # counted from 1; 0 without a header
    first_line: int  # of the data
    lines_skipped: int  # titles, notes and units above the data
    sample: list[list[str]]  # the first rows
    names: list[str] | None = None  # for the columns, where the file does not give them

    @property
    def width(self) -> int:
        """The number of cells that every row must have, less empty ones at the end."""
        if self.header is not None:
            return filled_width(self.header)
        return filled_width(self.sample[0]) if self.sample else 0

    @property
    def most_cells(self) -> int:
        """The number of cells that a row may fill; a last column may start out empty."""
        return len(self.sample[0]) if self.header is None and self.sample else self.width


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. Raises csv.Error if a quote is left open."""
    if '"' not in line:
        return line.split(separator)
    *cells, last = next(csv.reader([f"{line}\n"], delimiter=separator, skipinitialspace=True))
    if last.endswith("\n"):
        raise csv.Error("a quotation mark is not closed on its line")
    return [*cells, last]


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not blank."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def is_blank(line: str) -> bool:
    """Whether a line holds only separators, a code fence or an end-of-file mark."""
    return re.fullmatch(r"[\s,;|\"\x1a]*|\s*```\w*\s*", line) is not None


def by_header(lines: Sequence[str], is_header: Callable[[list[str]], bool]) -> Layout | None:
    """The table under the first line that `is_header` accepts."""
    for index, line in enumerate(lines):
        for separator in SEPARATORS:
            header = _try_split(line, separator)
            if len(header) > 1 and is_header(header):
                start = index + 1
                # A row of units has no digit, while a row of data has at least its time.
                if start < len(lines) and not re.search(r"\d", lines[start]):
                    start += 1
                return _layout(lines, separator, index + 1, start)
    return None


def by_numbers(
    lines: Sequence[str], is_number: Callable[[str], bool] = looks_numeric
) -> Layout | None:
    """The table that starts at the first line of numbers, with any header that was added."""
    for index, line in enumerate(lines):
        for separator in SEPARATORS:
            cells = _try_split(line, separator)
            if sum(map(is_number, cells)) >= 2 and not _is_numbered_header(cells):
                widths = [filled_width(_try_split(above, separator)) for above in lines[:index]]
                fitting = (
                    n
                    for n, width in enumerate(widths, 1)
                    if filled_width(cells) <= width <= len(cells)
                )
                return _layout(lines, separator, next(fitting, 0), index)
    return None


def by_position(lines: Sequence[str]) -> Layout | None:
    """The table of numbers with its columns named 1, 2, 3, unless its header numbers them."""
    layout = by_numbers(lines, lambda cell: looks_numeric(cell) or bool(_DATE_OR_TIME.match(cell)))
    if layout is None or (layout.header and _is_numbered_header(layout.header)):
        return layout
    return replace(layout, names=[str(number + 1) for number in range(layout.most_cells)])


def positions(
    layout: Layout, expected: Mapping[str, tuple[int, str]], width: int
) -> dict[str, int]:
    """Where the columns of a headerless format of `width` columns are.

    `expected` gives each column's usual position and a pattern for the names that people
    give it. An added header decides if it names them all; an index column shifts them.
    A SPARE column is left out if such a header does not name it, or the rows end before it.
    """
    keys = [column_key(name) for name in layout.header or []]
    named = {
        column: [at for at, key in enumerate(keys) if re.fullmatch(pattern, key)]
        for column, (_, pattern) in expected.items()
    }
    if all(len(found) == 1 or SPARE in column for column, found in named.items()):
        return {column: found[0] for column, found in named.items() if len(found) == 1}
    firsts = [row[0].strip() for row in layout.sample[:3]]
    counts_rows = firsts in (["0", "1", "2"][: len(firsts)], ["1", "2", "3"])
    shift = layout.width > width and (counts_rows or (bool(keys) and keys[0] in INDEX_HEADERS))
    places = {column: position + shift for column, (position, _) in expected.items()}
    return {column: at for column, at in places.items() if at < layout.width or SPARE not in column}


def _layout(lines: Sequence[str], separator: str, header_line: int, start: int) -> Layout:
    header = _try_split(lines[header_line - 1], separator) if header_line else None
    rows = (line for line in lines[start : start + _SAMPLE_ROWS] if not is_blank(line))
    sample = [cells for line in rows if (cells := _try_split(line, separator))]
    skipped = sum(not is_blank(line) for line in lines[:start]) - (header is not None)
    return Layout(separator, header, header_line, start + 1, max(skipped, 0), sample)


def _try_split(line: str, separator: str) -> list[str]:
    try:
        return split(line, separator)
    except csv.Error:
        return line.split(separator)  # the reader refuses it, with its line number


def _is_numbered_header(cells: list[str]) -> bool:
    """pandas names the columns of a headerless file 0, 1, 2."""
    names = [cell.strip() for cell in cells if cell.strip()]
    return any(names == [str(start + at) for at in range(len(names))] for start in (0, 1))
