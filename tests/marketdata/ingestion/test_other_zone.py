"""Ingesting a file again under another time zone, which moves trades to other dates."""

import pytest

from tests.writers.stores import contents
from tests.writers.tapes import filed, tape
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.ingestion import ingest_frame
from tickreturns.marketdata.store import Store

ACROSS_MIDNIGHT = tape(20, "2024-05-06 23:59:50+00:00")


def kept_by_day():
    return {info.date.day: info.account.kept for info in Store().sessions("ABC")}


@pytest.mark.parametrize(("zone", "day"), [("Pacific/Auckland", 7), ("America/Chicago", 6)])
def test_the_trades_move_and_move_back(tmp_path, zone, day):
    path = tmp_path / "in" / "t.csv"
    filed(path, ACROSS_MIDNIGHT)
    before = contents(Store().root)
    with pytest.raises(TickReturnsError, match="--replace"):
        filed(path, ACROSS_MIDNIGHT, timezone=zone)
    assert contents(Store().root) == before
    report = filed(path, ACROSS_MIDNIGHT, timezone=zone, replace=True)
    assert kept_by_day() == {day: 20}
    assert "moved to their new dates" in report.notes[0]
    filed(path, ACROSS_MIDNIGHT, replace=True)
    assert contents(Store().root) == before


def test_a_copy_in_another_form_is_known_by_its_instants(tmp_path):
    filed(tmp_path / "in" / "t.csv", ACROSS_MIDNIGHT[:10])
    with pytest.raises(TickReturnsError, match="as a day in UTC rather than Asia/Tokyo"):
        ingest_frame(ACROSS_MIDNIGHT[:10], timezone="Asia/Tokyo", quiet=True)
    ingest_frame(ACROSS_MIDNIGHT[:10], timezone="Asia/Tokyo", replace=True, quiet=True)
    assert kept_by_day() == {7: 10}


def test_other_files_trades_stay_on_their_date(tmp_path):
    filed(tmp_path / "in" / "noon.csv", tape(3, "2024-05-06 12:00+00:00"))
    filed(tmp_path / "in" / "night.csv", ACROSS_MIDNIGHT)
    assert kept_by_day() == {6: 13, 7: 10}
    filed(tmp_path / "in" / "night.csv", ACROSS_MIDNIGHT, timezone="Asia/Tokyo", replace=True)
    assert kept_by_day() == {6: 3, 7: 20}
