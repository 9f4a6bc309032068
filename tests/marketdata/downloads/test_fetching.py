import dataclasses
import datetime as dt
import errno
import gzip
import hashlib
import io
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from click.testing import CliRunner
from filelock import FileLock
from tickreturns.sample import fetch

from tests.writers import island, itch
from tests.writers.stores import write
from tickreturns import IngestError, Store, TickReturnsError, ingest
from tickreturns.cli import commands
from tickreturns.marketdata.downloads import catalogue, layouts
from tickreturns.marketdata.downloads.transfer import WAITS, Transfer

OCTOBER_2 = 1_696_204_800_000
CHOICES = {
    "sample": {},
    "island-2003": {},
    "nasdaq-2019": {},
    "binance-cm": {"ticker": "ethusd_perp", "dates": "2023-10-02"},
    "binance-um": {"ticker": "BTCUSDT", "dates": "2023-10-02:2023-10-02,2023-10-02"},
}
TICKERS = {
    "sample": ["IBM"],
    "island-2003": ["MSFT", "ZVZZT"],
    "nasdaq-2019": ["AAPL", "MSFT"],
    "binance-cm": ["ETHUSD_PERP"],
    "binance-um": ["BTCUSDT"],
}
LAST_FILE = {
    "sample": "sample/ibm/20131007_trade.zip",
    "island-2003": "island-2003/S010303-v2.zip",
    "nasdaq-2019": "nasdaq-2019/12302019.NASDAQ_ITCH50.gz",
    "binance-cm": "binance-cm/trades/ETHUSD_PERP/ETHUSD_PERP-trades-2023-10-02.zip",
    "binance-um": "binance-um/trades/BTCUSDT/BTCUSDT-trades-2023-10-02.zip",
}
every_source = pytest.mark.parametrize("name", CHOICES)


def zipped(name, text):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(name, text)
    return file.getvalue()


def sha256(content):
    return hashlib.sha256(content).hexdigest()


