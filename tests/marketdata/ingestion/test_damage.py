"""Stored sessions that are damaged, and input that memory cannot hold."""

import shutil

import pyarrow as pa
import pytest
from click.testing import CliRunner

from tests.writers.stores import contents, write
from tests.writers.tapes import filed, tape
from tickreturns.cli import commands
from tickreturns.common import limits
from tickreturns.common.errors import TickReturnsError
from tickreturns.core.selection import resolve_tickers
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store, parquet


def spoil_a_page(path):
    content = bytearray(path.read_bytes())
    content[40] ^= 0xFF
    path.write_bytes(content)


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.parametrize("receipts", [False, True])
def test_ingesting_again_repairs_damaged_pages(tmp_path, replace, receipts):
    filed(tmp_path / "t.csv", tape())
    sound = contents(Store().root)
    (path,) = Store().root.rglob("*.parquet")
    spoil_a_page(path)
    assert parquet.footer_if_sound(path)
    if not receipts:
        shutil.rmtree(Store().root / ".receipts")
    report = ingest(tmp_path / "t.csv", replace=replace, quiet=True)
    assert (report.stored, contents(Store().root)) == (1, sound)
    assert "damaged in the store, and written again: ABC" in report.notes[0]


def test_a_damaged_day_is_joined_again_from_its_files(tmp_path):
    halves = [tmp_path / "early.csv", tmp_path / "late.csv"]
    filed(halves[0], tape()[:200])
    filed(halves[1], tape()[200:])
    sound = contents(Store().root)
    spoil_a_page(*Store().root.rglob("*.parquet"))
    ingest(halves, quiet=True)
    assert contents(Store().root) == sound


@pytest.mark.parametrize("spoil", [lambda path: path.touch(), lambda path: path.mkdir()])
def test_an_unreadable_session_is_named_and_stops_neither_list_nor_a_ranking(
    tmp_path, capsys, spoil
):
    filed(tmp_path / "t.csv", tape())
    filed(tmp_path / "u.csv", tape(20).assign(symbol="THIN"))
    spoil(path := Store().root / "ticker=ABC" / "2020-01-02.parquet")
    listed = CliRunner().invoke(commands, ["list"], catch_exceptions=False)
    rows = [line.split()[:2] for line in listed.stdout.splitlines()[1:]]
    assert (rows, str(path) in listed.stderr) == ([["ABC", "1"], ["THIN", "1"]], True)
    assert resolve_tickers("top:2", Store()) == ("THIN",)
    assert str(path) in capsys.readouterr().err


def test_parquet_that_expands_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 0)
    assert ingest(write(tmp_path / "t.parquet", tape().to_parquet()), quiet=True).stored == 1
    one_row_repeated = tape().iloc[[0] * 200_000].to_parquet(index=False)
    with pytest.raises(TickReturnsError, match=r"u\.parquet: with 200,000 rows.*expands more"):
        ingest(write(tmp_path / "u.parquet", one_row_repeated), quiet=True)


def test_a_lack_of_memory_is_not_called_damage(tmp_path, monkeypatch):
    def exhausted(*arguments, **options):
        raise pa.ArrowMemoryError

    path = write(tmp_path / "t.parquet", tape().to_parquet())
    monkeypatch.setattr("tickreturns.marketdata.reading.text.columnar.Rows", exhausted)
    with pytest.raises(TickReturnsError, match=r"t\.parquet: memory ran out"):
        ingest(path, quiet=True)
