"""attach, estimate, shuffle and table, as a reader uses them."""

import csv
import io
import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tickreturns as tr
from tests.markets import command, session, study, walk
from tickreturns.common.locations import book_root


def stored(tickers="AB", days=(1, 2), orders=3000):
    rng = np.random.default_rng(0)
    for ticker in tickers:
        for day in days:
            sides = rng.choice([-1, 1], orders + 1)
            steps = sides[:-1] * rng.integers(1, 4, orders) * np.where(sides[:-1] < 0, 2, 1)
            tr.Store().write(walk(steps, ticker=ticker, day=day, side=sides))
    return tr.load(list(tickers))


def mean_moves(intervals):
    return intervals["moves"].mean()


def test_orders_know_their_tick_return_and_interval():
    for day, bids in (1, [99, 109, 109, 120]), (2, [199, 99, 49]):
        tr.Store().write(session(range(len(bids)), bids, np.add(bids, 2), day=day))
    orders = tr.load("XYZ", interval_length=2).market_orders()
    ratios = [1.1, 1, 1.1, np.nan, 0.5, 0.5, np.nan]
    np.testing.assert_allclose(orders["tick_return"], np.log(ratios))
    assert orders["interval"].tolist() == [0, 0, pd.NA, pd.NA, 1, 1, pd.NA]


def test_orders_keep_their_own_days_times_and_decimals():
    for day, decimals in (1, 2), (2, 2), (3, 3):
        made_up = walk([day, day], start=1000, time=[0, 1, 2], day=day)
        tr.Store().write(replace(made_up, info=replace(made_up.info, price_decimals=decimals)))
    orders = tr.load("XYZ", interval_length=2).market_orders()
    assert orders["stretch"].tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert orders["bid"][::3].tolist() == [10, 10, 1]
    assert orders["time"][::3].tolist() == [pd.Timestamp(f"2024-04-0{n} 09:30Z") for n in "123"]


def test_a_statistic_may_change_its_table():
    def changing(intervals):
        intervals.loc[:, "moves"] += 1
        intervals["mine"] = intervals["moves"] - 1
        return intervals["mine"].mean()

    estimate = tr.estimate(stored("A"), changing)
    assert (estimate.value, estimate.low, estimate.high) == (100, 100, 100)


def test_orders_grouped_by_interval_give_each_tickers_returns():
    pool = stored()
    for name, own in pool.intervals.to_frame().groupby("ticker"):
        total = pool.market_orders(name).groupby("interval")["tick_return"].sum()
        np.testing.assert_allclose(total / pool.units[name], own["total"], atol=1e-9)


def test_a_pool_weighs_its_tickers_by_their_intervals():
    rng = np.random.default_rng(0)

    def moving(times, intervals, ticker):
        steps = rng.choice([-1, 1], (intervals, 100)) * (np.arange(100) < times)
        return walk(steps.ravel(), ticker=ticker)

    pool = study(moving(10, 90, "A"), moving(50, 30, "B"), moving(99, 19, "THIN"))
    estimate = tr.estimate(pool, mean_moves)
    assert (estimate.value, estimate.low, estimate.high) == pytest.approx(
        [(90 * 10 + 30 * 50) / 120] * 3
    )
    assert estimate.note == "measured in 2 of 3 tickers"
    halved = tr.estimate(pool, mean_moves, counted=np.arange(139) >= 60)
    assert halved.value == pytest.approx(30)
    ratio = tr.estimate(pool, lambda x: (100, mean_moves(x)), finish=np.divide)
    assert ratio.value == pytest.approx(5)  # 100 / 20, and not the mean of 10 and 2


def test_the_interval_of_a_mean_is_about_two_standard_errors():
    estimate = tr.estimate(stored("A", orders=50_000), lambda x: x["total"].mean())
    assert (estimate.high - estimate.low) / 2 == pytest.approx(2 / np.sqrt(1000), rel=0.25)


def test_what_cannot_be_measured_is_nan_with_a_reason(sim):
    estimate = tr.estimate(stored("A"), lambda intervals: np.nan)
    assert np.isnan([estimate.value, estimate.low, estimate.high]).all()
    assert repr(estimate).startswith("not measured: ")
    assert repr(tr.estimate(sim, lambda x: 2)) == "2 (2 to 2) [SIMULATED DATA]"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: tr.estimate(x, "total"), "needs a function"),
        (lambda x: tr.estimate(x, lambda rows: rows["G"]), "'G' in vain.* total, step"),
        (
            lambda x: tr.estimate(
                tr.attach(x, pd.Series([1], name="mine")),
                lambda rows: rows["mine"],
                shuffle="plain",
            ),
            "shuffled intervals lack the column 'mine'",
        ),
        (lambda x: tr.estimate(x, lambda rows: rows["total"]), "one number, not a Series"),
        (lambda x: tr.estimate(x, lambda rows: None), "one number, not a NoneType"),
        (lambda x: tr.estimate(x, lambda rows: (1, 2)), "pass finish"),
        (lambda x: tr.estimate(x, mean_moves, shuffle="signs"), "choose from 'plain'"),
        (lambda x: tr.estimate(x, mean_moves, counted=[True]), "each of the 60 intervals"),
        (lambda x: tr.estimate("A", mean_moves), "needs a study"),
        (lambda x: tr.attach(x, lambda orders: orders["shares"]), 'group the .* by "interval"'),
        (lambda x: tr.attach(x, pd.Series([1.0], name="step")), "have a column 'step'"),
        (lambda x: tr.attach(x, pd.Series(["a"], name="mine")), "needs numbers"),
        (lambda x: tr.attach(x, [1, 2]), "needs .*DataFrame or a .*Series"),
        (lambda x: tr.table(x, by="hour"), "not 'hour'"),
        (lambda x: tr.table(x, statistics={"intervals": len}, quiet=True), "has a column"),
        (lambda x: tr.shuffle(x).market_orders(), "no market orders"),
    ],
)
def test_a_mistake_is_named(call, message):
    with pytest.raises(tr.TickReturnsError, match=message):
        call(stored("A"))