def damaged(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def island_day():
    write, early = island.Writer(2), 30_000 * 10**9
    lines = [write.hidden("B", 5, 990_000, "MSFT", time=early)]
    for ref, stock in ((10, "MSFT"), (20, "ZVZZT"), (30, "IDLE")):
        lines += [write.add(ref, "B", 100, 990_000, stock), write.cancel(ref, 10)]
        lines += [write.add(ref + 1, "S", 100, 1_010_000, stock)]
    lines += [write.execute(11, 10), write.execute(10, 10, 2), write.execute(21, 10, 3)]
    lines += [write.hidden("S", 5, 1_000_000, "MSFT", 4)]
    return zipped("S010303-v2.txt", write.day(*lines) + "\n")


def binance_files(name, symbol, day):
    time = OCTOBER_2 + (day - 2) * 86_400_000 + 1000
    tables = {
        "bookTicker": "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,"
        f"transaction_time,event_time\n1,10.0,1,10.2,1,{time},{time}\n",
        "trades": f"id,price,qty,{'base' if 'cm' in name else 'quote'}_qty,time,is_buyer_maker\n"
        f"1,10.2,1,10.2,{time + 5},false\n2,10.0,1,10.0,{time + 9},true\n",
    }
    for kind, text in tables.items():
        stem = f"{symbol}-{kind}-2023-10-{day:02}"
        content = zipped(f"{stem}.csv", text)
        yield f"{name}/{kind}/{symbol}/{stem}.zip", content
        yield (
            f"{name}/{kind}/{symbol}/{stem}.zip.CHECKSUM",
            f"{sha256(content)}  {stem}.zip\n".encode(),
        )


def change_entry(name, **changes):
    entry = catalogue.entry_named(name)
    catalogue.ENTRIES[catalogue.ENTRIES.index(entry)] = dataclasses.replace(entry, **changes)


def publish_day(server, name, content, **counts):
    """Serve this in place of a source's first day, with its size and checksum in the catalogue."""
    layout = catalogue.entry_named(name).layout
    first, *others = layout.days
    file = dataclasses.replace(first.files[0], size=len(content), sha256=sha256(content))
    server.files[f"{name}/{file.path}"] = content
    days = (dataclasses.replace(first, files=(file,), **counts), *others)
    change_entry(name, layout=dataclasses.replace(layout, days=days))


@pytest.fixture
def published(server, tmp_path, monkeypatch):
    """A small version of each source."""
    lean = {
        "ibm/20131007_quote.zip": "36000000,1800000,100,0,0,N,1,0\n"
        "36000000,0,0,1801000,100,N,1,0\n",
        "ibm/20131007_trade.zip": "36000001,1801000,100,N,1,0\n",
    }
    files = {path: zipped("ticks.csv", text) for path, text in lean.items()}
    server.files |= {f"sample/{path}": content for path, content in files.items()}
    sums = "".join(f"{sha256(content)}  {path}\n" for path, content in files.items())
    write(tmp_path / "data" / "SHA256SUMS", sums)
    monkeypatch.setattr(layouts, "book_root", lambda: tmp_path)
    change_entry("sample", layout=layouts.LeanSample())

    census = {"messages": 16, "symbols": 3}
    census |= {"A messages": 6, "X messages": 3, "E messages": 3, "P messages": 2}
    assert census.keys() == catalogue.entry_named("island-2003").layout.days[0].census.keys()
    publish_day(server, "island-2003", island_day(), census=census, executions={"MSFT": (2, 1)})

    day = gzip.compress(itch.day(itch.small_stock("AAPL", 1), itch.small_stock("MSFT", 2)))
    publish_day(server, "nasdaq-2019", day, census={"messages": 12})
    server.files["nasdaq-2019/01302019.NASDAQ_ITCH50.gz"] = day

    for day in (2, 4):
        server.files |= binance_files("binance-cm", "ETHUSD_PERP", day)
        server.files |= binance_files("binance-um", "BTCUSDT", day)
    return server


def local_copy(server, folder, name, *, flat=False):
    for path, content in server.files.items():
        if path.startswith(f"{name}/"):
            write(folder / (path.rpartition("/")[2] if flat else path.partition("/")[2]), content)
    return folder


def stored_dates(ticker):
    return [str(info.date) for info in Store().sessions(ticker)]


@every_source
def test_a_source_arrives_through_drops_and_damage_and_is_known_again(published, name, capsys):
    path = LAST_FILE[name]
    bad = {"content": damaged(published.files[path])}
    published.misbehave(path, bad, {"cut": 30}, {"start": 0, "cut": 10}, {"cut": 30})
    report = fetch(name, **CHOICES[name])
    assert published.starts(path) == [0, 0, 30, 30, 60]
    assert not list(Store().root.glob("**/rejected/**/*.*")) + list(Store().root.glob("**/*.part*"))
    assert Store().tickers() == list(report.accounts) == TICKERS[name]
    entry = catalogue.entry_named(name)
    assert capsys.readouterr().err.startswith(str(entry))
    assert catalogue.source_of(Store().sessions(TICKERS[name][0])[0]) is entry


@every_source
def test_a_kept_download_outlives_its_withdrawal(published, name, capsys):
    fetch(name, **CHOICES[name], quiet=True)
    published.files.clear()
    published.asked.clear()
    assert fetch(name, **CHOICES[name], quiet=True).unchanged == len(TICKERS[name])
    assert (published.asked, capsys.readouterr().err) == ([], "")


@pytest.mark.parametrize(
    ("name", "flat"), [*((name, False) for name in CHOICES), ("binance-cm", True)]
)
def test_a_local_copy_needs_no_network(published, tmp_path, name, flat):
    copy = local_copy(published, tmp_path / "copy", name, flat=flat)
    fetch(name, **CHOICES[name], source=copy)
    assert (Store().tickers(), published.asked) == (TICKERS[name], [])


@every_source
@pytest.mark.parametrize("local", [False, True])
@pytest.mark.parametrize("fault", ["checksum", "missing|404"])
def test_a_corrupt_or_missing_file_is_not_ingested(published, tmp_path, name, local, fault):
    path = LAST_FILE[name]
    content = published.files.pop(path)
    if fault == "checksum":
        published.files[path] = damaged(content)
    copy = tmp_path / "copy"
    copy.mkdir()
    source = local_copy(published, copy, name) if local else None
    with pytest.raises(TickReturnsError, match=rf"{path.rpartition('/')[2]}: .*({fault})"):
        fetch(name, **CHOICES[name], source=source)
    assert Store().tickers() == []


@pytest.mark.parametrize("folder", ["Nasdaq ITCH", "ITCH/Nasdaq ITCH", "ITCH/Nasdaq%20ITCH"])
def test_a_local_copy_may_keep_the_publishers_folder(published, tmp_path, folder):
    change_entry("island-2003", url=f"{published.url}ITCH/Nasdaq%20ITCH/")
    local_copy(published, tmp_path / "copy" / folder, "island-2003")
    assert fetch("island-2003", source=tmp_path / "copy").stored == 2


@pytest.mark.parametrize("zip_is_sound", [True, False])
def test_an_empty_kept_checksum_is_downloaded_again(published, zip_is_sound):
    path = LAST_FILE["binance-um"]
    fetch("binance-um", **CHOICES["binance-um"])
    kept = Store().root / ".downloads" / path
    checksum = write(kept.with_name(f"{kept.name}.CHECKSUM"), "")
    if not zip_is_sound:
        kept.write_bytes(damaged(kept.read_bytes()))
    assert fetch("binance-um", **CHOICES["binance-um"]).unchanged == 1
    assert checksum.read_bytes() == published.files[f"{path}.CHECKSUM"]
    assert len(published.starts(path)) == (1 if zip_is_sound else 2)


def test_a_server_that_drops_head_and_asks_for_a_pause_still_serves(published, capsys):
    published.head_fault = {"drop": True}
    published.misbehave(LAST_FILE["binance-um"], {"status": 503, "headers": {"Retry-After": 45}})
    assert fetch("binance-um", **CHOICES["binance-um"]).stored == 1
    assert "trying again in 45 s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("day", "size"), [("2019-07-30", "3,662,140,094"), ("2019-10-30", "3,872,931,242")]
)
def test_two_more_nasdaq_days_are_held_to_their_size_and_checksum(
    published, tmp_path, monkeypatch, day, size
):
    usage = shutil.disk_usage(".")._replace(free=10**12)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    path = f"nasdaq-2019/{dt.date.fromisoformat(day):%m%d%Y}.NASDAQ_ITCH50.gz"
    published.files[path] = published.files[LAST_FILE["nasdaq-2019"]]
    with pytest.raises(IngestError, match=f"published has {size}"):
        fetch("nasdaq-2019", dates=day)
    with pytest.raises(IngestError, match="SHA-256"):
        fetch("nasdaq-2019", dates=day, source=local_copy(published, tmp_path, "nasdaq-2019"))


