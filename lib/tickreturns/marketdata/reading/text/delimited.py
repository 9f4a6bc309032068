"""Streaming the rows of a delimited file: by pyarrow where a block is clean, else line by line."""

import csv
import itertools
import re
from collections import Counter, deque
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.marketdata.reading.source import HEAD_BYTES, Source
from tickreturns.marketdata.reading.text.arrays import string_buffers
from tickreturns.marketdata.reading.text.layout import (
    Layout,
    by_numbers,
    filled_width,
    is_blank,
    positions,
    split,
)
from tickreturns.marketdata.reading.text.lines import LineBlock, head_lines, line_blocks
from tickreturns.marketdata.reading.text.rows import SPARE, Origin, Rows
from tickreturns.marketdata.reading.text.spelling import column_key, tidy

TITLE_LINES = "title or note lines skipped"
REPEATED_HEADERS = "repeated header lines skipped"
NO_LINE_END = "last lines without a line end, whose last value may be cut short"
NO_TRAILER = "files without their closing line"
_PARSERS = 2
_CODES = ("direction", "side", "suspicious", "buyer_maker")  # short, and checked by their readers
_ROWS_TO_JUDGE_DIGITS = 10
_ROWS_TO_JUDGE_DECIMALS = 100


def opening_lines(source: Source, options: ReadOptions) -> list[str]:
    """The whole lines at the start of a file, from which its layout is found."""
    head = source.head()
    lines = head_lines(head, options.encoding)
    return lines[:-1] if len(head) >= HEAD_BYTES else lines