@pytest.mark.parametrize(
    ("kind", "kept"),
    [
        ("plain", set()),
        ("keep places", {"places"}),
        ("keep signs", {"places", "signs"}),
        ("keep sizes", {"places", "sizes"}),
        ("keep day", {"days"}),
        ("keep time of day", {"hours"}),
    ],
)
def test_each_shuffle_keeps_what_it_says_and_nothing_else(kind, kept):
    rng = np.random.default_rng(0)
    data = study(*(walk(rng.integers(-9, 10, 999), day=day) for day in (1, 2)))
    mixed = tr.shuffle(data, kind)
    features = {
        "places": lambda x: x != 0,
        "signs": np.sign,
        "sizes": np.abs,
        "days": lambda x: np.sort(x[:999]),
        "hours": lambda x: np.sort(x.reshape(2, -1)[:, :500], axis=None),
    }
    before, after = data.ticks[0].returns, mixed.ticks[0].returns
    assert {name for name, of in features.items() if np.array_equal(of(before), of(after))} == kept
    np.testing.assert_array_equal(np.sort(np.abs(before)), np.sort(np.abs(after)))
    assert f"SHUFFLED: {kind}" in repr(mixed)


def test_a_date_too_thin_for_intervals_keeps_its_row_and_says_why():
    stored("A", days=(1,))
    tr.Store().write(walk([1, -1] * 60, ticker="A", day=2))
    rows = tr.table(tr.load("A"), "date", quiet=True)
    assert rows["intervals"].tolist() == [30, pd.NA]
    assert "121 market orders give fewer than two intervals" in rows["note"][1]


def test_a_shuffle_follows_its_seed():
    data = stored("A")
    first, again, other = (tr.shuffle(data, seed=seed).intervals.total for seed in (None, 0, 1))
    assert (first == again).all()
    assert (first == data.shuffled.total).all()
    assert (first != other).any()


@pytest.mark.parametrize("by", ["ticker", "date"])
def test_a_row_is_what_loading_it_alone_gives(by):
    def volume(orders):
        return orders.groupby("interval")["bid"].mean()

    def mean_bid(intervals):
        return intervals["bid"].mean()

    pool = tr.attach(stored(), volume)
    rows = tr.table(pool, by, statistics={"bid": mean_bid}, quiet=True)
    assert len(rows) == 2
    row = rows.iloc[1]
    alone = tr.load("B") if by == "ticker" else tr.load("A,B", dates="2024-04-02")
    assert row[by] == ("B" if by == "ticker" else "2024-04-02")
    assert row[list(vars(tr.summarize(alone)))].to_dict() == vars(tr.summarize(alone))
    claim, own = tr.scorecard(alone)[7], tr.estimate(tr.attach(alone, volume), mean_bid)
    assert row.filter(like="claim8").tolist() == [
        claim.outcome,
        claim.estimate,
        claim.low,
        claim.high,
    ]
    assert row[["bid", "bid_low", "bid_high"]].tolist() == [own.value, own.low, own.high]


def test_stats_by_ticker_is_safe_in_a_spreadsheet_and_loses_no_ticker():
    names = ["=CMD()", "@A", "-1+2", 'A"B']
    stored(names)
    tr.Store().write(walk([1] * 50, ticker="+THIN"))
    done = command("stats", "--ticker", "top:5", "--by", "ticker")
    rows = {row["ticker"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
    assert set(rows) == {"'=CMD()", "'@A", "'-1+2", 'A"B', "'+THIN"}
    assert (rows["'@A"]["market_orders"], rows["'+THIN"]["market_orders"]) == ("6002", "")
    assert float(rows["'@A"]["claim8_correlation_low"]) < 0  # a number keeps its minus
    assert "fewer than two intervals" in rows["'+THIN"]["note"]
    assert "0/4" in done.stderr
    records = json.loads(command("stats", "--ticker", "@A", "--by", "date", "--json").stdout)
    assert [(record["date"], record["claim1_kurtosis"]) for record in records] == [
        ("2024-04-01", None),
        ("2024-04-02", None),
    ]


def test_the_reference_pages_example_finds_planted_wide_sells():
    page = (book_root() / "chapters" / "api.md").read_text("utf-8")
    example = re.search(r"## Your own question.*?```python\n(.*?)```", page, re.S)[1]
    stored()
    exec(example.replace('"SIM"', '"A,B"'), names := {})
    estimate = tr.estimate(names["study"], names["sells_over_buys"])
    assert 1.9 < estimate.low < 2 < estimate.high < 2.1


def test_a_study_names_each_way_of_reading_that_is_not_the_default():
    assert stored().selection.options == []
    study = tr.load("A", hidden=True, merge_ns=1000)
    assert study.selection.options == ["hidden executions counted", "stamps cut to 1,000 ns"]
