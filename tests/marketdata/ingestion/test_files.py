import gzip
import shutil
import zipfile

import pandas as pd
import pytest

from tests.writers import itch
from tests.writers.island import Writer
from tests.writers.itch import NAME
from tests.writers.stores import contents, ingested, only_session, rows, write
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.nasdaq import itch5_decoder
from tickreturns.marketdata.ingestion import IngestError, ingest, ingest_frame
from tickreturns.marketdata.store import Store

DAY = itch.day(itch.small_stock())
OTHER_DAY = itch.day(itch.small_stock(shares=11))


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "données [2019]"
    for day in (28, 29, 30):
        write(folder / f"week {day % 2}" / f"01{day}2019.NASDAQ_ITCH50", DAY)
    return folder


def days():
    return [info.date.day for info in Store().sessions("AAPL")]


def test_a_folder_is_searched_and_what_is_not_data_is_passed_over(folder):
    for name in ("README.txt", "notes.docx", "manifest.json", ".DS_Store"):
        write(folder / name, "hello")
    report = ingest([folder, folder / "week 0"], quiet=True)
    assert (days(), report.stored, report.accounts["AAPL"].kept) == ([28, 29, 30], 3, 3)
    assert "notes.docx" in report.notes[0]


def test_a_glob(folder, monkeypatch):
    monkeypatch.chdir(folder)
    ingest("**/012*", quiet=True)
    assert days() == [28, 29]