class DelimitedFile:
    """Iterates over a file's rows in batches, keeping only the chosen columns.

    `columns` maps our names to positions; its first is one that no row leaves empty.
    `trailer` is the word that marks a line that closes the file, in layouts that have one.
    `notices` counts what was skipped, and is complete once the iteration ends.
    """

    def __init__(
        self,
        job: Job,
        source: Source,
        layout: Layout,
        columns: Mapping[str, int],
        numeric: Collection[str],
        blocks_per_batch: int = 1,
        trailer: str | None = None,
    ) -> None:
        self._trailer, self._closed = trailer, False
        self._blocks_per_batch = blocks_per_batch
        self._job, self._source, self._layout, self._columns = job, source, layout, columns
        self._width = max(layout.width, max(columns.values()) + 1)
        self._most_cells = max(self._width, layout.most_cells)
        self._header = [column_key(name) for name in layout.header or []]
        self._origin = Origin(
            str(source),
            {name: self._shown_name(name, at) for name, at in columns.items()},
            frozenset(numeric),
            job.options.decimal_mark,
            point_by_default=layout.separator == ",",
        )
        self._needed = {name: at for name, at in columns.items() if not name.startswith(SPARE)}

        def start_as(pattern: str, at: int) -> bool:
            return all(re.fullmatch(pattern, row[at]) for row in layout.sample if at < len(row))

        # Arrow reads these columns as numbers, by position, unless a block shows otherwise.
        spare = set(columns.values()) - set(self._needed.values())
        whole = spare | {at for name, at in self._needed.items() if name in numeric}
        self._numbers = {at: pa.int64() for at in whole if start_as("-?[0-9]+", at)}
        if layout.separator == "," and job.options.decimal_mark != ",":
            self._numbers |= {at: pa.float64() for at in spare if start_as("[-+.0-9eE]*", at)}
        self.notices = +Counter({TITLE_LINES: layout.lines_skipped})

    def __iter__(self) -> Iterator[Rows]:
        found = False
        for block, clean in self._parsed_ahead():
            if self._layout.separator == "," and b'"' not in block.data:
                self._origin.decimal_mark = self._origin.decimal_mark or "."
            rows = clean.result()
            self._closed &= not rows
            rows = rows or self._parse_by_line(block)
            if rows:
                if block.unterminated:
                    self._check_last_cell(block, rows)
                found = True
                yield rows
        if self._trailer and not self._closed:
            self.notices[NO_TRAILER] += 1
        if not found:
            raise self._source.error(
                "no rows of data follow the header", line=self._layout.header_line
            )

    def _parsed_ahead(self) -> Iterator[tuple[LineBlock, Future[Rows | None]]]:
        """Each block, with its parsing begun on another thread."""
        name, encoding = str(self._source), self._job.options.encoding
        waiting: deque[tuple[LineBlock, Future[Rows | None]]] = deque()
        with ThreadPoolExecutor(_PARSERS) as parsers:
            for whole in line_blocks(self._chunks(), name, encoding):
                block = _from_line(whole, self._layout.first_line)
                if block.line_count:
                    waiting.append((block, parsers.submit(self._parse_clean, block)))
                if len(waiting) > 2 * _PARSERS:
                    yield waiting.popleft()
            yield from waiting

    def _chunks(self) -> Iterator[bytes]:
        blocks = self._job.blocks(self._source)
        while chunk := b"".join(itertools.islice(blocks, self._blocks_per_batch)):
            yield chunk

    def _shown_name(self, name: str, at: int) -> str:
        header = (
            tidy(self._layout.header[at]) if self._layout.header and at < self._layout.width else ""
        )
        return header if header.isprintable() and re.search(r"[^\W\d]", header) else name

    def _parse_clean(self, block: LineBlock) -> Rows | None:
        """The block's rows, or None if any line needs a closer look."""
        quoted = b'"' in block.data
        if quoted and (b' "' in block.data or block.data.count(b'"') % 2):
            return None
        table = self._read_csv(block.data, quoted, self._numbers)
        if table is None and self._numbers:
            table = self._read_csv(block.data, quoted, {})
        if table is None or table.num_rows != block.line_count:
            return None
        columns = {name: _whole(table[str(at)]) for name, at in self._columns.items()}
        key = next(iter(columns.values()))
        # Blank rows and repeated headers show in the first column, where data has a digit.
        if pa.types.is_string(key.type) and not (
            _start_with_digits(key) or _start_with_digits(pc.ascii_ltrim_whitespace(key))
        ):
            return None
        lines = range(block.first_line, block.first_line + block.line_count)
        return Rows(self._origin, columns, lines)

    def _read_csv(
        self, data: bytes, quoted: bool, numbers: dict[int, pa.DataType]
    ) -> pa.Table | None:
        first = data[: data.index(b"\n")].decode()
        try:
            cells = split(first, self._layout.separator)
        except csv.Error:
            return None
        if len(cells) < self._width:
            return None
        types = {str(at): pa.null() for at in range(self._most_cells, len(cells))}  # must be empty
        types |= {str(at): numbers.get(at, pa.string()) for at in self._columns.values()}
        names = [str(at) for at in range(len(cells))]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    column_names=names, use_threads=False, block_size=len(data) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=self._layout.separator, quote_char=quoted and '"'
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=[""],
                    check_utf8=False,
                ),
            )
        except pa.ArrowInvalid:
            return None
        return None if any(table[str(at)].null_count for at in self._needed.values()) else table

    def _parse_by_line(self, block: LineBlock) -> Rows:
        numbers, kept = [], []
        for number, line in enumerate(block.data.decode().split("\n")[:-1], block.first_line):
            if is_blank(line):
                continue
            try:
                cells = split(line, self._layout.separator)
            except csv.Error as fault:
                raise self._source.error(f"{fault}: {line[:80]!r}", line=number) from None
            self._closed = self._is_trailer(cells)
            if self._closed:
                continue
            if self._repeats_header(cells):
                self.notices[REPEATED_HEADERS] += 1
                continue
            if len(cells) < self._width or filled_width(cells) > self._most_cells:
                last = block.unterminated and number == block.first_line + block.line_count - 1
                cut = ", so the file is truncated" if last and len(cells) < self._width else ""
                cause = f"{len(cells)} cells where {self._width} are expected{cut}: {line[:80]!r}"
                raise self._source.error(cause, line=number)
            numbers.append(number)
            kept.append(cells)
        columns = {
            name: pa.array([cells[at] for cells in kept], pa.string())
            for name, at in self._columns.items()
        }
        return Rows(self._origin, columns, np.array(numbers, np.int64))

    def _is_trailer(self, cells: list[str]) -> bool:
        """Its word stands in the column that no row leaves empty."""
        at = next(iter(self._columns.values()))
        return bool(self._trailer) and tidy("".join(cells[at : at + 1])).upper() == self._trailer

    def _repeats_header(self, cells: list[str]) -> bool:
        return 0 < len(self._header) <= len(cells) and all(
            column_key(cell) == name for cell, name in zip(cells, self._header, strict=False)
        )

    def _check_last_cell(self, block: LineBlock, rows: Rows) -> None:
        """A file cut inside its last cell still has the right number of cells."""
        if rows.lines[-1] != block.first_line + block.line_count - 1:
            return
        for name in (name for name, at in self._needed.items() if at == self._width - 1):
            cells = rows.text(name)
            lengths = pc.utf8_length(cells).to_numpy()
            if name in _CODES:
                self.notices[NO_LINE_END] += bool(lengths[-1] == 0 < lengths.max())
                continue
            digits = pc.find_substring_regex(cells, "[.,]|$").to_numpy()
            if (len(rows) > _ROWS_TO_JUDGE_DIGITS and digits[-1] < digits[:-1].min()) or (
                len(rows) > _ROWS_TO_JUDGE_DECIMALS and lengths[-1] < lengths[:-1].min()
            ):
                cause = (
                    "is shorter than all above it and has no line end, so the file looks "
                    "truncated; if it is whole, add a line end"
                )
                raise rows.error(len(rows) - 1, name, cause)
            if lengths[-1] < lengths.max():
                self.notices[NO_LINE_END] += 1


def headerless_file(
    job: Job,
    source: Source,
    row_name: str,
    expected: Mapping[str, tuple[int, str]],
    width: int,
    numeric: Collection[str],
) -> DelimitedFile:
    """A file of a format whose columns go by position; see `layout.positions`."""
    layout = by_numbers(opening_lines(source, job.options))
    if layout is None:
        raise source.error(f"there are no rows of numbers, where {row_name} is expected", line=1)
    if layout.width < width:
        cause = f"{layout.width} filled cells, where {row_name} has {width}"
        raise source.error(cause, line=layout.first_line)
    return DelimitedFile(job, source, layout, positions(layout, expected, width), numeric)


def _from_line(block: LineBlock, line: int) -> LineBlock:
    skip = min(line - block.first_line, block.line_count)
    if skip <= 0:
        return block
    data = block.data.split(b"\n", skip)[-1]
    return replace(block, data=data, first_line=line, line_count=block.line_count - skip)


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _start_with_digits(cells: pa.Array) -> bool:
    offsets, text = string_buffers(cells)
    return bool(np.diff(offsets).all() and (text[offsets[:-1]] - ord("0") <= 9).all())