def test_the_sample_is_not_taken_from_a_folder_that_would_misname_its_ticker(published, tmp_path):
    with pytest.raises(TickReturnsError, match=r"ibm/20131007_quote\.zip: missing from"):
        fetch(source=local_copy(published, tmp_path / "copy", "sample", flat=True))


def test_bare_fetch_gets_the_sample_and_credits_it(published):
    result = CliRunner().invoke(commands, ["fetch"])
    assert (result.exit_code, Store().tickers()) == (0, ["IBM"])
    assert "AlgoSeek" in result.output
    assert (Store().root / ".downloads" / "ibm" / "20131007_trade.zip").exists()


def test_the_list_gives_every_source_and_downloads_nothing(server):
    shown = " ".join(CliRunner().invoke(commands, ["fetch", "--list"]).output.split())
    for entry in catalogue.ENTRIES:
        assert all(text in shown for text in (entry.name, entry.size, entry.terms))
    assert server.asked == []


def test_the_catalogue_imports_no_network_library():
    program = "import sys; from tickreturns.marketdata import ENTRIES; "
    program += "sys.exit('requests' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_missing_day_is_named_and_the_others_are_stored(published):
    with pytest.raises(IngestError, match=r"stored for BTCUSDT 2023-10-03: .*404.*dates") as caught:
        fetch("binance-um", ticker="BTCUSDT", dates="2023-10-02:2023-10-04")
    assert (caught.value.report.stored, len(caught.value.report.failures)) == (2, 1)
    assert stored_dates("BTCUSDT") == ["2023-10-02", "2023-10-04"]


def test_a_server_that_goes_down_is_given_up_once_and_loses_nothing(published):
    published.files |= binance_files("binance-um", "BTCUSDT", 3)
    path = "binance-um/bookTicker/BTCUSDT/BTCUSDT-bookTicker-2023-10-03.zip"
    published.misbehave(path, {"cut": 40}, *[{"status": 503}] * len(WAITS))
    choice = {"ticker": "BTCUSDT", "dates": "2023-10-02:2023-10-04"}
    with pytest.raises(IngestError, match=r"2023-10-03, BTCUSDT 2023-10-04: .*503.*fetch again"):
        fetch("binance-um", **choice)
    assert (stored_dates("BTCUSDT"), published.asked[-1][0]) == (["2023-10-02"], path)
    report = fetch("binance-um", **choice)
    assert (report.stored, report.unchanged, published.starts(path)[-1]) == (2, 1, 40)


def test_a_kept_file_that_was_damaged_is_downloaded_again(published):
    fetch("island-2003")
    kept = Store().root / ".downloads" / LAST_FILE["island-2003"]
    sound = kept.read_bytes()
    kept.write_bytes(damaged(sound))
    fetch("island-2003")
    assert kept.read_bytes() == sound


