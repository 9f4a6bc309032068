"""Each kind of wrong data is flagged, and following the remedy mends it."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.writers import itch
from tests.writers.stores import ingested
from tests.writers.tapes import apart, flags_of, stored_orders, tape
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.ingestion import ingest_frame
from tickreturns.marketdata.store import Store


def test_sound_data_raises_no_flag_and_its_orders_are_counted():
    table = tape()
    assert flags_of(*apart(table)) == {}
    account = Store().sessions("ABC")[0].account
    moves = np.count_nonzero(np.diff(table.bid))
    assert (account.market_orders, account.moves, account.lost) == (400, moves, {})


def test_a_makers_side():
    table = tape(6)
    of_makers = table.assign(side=-table.side)
    (flag,) = flags_of(of_makers).values()
    assert "6 of 6" in flag.finding
    assert "with --maker-side --replace" in flag.remedy
    assert stored_orders().info.flags == Store().sessions("ABC")[0].flags == (flag,)
    assert flags_of(of_makers, maker_side=True, replace=True) == {}
    assert list(stored_orders().sign) == list(table.side)


def test_flipping_sides_that_were_right_is_flagged_too():
    assert "without --maker-side" in flags_of(tape(), maker_side=True)["sides-reversed"].remedy


def test_sides_that_mean_something_else():
    table = tape()
    muddled = table.assign(side=tape(seed=1).side)
    assert "--columns side= --replace" in flags_of(muddled)["sides-disagree"].remedy
    assert flags_of(muddled, columns={"side": ""}, replace=True) == {}
    assert list(stored_orders().sign) == list(table.side)


@pytest.mark.parametrize("late", [3600, -4.0, 12.0])
def test_a_wrong_clock_is_estimated_and_the_shift_mends_it(late):
    table = tape(9000)
    tables = apart(table, f"{late}s")
    flags = flags_of(*tables)
    assert flags["outside-quote"].grave
    assert not any(name.startswith("sides") for name in flags)
    suggested = float(re.search(r"about (\S+)\.$", flags["outside-quote"].remedy)[1])
    assert suggested == pytest.approx(-late, abs=1)
    assert flags_of(*tables, shift_quotes=-late, replace=True) == {}
    assert list(stored_orders().bid) == list(table.bid)


def test_quotes_that_end_an_hour_early_are_refused_until_they_are_shifted():
    tables = apart(tape(9000), "-1h")
    with pytest.raises(TickReturnsError, match="--shift-quotes"):
        flags_of(*tables)
    assert flags_of(*tables, shift_quotes=3600) == {}


def test_no_shift_is_suggested_for_another_markets_quotes():
    trades, quotes = apart(tape(2000))[0], apart(tape(2000, seed=1))[1]
    assert "suggest" not in flags_of(trades, quotes)["outside-quote"].remedy


def test_a_shift_leaves_no_stale_quote_at_the_end_of_the_day():
    flags_of(*apart(tape(100, "2024-05-06 22:00", "1min"), "1h"), shift_quotes=-3600)
    assert stored_orders().dropped == {"missing or one-sided quote": 40}


def test_options_that_cannot_apply_are_refused(tmp_path):
    with pytest.raises(TickReturnsError, match="quotes with their own stamps"):
        flags_of(tape(), shift_quotes=1)
    with pytest.raises(TickReturnsError, match="less than a day"):
        flags_of(*apart(tape()), shift_quotes=float("nan"))
    with pytest.raises(TickReturnsError, match="--maker-side is for tables"):
        ingested(tmp_path / itch.NAME, itch.day(itch.small_stock()), maker_side=True)


@pytest.mark.parametrize(("crossed", "grave"), [(8, None), (9, False), (101, True)])
def test_orders_lost_to_crossed_quotes_are_always_named(crossed, grave):
    table = tape()
    table.loc[: crossed - 1, "bid"] += 3
    report = ingest_frame(table, quiet=True)
    account = report.accounts["ABC"]
    assert (account.kept, account.lost) == (400, {"crossed quote": crossed})
    assert f"{400 - crossed} market orders reach the analysis" in str(report)
    found = [(flag.name, flag.grave) for info in report.flagged for flag in info.flags]
    assert found == ([] if grave is None else [("crossed-quotes", grave)])


def test_stale_quotes_are_not_blamed_on_the_clock():
    table = tape()
    flags = flags_of(*apart(table.assign(bid=table.bid.cummax(), ask=table.ask + 9)))
    assert set(flags) >= {"crossed-quotes", "outside-quote"}
    assert "--shift-quotes" not in flags["outside-quote"].remedy


def test_quotes_that_start_late():
    trades, quotes = apart(tape())
    assert "40 of 400" in flags_of(trades, quotes[40:])["missing-quotes"].finding


def test_quotes_that_are_not_the_best():
    table = tape()
    flags = flags_of(table.assign(ask=table.ask + 300 * (table.index % 2)).drop(columns="side"))
    assert [(name, flag.grave) for name, flag in flags.items()] == [("jumpy-quotes", True)]


@pytest.mark.parametrize(("wait", "unit", "grave"), [("300ms", "s", False), ("3s", "min", True)])
def test_stamps_too_coarse_to_tell_orders_apart(wait, unit, grave):
    table = tape(1000, wait=wait).drop(columns="side")
    assert flags_of(table.assign(time=table.time.dt.floor(unit)))["coarse-stamps"].grave == grave


def test_whole_seconds_that_merge_nothing_are_sound():
    table = tape(wait="2s")
    assert flags_of(table.assign(time=table.time.dt.floor("s"))) == {}


def test_a_silence_is_a_break_and_the_advised_hours_explain_it():
    table = pd.concat([tape(60, "2024-05-06 11:29"), tape(60, "2024-05-06 13:00", seed=1)])
    flag = flags_of(table)["long-silence"]
    hours = re.search(r"--hours (\S+) --replace", flag.remedy)[1]
    assert (hours, list(stored_orders().breaks)) == ("00:00-11:30,13:00-24:00", [60])
    assert flags_of(table, hours=hours, replace=True) == {}
    assert (len(stored_orders()), list(stored_orders().breaks)) == (120, [60])


def test_a_quiet_night_is_no_silence():
    night = tape(40, "2024-05-06 01:00", "6min")
    assert flags_of(pd.concat([night, tape(20_000, "2024-05-06 05:00", "100ms")])) == {}
    assert not len(stored_orders().breaks)


def test_among_many_sessions_a_thin_one_needs_more_evidence():
    odd, reversed_ = tape(12), tape(12).assign(symbol="MAKER", side=-tape(12).side)
    odd.loc[:3, "price"] += 5
    market = [odd.assign(symbol=f"T{number}") for number in range(60)]
    report = ingest_frame(pd.concat([*market, reversed_]), quiet=True)
    assert [info.ticker for info in report.flagged] == ["MAKER"]
    assert len(str(report).splitlines()) < 10
    assert list(flags_of(odd)) == ["outside-quote"]


def test_fills_of_orders_that_the_file_never_added(tmp_path):
    fills = [itch.execute(900 + number, 5) for number in range(4)]
    session = ingested(tmp_path / itch.NAME, itch.day(itch.small_stock(), *fills))
    assert [(flag.name, flag.grave) for flag in session.info.flags] == [("unknown-orders", True)]
