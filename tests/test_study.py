import numpy as np
import pytest

import tickreturns as tr
from tests.markets import walk

STEPS = np.random.default_rng(0).integers(-2, 3, 500)


def stored(*tickers):
    store = tr.Store()
    for ticker in tickers:
        store.write(walk(STEPS, ticker=ticker))
    return store


def test_an_unknown_ticker_lists_the_store_and_is_never_simulated():
    stored("ABC")
    with pytest.raises(tr.TickReturnsError, match=r"'IBM'.*holds ABC.*ingest.*fetch"):
        tr.load("ABC,IBM")


@pytest.mark.parametrize(
    ("given", "ticker"),
    [(700, "0700"), (float("nan"), "NAN"), (1e3, "1E3"), (True, "TRUE"), (" brk.b", "BRK.B")],
)
def test_a_ticker_survives_papermills_guess_at_its_type(given, ticker):
    stored(ticker, "OTHER")
    assert tr.load(given).tickers == (ticker,)


def test_a_number_that_could_be_two_tickers_is_refused():
    stored("0700", "700")
    with pytest.raises(tr.TickReturnsError, match="0700 or 700"):
        tr.load(700)


@pytest.mark.parametrize(
    "options",
    [
        {"interval_length": 1},
        {"interval_length": "100"},
        {"interval_length": 10**30},
        {"seed": -1},
        {"seed": 0.5},
    ],
)
def test_bad_parameters_are_named(options):
    with pytest.raises(tr.TickReturnsError, match=next(iter(options))):
        tr.load("SIM", **options)


def test_a_ticker_too_thin_to_scale_is_left_out_with_its_cause():
    store = stored("ABC")
    store.write(walk([1] * 120, ticker="THIN"))
    store.write(walk([0] * 500, ticker="STILL"))
    pooled = tr.load(["ABC", "THIN", "STILL"])
    assert pooled.tickers == ("ABC",)
    assert "121 market orders" in pooled.left_out["THIN"]
    assert "same return" in pooled.left_out["STILL"]
    with pytest.raises(tr.TickReturnsError, match="shorter interval"):
        tr.load("THIN")


def test_the_seed_changes_the_shuffle_and_not_the_data(sim):
    again, other = tr.load("SIM"), tr.load("SIM", seed=1)
    np.testing.assert_array_equal(again.shuffled.total, sim.shuffled.total)
    np.testing.assert_array_equal(other.intervals.total, sim.intervals.total)
    assert not np.array_equal(other.shuffled.total, sim.shuffled.total)
