"""A few bad rows give the clean rows' result, and a jump that stays is kept."""

import dataclasses
import datetime as dt

import numpy as np
import pytest

import tickreturns as tr
from benchmarks.calibration.markets import Recipe, draw
from tests.markets import OPEN, session, study, walk
from tests.writers.tapes import apart, flags_of, stored_orders, tape
from tickreturns.core.selection import Selection, parse_dates
from tickreturns.marketdata.executions.evidence import summarize_flags
from tickreturns.marketdata.executions.merging import merge
from tickreturns.marketdata.feeds.formats import described
from tickreturns.marketdata.simulation import simulated_sessions
from tickreturns.paper.claims.verdicts import scorecard

SECOND = 10**9
SPIKE, STALE = "spike in the quote", "stale quote"


def seesaw(count=60, **options):
    """An order a second from 09:30:00, buying at asks of 100.02, 100.03, 100.02 and so on."""
    steps = np.resize([1, -1], count - 1)
    return walk(steps, start=10_000, time=np.arange(count) * SECOND, **options)


def shifted(one, rows, by, columns=("price", "bid", "ask")):
    for name in columns:
        getattr(one, name)[rows] += by
    return one


def with_info(one, **fields):
    return dataclasses.replace(one, info=dataclasses.replace(one.info, **fields))


