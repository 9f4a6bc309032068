"""Flags as they are shown: each finding once, with a few examples, in lines that fit."""

import datetime as dt
from dataclasses import replace

import pytest

from tests.writers.tapes import flags_of, tape
from tickreturns.marketdata.ingestion.wording import explained_sessions
from tickreturns.marketdata.store import Store


@pytest.fixture
def spiked(monkeypatch):
    """A session with ten spikes, of which its flag names eight."""
    monkeypatch.delenv("COLUMNS", raising=False)
    table = tape(4000)
    table.loc[100:1900:190, ["price", "bid", "ask"]] += 500
    assert list(flags_of(table)) == ["quote-spike"]
    return Store().sessions("ABC")[0]


def copies(info, count):
    for date in (info.date + dt.timedelta(days) for days in range(count)):
        flags = [replace(x, finding=x.finding.replace("2024-05-06", str(date))) for x in info.flags]
        yield replace(info, date=date, flags=tuple(flags))


def test_one_session_has_three_examples(spiked):
    (text,) = explained_sessions([spiked])
    assert text.splitlines()[:2] == [
        "flagged (quote-spike): ABC 2024-05-06",
        "  The quote leaps away and straight back: ABC on 2024-05-06 at 10:01:40, 10:04:50, "
        "10:08:00 and 7 more (10 of 4,000 market orders).",
    ]
    assert "10:08:00 and 7 more" in repr(Store().read("ABC", spiked.date))


def test_five_hundred_sessions_have_one_finding_with_their_total(spiked):
    (text,) = explained_sessions(copies(spiked, 500))
    assert " ".join(text.split()).startswith(
        "flagged (quote-spike): 500 sessions The quote leaps away and straight back: ABC on "
        "2024-05-06 at 10:01:40, ABC on 2024-05-07 at 10:01:40, ABC on 2024-05-08 at 10:01:40 and "
        "4,997 more (5,000 of 2,000,000 market orders). Such a quote"
    )
    (listing,) = explained_sessions(copies(spiked, 500), every=True)
    assert (listing.count("leaps away"), listing.count("ABC on ")) == (1, 500)
    assert max(map(len, f"{text}\n{listing}".splitlines())) <= 200


def test_a_flag_fits_the_terminal_and_keeps_each_option_with_its_value(monkeypatch):
    flags_of(tape(30).assign(condition=["@", "Z"] * 15))
    for width in range(40, 80):
        monkeypatch.setenv("COLUMNS", str(width))
        (text,) = explained_sessions(copies(Store().sessions("ABC")[0], 9))
        assert max(map(len, text.splitlines())) <= width
        assert "--columns condition=condition" in text
    assert "9 sessions, such as ABC 2024-05-06, ABC" in text
    assert "2024-05-09" not in text
