"""Every text format, saved as people save it, gives what the clean file gives."""

import gzip
import io
import re

import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import (
    LEAN_TRADES,
    MESSAGES,
    ORDERBOOK,
    SAMPLES,
    ingested,
    read,
)
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.reading.text.delimited import NO_LINE_END, REPEATED_HEADERS, TITLE_LINES

TABLE = SAMPLES["one table"]["ticks.csv"]


def text(lines, end="\n"):
    return "".join(line + end for line in lines)


def each_line(change):
    return lambda lines: [change(line) for line in lines]


def through_pandas(lines):
    header = 0 if lines[0][0].isalpha() else None
    frame = pd.read_csv(io.StringIO(text(lines)), header=header, dtype=str)
    return frame.set_axis(frame.index * 3 + 5).to_csv()


WAYS = {
    "byte-order mark": lambda lines: text(lines).encode("utf-8-sig"),
    "UTF-16 with tabs": lambda lines: text(lines, "\r\n").replace(",", "\t").encode("utf-16"),
    "doubled returns": lambda lines: text(lines, "\r\r\n"),
    "no last line end": "\n".join,
    "gzip": lambda lines: gzip.compress(text(lines).encode()),
    "title in a code page": lambda lines: text(["Données, 2024", "", *lines]).encode("cp1252"),
    "blank rows": lambda lines: [*lines[:3], "", "  ", *lines[3:], "," * lines[0].count(",")],
    "decimal commas": each_line(lambda line: line.replace(",", ";").replace(".", ",")),
    "quoted": each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "spaces": each_line(lambda line: line.replace(",", " , ")),
    "trailing separator": each_line(lambda line: f"{line},"),
    "other case": each_line(str.swapcase),
    "pandas index": through_pandas,
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("sample", SAMPLES)
def test_the_way_a_file_is_saved_changes_nothing(tmp_path, sample, way):
    clean = read(tmp_path, SAMPLES[sample])
    assert len(clean) >= 4
    assert (
        read(tmp_path, {name: WAYS[way](lines) for name, lines in SAMPLES[sample].items()}) == clean
    )


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_size_of_blocks_changes_nothing(tmp_path, monkeypatch, sample):
    clean = read(tmp_path, SAMPLES[sample])
    monkeypatch.setattr(source, "BLOCK_BYTES", 29)
    assert read(tmp_path, SAMPLES[sample]) == clean


def test_added_headers_are_followed_when_columns_are_moved(tmp_path):
    files = SAMPLES["lobster"]
    headers = {
        MESSAGES: "Time,Type,Order ID,Size,Price,Direction",
        ORDERBOOK: "ask_price_1,ask_size_1,bid_price_1,bid_size_1",
    }
    moved = {
        name: [",".join(line.split(",")[::-1]) for line in [headers[name], *lines]]
        for name, lines in files.items()
    }
    assert read(tmp_path, moved) == read(tmp_path, files)


@pytest.mark.parametrize(
    "header", ["a,b,c,d,e,f", "Time,Price,Quantity,Exchange,Condition,Suspicious"]
)
def test_an_added_header_is_skipped(tmp_path, header):
    files = SAMPLES["lean"]
    assert read(tmp_path, files | {LEAN_TRADES: [header, *files[LEAN_TRADES]]}) == read(
        tmp_path, files
    )


def test_skipped_lines_are_counted(tmp_path):
    lines = ["My export", TABLE[0], ",,USD,,,USD,USD", *TABLE[1:5], TABLE[0], *TABLE[5:]]
    report, _ = ingested(tmp_path, {"ticks.csv": lines})
    assert report.accounts["XYZ"].kept == len(TABLE) - 1
    assert f"{TITLE_LINES} (2)" in str(report)
    assert f"{REPEATED_HEADERS} (1)" in str(report)


def test_a_fault_is_placed_on_its_line_past_blank_rows_and_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 25)
    lines = ["Title", "", *TABLE[:9], "", TABLE[9].replace("buy", "up"), *TABLE[10:]]
    with pytest.raises(TickReturnsError, match=r"ticks\.csv, line 13: side 'up'"):
        read(tmp_path, {"ticks.csv": lines})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (TABLE[3] + ",5", "8 cells where 7 are expected"),
        (TABLE[3].replace("XYZ", '"XYZ'), "quotation mark is not closed"),
        (
            TABLE[3].replace("XYZ", "\x1b[31mXYZ"),
            re.escape("'\\x1b[31mXYZ' has a control character"),
        ),
        (TABLE[3].replace("XYZ", "XYZ."), "only by a full stop"),
        (TABLE[1].replace("10:00:", "09:59:"), "time runs backwards"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, line, message):
    with pytest.raises(TickReturnsError, match=f"line 4: .*{message}"):
        read(tmp_path, {"ticks.csv": [*TABLE[:3], line, *TABLE[4:]]})


def test_a_code_page_is_asked_for(tmp_path):
    files = {"ticks.csv": text(TABLE).replace("XYZ", "ÉDF").encode("cp1252")}
    with pytest.raises(TickReturnsError, match=r"line 2: .*--encoding"):
        read(tmp_path, files)
    assert read(tmp_path, files, encoding="cp1252")[0].ticker == "ÉDF"


def cuts(line):
    """Lengths to cut off: all within the last cell, and those that end beside a cell's edge."""
    return [
        cut
        for cut in range(1, len(line))
        if "," not in line[-cut:] or "," in line[-cut - 1 :][:2] or cut == len(line) - 1
    ]


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_cut_inside_its_last_line_is_never_read_as_something_else(tmp_path, sample):
    clean = read(tmp_path, SAMPLES[sample])
    for name, lines in SAMPLES[sample].items():
        for cut in cuts(lines[-1]):
            try:
                files = SAMPLES[sample] | {name: "\n".join(lines)[:-cut]}
                report, _ = ingested(tmp_path, files)
            except TickReturnsError as error:
                assert f"{name}, line {len(lines)}:" in str(error)
            else:
                # Lost decimals cannot be told from a rounder number, so they are reported.
                assert NO_LINE_END in str(report) or read(tmp_path, files) == clean