@pytest.mark.parametrize("spoil", [damaged, lambda content: content[:-9], lambda content: b""])
def test_a_day_without_a_checksum_must_unpack_whole(published, spoil):
    path = "nasdaq-2019/01302019.NASDAQ_ITCH50.gz"
    published.misbehave(path, *[{"content": spoil(published.files[path])}] * 2)
    with pytest.raises(IngestError, match="truncated or corrupt"):
        fetch("nasdaq-2019", dates="2019-01-01:2019-01-31")
    report = fetch("nasdaq-2019", dates="2019-01-01:2019-01-31", ticker="MSFT")
    assert (Store().tickers(), stored_dates("MSFT")) == (["MSFT"], ["2019-01-30"])
    assert "for want of a checksum: 01302019" in str(report)


def test_a_local_zip_without_its_checksum_must_unpack_whole(published, tmp_path):
    copy = local_copy(published, tmp_path / "copy", "binance-um", flat=True)
    for path in copy.glob("*.CHECKSUM"):
        path.unlink()
    bad = copy / "BTCUSDT-trades-2023-10-04.zip"
    bad.write_bytes(damaged(bad.read_bytes()))
    with pytest.raises(IngestError, match=r"2023-10-04\.zip: it is truncated or corrupt"):
        fetch("binance-um", ticker="BTCUSDT", dates="2023-10-02:2023-10-04", source=copy)
    assert stored_dates("BTCUSDT") == ["2023-10-02"]


@pytest.mark.parametrize(
    ("name", "ticker", "agreed"),
    [
        ("island-2003", None, "16 messages, 3 symbols, 6 A messages, .* 2 visible .* 1 hidden"),
        ("island-2003", "ZVZZT", "16 messages, 3 symbols, .* 2 P messages$"),
        ("nasdaq-2019", "MSFT", "12 messages$"),
    ],
)
def test_published_counts_are_compared_also_on_a_second_run(published, name, ticker, agreed):
    for _ in range(2):
        report = fetch(name, ticker=ticker)
        assert re.search(f"agree with the published ones: {agreed}", report.notes[-1])


def test_counts_that_differ_are_reported(published, capsys):
    publish_day(published, "island-2003", island_day(), executions={"MSFT": (2, 7)})
    assert fetch("island-2003").stored == 2
    assert re.search("DIFFER.*: 1 hidden .* here, 7 published\n", capsys.readouterr().err)


@pytest.mark.parametrize("name", ["island-2003", "binance-um"])
def test_too_little_disk_stops_it_before_any_download(published, monkeypatch, name):
    usage = shutil.disk_usage(".")._replace(free=300)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(TickReturnsError, match=r"the disk has .* free.*TICKRETURNS_DATA"):
        fetch(name, **CHOICES[name])
    assert published.asked == []


def test_a_disk_that_fills_up_is_explained(published, monkeypatch):
    def fail(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Transfer, "run", fail)
    with pytest.raises(TickReturnsError, match="the disk is full"):
        fetch("island-2003")


def test_two_fetches_do_not_write_one_file(published):
    lock = FileLock(Store().root / ".downloads" / "island-2003" / ".lock")
    with lock, pytest.raises(TickReturnsError, match="another fetch"):
        fetch("island-2003")


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("island", {}, "no source is called 'island'.*island-2003"),
        ("sample", {"ticker": "MSFT"}, "sample: it has no MSFT, only IBM"),
        ("island-2003", {"dates": "2002-01-01:2002-12-31"}, "no day .* only 2003-01-03"),
        ("island-2003", {"ticker": "top:10"}, "top:10 chooses among"),
        ("island-2003", {"source": "no/such"}, "no such folder"),
        ("nasdaq-2019", {"dates": "30/12/2019"}, "cannot read the dates"),
        ("nasdaq-2019", {"dates": "2019-12-30:2019-01-30"}, "end before they begin"),
        ("binance-um", {"ticker": "BTCUSDT"}, "--ticker BTCUSDT --dates"),
        ("binance-um", {"ticker": "ETHUSD_PERP", "dates": "2023-10-02"}, "look like BTCUSDT"),
        ("binance-cm", {"ticker": "../ETH", "dates": "2023-10-02"}, "look like ETHUSD_PERP"),
    ],
)
def test_a_bad_choice_is_refused_before_any_download(published, name, options, words):
    with pytest.raises(TickReturnsError, match=words):
        fetch(name, **options)
    assert published.asked == []


def test_other_files_of_the_same_format_belong_to_no_source(tmp_path):
    path = write(tmp_path / "mine.zip", island_day())
    ingest(path, date=dt.date(2003, 1, 3), quiet=True)
    assert catalogue.source_of(Store().sessions("MSFT")[0]) is None


@pytest.mark.real_data
def test_the_shipped_checksums_are_those_of_the_real_sample(samples):
    report = fetch(source=samples / "lean", quiet=True)
    assert (report.stored, list(report.accounts)) == (15, ["AIG", "BAC", "IBM"])
