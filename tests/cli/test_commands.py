"""`orders`, `stats` and `--help`, run as a user runs them."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tickreturns as tr
from tests.markets import OPEN, command, session, walk
from tickreturns.cli import commands

SUMMARY = (
    "market_orders intervals return_std mean_step mean_nonzero number_difference_mean "
    "number_difference_std mean_weight r2_return_step r2_return_number r2_number_flow"
)


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def stats(*options):
    """Run it in this process, where a start of its own would show nothing more."""
    return CliRunner().invoke(commands, ["stats", *options], catch_exceptions=False)


def test_orders_prints_exact_decimals():
    tr.Store().write(session([0, 0, 7], [1000, 1000, 5], [1010, 1011, 10_001], side=[1, 1, -1]))
    assert command("orders", "--ticker", "xyz").stdout.splitlines() == [
        "date,time_ns,sign,shares,bid,ask",
        f"2024-04-01,{OPEN},1,200,10,10.1",
        f"2024-04-01,{OPEN + 7},-1,100,0.05,100.01",
    ]


def test_stats_json_has_the_summary_and_the_scorecard(sim):
    result = strict_json(command("stats", "--ticker", "SIM", "--json").stdout)
    assert set(SUMMARY.split()) <= set(result)
    assert result["simulated"] is True
    assert len(result["claims"]) == 9
    assert result["time_of_day"]["p"] < 0.05 < result["time_of_day"]["pattern_p"]
    assert result["mechanism"] == "wide steps"
    assert list(result["causes"]) == ["time_of_day", "price_level", "day", "within_day"]
    assert sum(one["share"] for one in result["causes"].values()) == pytest.approx(1)
    assert all(one["low"] <= one["share"] <= one["high"] for one in result["causes"].values())
    assert result["time_of_day"]["share_high"] == result["causes"]["time_of_day"]["high"]
    sizes = [abs(one["total"]) for one in result["largest_returns"]]
    assert sizes == sorted(sim.intervals.size, reverse=True)[:5]
    for claim in result["claims"]:
        assert {"claim", "paper", "estimate", "low", "high", "verdict"} <= set(claim)
        assert claim["low"] < claim["high"]


def test_the_reading_options_reach_the_analysis():
    steps = np.random.default_rng(0).choice([-1, 1], 2000)
    steps[500:502] = 900, -900
    pairs = np.arange(2001) // 2 * 10**9 + np.arange(2001) % 2 * 50_000
    tr.Store().write(walk(steps, time=pairs))

    def read(*options):
        done = stats("--ticker", "XYZ", "--json", *options)
        return strict_json(done.stdout)["market_orders"], "--merge 100us" in done.stderr

    assert read() == (2000, True)
    assert read("--keep-all") == (2001, True)
    assert read("--merge", "100us") == (1001, False)


def test_what_is_undefined_is_null():
    tr.Store().write(walk(1 + np.arange(40) // 10))
    done = command("stats", "--ticker", "XYZ", "--json", "--interval-length", 10)
    result = strict_json(done.stdout)
    assert (result["intervals"], result["r2_number_flow"], done.stderr) == (4, None, "")
    assert {claim["estimate"] for claim in result["claims"]} == {None}


def test_stats_prints_the_scorecard_and_labels_simulated_data():
    printed = stats("--ticker", "SIM").stdout
    assert "SIMULATED" in printed
    assert printed.count("verdict: ") == 9


def test_too_few_orders_are_blamed_on_the_quotes_that_lost_them():
    tr.Store().write(walk([1] * 5, spread=[2, -1, -1, -1, -1, 2]))
    with pytest.raises(tr.TickReturnsError, match="4 more were dropped for a crossed quote"):
        tr.load("XYZ")


def test_stats_warns_of_an_unlike_pool_and_of_orders_that_were_lost():
    rng = np.random.default_rng(0)
    steps = rng.choice([-1, 1], (2, 3000))
    tr.Store().write(walk(steps[0], ticker="A", spread=[-1] * 4 + [2] * 2997))
    tr.Store().write(walk(steps[1] * (rng.random(3000) < 0.05), ticker="B"))
    done = command("stats", "--ticker", "top:2", "--hours", "09:30-15:00")
    assert "these tickers are very different" in done.stderr
    assert "crossed quote: 4" in done.stdout
    assert "verdict: undecided" in done.stdout
    assert "verdict: too little data" in done.stdout


@pytest.mark.parametrize("name", ["orders", "stats", "build"])
def test_an_unknown_ticker_is_an_error_without_a_traceback(name, tmp_path):
    done = command(name, "--ticker", "IBM", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, "")
    assert "no data for 'IBM'" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_imports_nothing_heavy(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imported = command("--help").stderr
    assert "click" in imported
    assert "numpy" not in imported


@pytest.mark.real_data
@pytest.mark.parametrize("ticker", ["IBM", "BAC", "GOOG", "AAPL"])
def test_stats_equal_a_separate_implementation(store_with, ticker):
    store, path = store_with(ticker), os.environ.get("TICKRETURNS_EXPECTED")
    if not path:
        pytest.skip("needs reference results: set TICKRETURNS_EXPECTED")
    expected = json.loads(Path(path).read_text())[ticker]
    result = strict_json(command("stats", "--ticker", ticker, "--json", store=store).stdout)
    for key in SUMMARY.split():
        exact = isinstance(expected[key], int)
        assert result[key] == (expected[key] if exact else pytest.approx(expected[key], rel=1e-6))