def test_a_zip_of_several_days(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as archive:
        archive.writestr("ReadMe.txt", "hello")
        for path in folder.rglob("01*"):
            archive.writestr(path.name + ".gz", gzip.compress(path.read_bytes()))
    ingest(tmp_path / "week.zip", quiet=True)
    assert days() == [28, 29, 30]


def test_a_batch_keeps_the_good_files_and_lists_the_bad(folder):
    bad = {
        "01012019.itch": (DAY[:-1], "truncated"),
        "01022019.itch.gz": (gzip.compress(DAY)[:-9], "truncated"),
        "01032019.itch": (b"", "empty"),
        "01042019.itch.gz": (gzip.compress(b""), "empty"),
        "01072019.itch": (b"\x89PNG" * 9, "not a format that is recognized"),
        "01082019.itch": (itch.day(), "no executions"),
    }
    for name, (content, _) in bad.items():
        write(folder / name, content)
    with pytest.raises(IngestError, match="7 inputs") as raised:
        ingest([folder, folder / "absent"], quiet=True)
    assert days() == [28, 29, 30]
    causes = [(name, cause) for name, (_, cause) in bad.items()] + [("absent", "no such file")]
    for failure, (name, cause) in zip(raised.value.report.failures, causes, strict=True):
        assert name in failure
        assert cause in failure


@pytest.mark.parametrize("format", ["island", "dbn", "lobster", "lean", "table", "databento-csv"])
def test_the_wrong_format_is_refused(tmp_path, format):
    with pytest.raises(TickReturnsError, match=NAME):
        ingested(tmp_path / NAME, DAY, format=format)


def test_a_ticker_that_is_in_no_file_fails_and_the_others_are_kept(folder):
    write(folder / "01312019.itch", itch.day(itch.small_stock("MSFT")))
    with pytest.raises(IngestError, match="IBM is not in this data, which holds MSFT") as raised:
        ingest(folder, ticker="AAPL,IBM", quiet=True)
    assert (Store().tickers(), len(raised.value.report.failures)) == (["AAPL"], 1)


def test_running_again_decodes_only_what_the_store_lacks(folder, monkeypatch):
    ingest(folder, quiet=True)
    before = contents(Store().root)
    stamps = {path: path.stat().st_mtime_ns for path in Store().root.rglob("*.parquet")}
    lost, damaged, kept = sorted(stamps)
    lost.unlink()
    damaged.write_bytes(b"")
    started, new_state = [], itch5_decoder.new_state
    monkeypatch.setattr(itch5_decoder, "new_state", lambda *a: started.append(1) or new_state(*a))
    report = ingest(folder, quiet=True)
    assert (report.stored, report.unchanged, len(started)) == (2, 1, 2)
    assert (contents(Store().root), kept.stat().st_mtime_ns) == (before, stamps[kept])


def test_the_same_data_compressed_is_not_a_different_file(tmp_path):
    ingested(tmp_path / NAME, DAY)
    assert ingest(write(tmp_path / f"{NAME}.gz", gzip.compress(DAY)), quiet=True).unchanged == 1


def test_a_changed_file_of_the_same_name_and_size_is_refused_whole(tmp_path):
    ingested(
        tmp_path / NAME,
        itch.day(itch.small_stock(), itch.directory("ZZZ", 2) * 3, itch.cancel(1, 1)),
    )
    before = contents(Store().root)
    same_size = (tmp_path / NAME).read_bytes().replace(itch.execute(12, 10), itch.execute(12, 11))
    for changed in (same_size, itch.day(itch.small_stock("A", 2), itch.small_stock(shares=11))):
        with pytest.raises(IngestError, match=r"already holds AAPL on 2019-01-30.*--replace"):
            ingested(tmp_path / NAME, changed)
        assert contents(Store().root) == before
    assert ingested(tmp_path / NAME, OTHER_DAY, replace=True).shares[0] == 11


def test_other_options_for_a_stored_file_are_refused(tmp_path):
    ingested(tmp_path / NAME, DAY)
    with pytest.raises(IngestError, match="read with other options"):
        ingested(tmp_path / NAME, DAY, hours="all")


@pytest.mark.parametrize("replace", [False, True])
def test_two_files_of_one_batch_never_silently_share_a_session(tmp_path, replace):
    paths = [write(tmp_path / "a" / NAME, DAY), write(tmp_path / "b" / NAME, OTHER_DAY)]
    with pytest.raises(IngestError, match="AAPL on 2019-01-30"):
        ingest(paths, replace=replace, quiet=True)


def test_another_kind_of_source_for_other_dates_is_pointed_out(tmp_path):
    ingested(tmp_path / NAME, DAY)
    island = Writer(2)
    day = island.day(island.add(1, "B", 1, 1), island.execute(1, 1))
    assert "AAPL (itch5)" in ingest(write(tmp_path / island.name, day), quiet=True).notes[0]


@pytest.mark.parametrize("tickers", [None, "SIM"])
def test_a_real_symbol_sim_does_not_take_the_simulated_markets_name(tmp_path, tickers):
    path = write(tmp_path / NAME, itch.day(itch.small_stock("SIM")))
    assert "stored as SIM.REAL" in ingest(path, ticker=tickers, quiet=True).notes[0]
    assert Store().tickers() == ["SIM.REAL"]


@pytest.mark.parametrize("symbol", ["A\x1b[2J", "A\xff", " "])
def test_a_symbol_that_is_not_text_is_refused_and_not_echoed(tmp_path, symbol):
    with pytest.raises(IngestError, match="printable") as raised:
        ingested(tmp_path / NAME, itch.day(itch.small_stock(symbol)))
    assert str(raised.value).isprintable()


def test_a_file_with_nothing_in_trading_hours_says_so(tmp_path):
    with pytest.raises(IngestError, match=r"outside trading hours \(1\).*--hours"):
        ingested(tmp_path / NAME, DAY, hours="11:00-12:00")


@pytest.mark.parametrize(
    "option",
    [
        {"format": "fix"},
        {"date": "30/01/2019"},
        {"timezone": "../etc"},
        {"hours": "9-5"},
        {"encoding": "zlib"},
        {"time_unit": "days"},
        {"partner": "absent.csv"},
        {"workers": 0},
    ],
    ids=str,
)
def test_a_bad_option_is_named_before_anything_is_read(folder, option):
    with pytest.raises(TickReturnsError, match=str(*option.values())):
        ingest(folder, **option)
    assert not Store().root.exists()


def test_the_number_of_workers_changes_nothing(folder):
    ingest(folder, workers=1, quiet=True)
    alone = contents(Store().root)
    shutil.rmtree(Store().root)
    ingest(folder, workers=3, quiet=True)
    assert contents(Store().root) == alone


def test_data_frames_are_joined_stored_and_guarded():
    times = pd.to_datetime(["2024-01-02 10:00:00", "2024-01-02 10:00:01"])
    trades = pd.DataFrame({"time": times[1:], "price": [10.25], "size": [5]})
    quotes = pd.DataFrame({"time": times, "bid": [10.0, 11.0], "ask": [10.25, 11.5]})
    assert ingest_frame(trades, quotes, ticker="x", quiet=True).stored == 1
    session = only_session(ticker="X")
    cents = [100 * one // 10**session.info.price_decimals for one in rows(session, "bid", "ask")[0]]
    assert cents == [1000, 1025]
    with pytest.raises(TickReturnsError, match="--replace"):
        ingest_frame(trades.assign(size=6), quotes, ticker="x", quiet=True)