def lost_seconds(orders, count=60):
    return sorted(set(range(count)) - set(((orders.time_ns - OPEN) // SECOND).tolist()))


def names(orders):
    return [flag.name for flag in orders.info.flags]


@pytest.mark.parametrize(
    ("rows", "by", "columns"),
    [
        ([20], 400, ("price", "bid", "ask")),
        ([20, 21, 22], -400, ("price", "bid", "ask")),
        ([20, 21], [400, -300], ("price", "bid", "ask")),
        ([5, 15, 17, 40, 58], 200, ("price", "bid", "ask")),
        ([20], 89_997, ("ask",)),
        (list(range(20, 28)), -9_999, ("bid",)),
        (list(range(20, 28)), 400, ("bid", "ask")),
        ([0], 400, ("ask",)),
        ([58, 59], 400, ("ask",)),
    ],
)
def test_the_orders_of_a_spike_are_lost_and_nothing_else(rows, by, columns):
    spoilt = shifted(seesaw(), rows, by, columns)
    orders = tr.market_orders(spoilt)
    assert (lost_seconds(orders), orders.dropped) == (rows, {SPIKE: len(rows)})
    assert (set(orders.bid.tolist()), len(orders.breaks)) == ({10_000, 10_001}, 0)
    (flag,) = orders.info.flags
    assert f"XYZ on 2024-04-01 at 09:30:{rows[0]:02}" in flag.finding
    assert not flag.grave
    kept = tr.market_orders(spoilt, keep_all=True)
    assert (len(kept), kept.dropped, names(kept)) == (60, {}, ["quote-spike"])


@pytest.mark.parametrize(
    ("rows", "by"),
    [
        (slice(20, None), 400),
        (slice(1, None), 400),
        (slice(59, None), 400),
        (slice(20, 24), 400),  # four trades at the new price
        (slice(20, None), [400] + [200] * 39),  # half of it stays
        (slice(20, 21), 10),
    ],
)
def test_a_jump_that_stays_and_a_small_bounce_are_kept(rows, by):
    orders = tr.market_orders(shifted(seesaw(), rows, by))
    assert (len(orders), len(orders.breaks), orders.info.flags) == (60, 0, ())


def test_a_spike_is_a_step_of_more_than_six_times_the_99th_percentile():
    # Each order's mid is 1 from its neighbours', so lifting a high one by 5 makes steps of 6.
    found = [tr.market_orders(shifted(seesaw(2000, spread=1), [21], by)) for by in (5, 6)]
    assert [orders.dropped for orders in found] == [{}, {SPIKE: 1}]


@pytest.mark.parametrize("format", ["itch5", "island", "lobster", "simulated"])
def test_an_order_books_own_spike_is_a_fact(format):
    orders = tr.market_orders(with_info(shifted(seesaw(), [20], 400), format=format))
    assert (len(orders), orders.info.flags) == (60, ())


def test_an_unknown_format_is_flagged_and_not_screened():
    orders = tr.market_orders(with_info(shifted(seesaw(), [20], 400), format="mine"))
    assert (len(orders), names(orders)) == (60, ["unknown-format"])
    assert described("mine") != described("table") == "a table of trades and quotes"


def test_narrower_hours_neither_hide_a_spike_nor_name_one_outside_them():
    spoilt = shifted(seesaw(), [20], 400)
    assert tr.market_orders(spoilt, hours="09:30:20-10:00").dropped == {SPIKE: 1}
    assert names(tr.market_orders(spoilt, hours="09:30:21-10:00")) == []


def test_a_stub_quote_does_not_void_the_verdicts_even_if_it_was_stored_unscreened():
    spoilt = shifted(seesaw(), [20], 89_997, ["ask"])
    tr.Store().write(spoilt)
    assert tr.Store().sessions("XYZ")[0].account.lost == {SPIKE: 1}
    assert names(stored_orders("XYZ")) == ["quote-spike"]
    grave = tr.Flag("jumpy-quotes", "", "", "", grave=True)
    assert names(tr.market_orders(with_info(spoilt, flags=(grave,)))) == ["quote-spike"]
    assert names(tr.market_orders(with_info(seesaw(), flags=(grave,)))) == ["jumpy-quotes"]


def test_a_summary_names_the_spikes_of_several_days():
    days = study(*(shifted(seesaw(day=day), [day], 400) for day in (1, 2)), length=5)
    ((flag, _),) = summarize_flags(days.sessions)
    assert "2024-04-01 at 09:30:01" in flag.finding
    assert "2024-04-02 at 09:30:02" in flag.finding


def climb():
    """An order a second, each a cent above the one before."""
    return walk([1] * 59, start=10_000, time=np.arange(60) * SECOND)


@pytest.mark.parametrize(("end", "breaks"), [(30, [21]), (60, [])])
def test_orders_that_meet_a_stale_quote_are_lost_and_no_return_spans_them(end, breaks):
    spoilt = climb()
    spoilt.bid[20:end], spoilt.ask[20:end] = 10_020, 10_022
    orders = tr.market_orders(spoilt)
    assert (lost_seconds(orders), orders.breaks.tolist()) == (list(range(21, end)), breaks)
    (flag,) = orders.info.flags
    assert f"09:30:21 to 09:30:{end - 1} ({end - 21} of 60" in flag.finding
    assert (orders.dropped, flag.grave) == ({STALE: end - 21}, end == 60)
    kept = tr.market_orders(spoilt, keep_all=True)
    assert (len(kept), len(kept.breaks)) == (60, 0)


def test_a_sweep_past_its_quote_and_a_pinned_quote_are_not_stale():
    time = [*range(0, 30 * SECOND, SECOND), *range(30 * SECOND, 30 * SECOND + 30)]
    orders = tr.market_orders(session(time, 100, 101, price=[101] * 30 + [*range(101, 131)]))
    assert (len(orders), orders.info.flags) == (60, ())


def test_a_hole_in_a_file_of_quotes_is_named_by_ingest_and_blamed_on_no_clock():
    table = tape()
    table[["price", "bid", "ask"]] += 5 * np.arange(400)[:, None]
    trades, quotes = apart(table)
    flags = flags_of(trades, quotes.drop(range(100, 200)))
    assert list(flags) == ["stale-quotes"]
    assert "10:01:40 to 10:03:19 (100 of 400" in flags["stale-quotes"].finding


@pytest.mark.parametrize(("end", "breaks"), [(29, []), (30, [20])])
def test_no_return_spans_ten_orders_without_a_quote(end, breaks):
    spoilt = climb()
    spoilt.bid[20:end] = 0
    assert tr.market_orders(spoilt).breaks.tolist() == breaks


@pytest.mark.parametrize(("bid", "breaks"), [(0, [2]), (5, [])])
def test_no_return_spans_negative_prices_but_a_stray_print_is_no_break(bid, breaks):
    rows = session(range(4), [40, 5, bid, 58], 60, price=[40, 5, -9, 60], kind=[0, 0, 5, 0])
    assert tr.market_orders(rows).breaks.tolist() == breaks
    assert not len(tr.market_orders(rows, keep_all=True).breaks)


def test_a_session_of_repeated_rows_is_flagged_but_equal_fills_are_not():
    twice = np.repeat(np.arange(30), 2)
    assert names(tr.market_orders(session(twice, 99, 101))) == ["repeated-rows"]
    assert names(tr.market_orders(session(twice[:-1], 99, 101))) == []
    assert names(tr.market_orders(session(twice, 99, 101, shares=[1, 2] * 30))) == []


def test_a_split_is_flagged_where_the_chosen_dates_span_it():
    for day, price in enumerate([10_000, 12_000, 3_000, 3_100], 1):
        tr.Store().write(session([0], price - 1, price, day=day))

    def findings(dates):
        days = Selection(tr.Store(), parse_dates(dates)).market_orders("XYZ")
        return [flag.finding for orders in days for flag in orders.info.flags]

    assert findings(None) == ["The price of XYZ goes from 120 on 2024-04-02 to 30 on 2024-04-03."]
    assert findings("2024-04-03:2024-04-04") == []
    assert "from 100 on 2024-04-01 to 31 on 2024-04-04" in findings("2024-04-01,2024-04-04")[0]


def test_no_jump_is_removed_from_the_markets_of_rare_jumps():
    drawn = draw(Recipe(jumps=True), "J", 10, np.random.default_rng(0)).returns
    tables = [with_info(one, format="table") for one in simulated_sessions("gaps", 10)]
    for market, jump in (([walk(np.round(drawn * 1e7), spread=2000)], 60_000), (tables, 140)):
        found = [tr.market_orders(one) for one in market]
        assert sum(np.count_nonzero(abs(np.diff(x.bid + x.ask)) > jump) for x in found) >= 5
        assert not any(x.dropped or len(x.breaks) or x.info.flags for x in found)


@pytest.mark.real_data
def test_faults_planted_in_ibm_leave_its_first_three_verdicts(samples):
    tr.ingest(samples / "lean" / "ibm", quiet=True)

    def days():
        return [tr.Store().read("IBM", dt.date(2013, 10, day)) for day in range(7, 12)]

    def verdicts(sessions):
        return [claim.outcome for claim in scorecard(study(*sessions))[:3]]

    clean = verdicts(days())
    for rng in map(np.random.default_rng, range(2)):
        spiked, holed = days(), days()
        for one in spiked:
            row = rng.choice(merge(one).heads)
            one.ask[row] += one.ask[row] // 50
        one, start = holed[rng.integers(5)], OPEN + rng.integers(6 * 3600) * SECOND
        hole = slice(*one.time_ns.searchsorted([start, start + 1800 * SECOND]))
        one.bid[hole], one.ask[hole] = one.bid[hole.start], one.ask[hole.start]
        assert names(tr.market_orders(one)) == ["stale-quotes"]
        assert verdicts(spiked) == verdicts(holed) == clean
