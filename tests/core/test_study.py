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


def test_dates_and_hours_narrow_a_study():
    store = tr.Store()
    for day in (1, 2, 3):
        store.write(walk(np.random.default_rng(day).integers(-2, 3, 1299), day=day))
    narrowed = tr.load(
        "XYZ", dates="2024-04-02:2024-04-03", hours="10:00-12:00", interval_length=10
    )
    start = narrowed.intervals.to_frame().start
    assert set(start.dt.day) == {2, 3}
    assert (start.dt.hour.min(), start.dt.hour.max(), len(start)) == (10, 11, 2 * 39)
    assert narrowed.market_orders().groupby("stretch").size().tolist() == [400, 400]
    with pytest.raises(tr.TickReturnsError, match="no data on the chosen dates"):
        tr.load("XYZ", dates="2024-05-01")


def market():
    """Tickers with more orders the later they come. Only SMALL and TINY move on most of them."""
    rng, store = np.random.default_rng(0), tr.Store()
    for size, name in enumerate(["TINY", "ALL", "SMALL", "LARGE", "ZVZZT"], 3):
        moving = rng.random(100 * size) < (0.2 if name in ("LARGE", "ALL") else 0.9)
        store.write(walk(moving * rng.choice([-1, 1], 100 * size), ticker=name))
    return store


@pytest.mark.parametrize(
    ("choice", "tickers"),
    [
        ("top:2", ("LARGE", "SMALL")),
        ("TOP:99", ("LARGE", "SMALL", "ALL", "TINY")),
        ("small-tick:2", ("SMALL", "TINY")),
        ("top:1,tiny", ("LARGE", "TINY")),
        ("all", ("ALL",)),
    ],
)
def test_a_ranking_chooses_by_activity_and_passes_over_test_symbols(choice, tickers):
    market()
    assert tr.load(choice).tickers == tickers


def test_a_ranking_keeps_to_the_dates_and_yields_to_a_ticker_of_its_name():
    store = market()
    store.write(walk(STEPS, ticker="TINY", day=2))
    assert tr.load("top:1", dates="2024-04-02").tickers == ("TINY",)
    assert tr.load("Top:2").choice == "top:2"
    store.write(walk(STEPS, ticker="TOP:2"))
    assert tr.load("top:2").tickers == ("TOP:2",)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("top:0", "give a count"),
        ("top:ten", "give a count"),
        ("top:3", "no ticker"),
        ("ALL", "top:N"),
    ],
)
def test_a_ranking_that_finds_nothing_says_why(choice, message):
    with pytest.raises(tr.TickReturnsError, match=message):
        tr.load(choice)


@pytest.mark.parametrize("name", ["summarize", "scorecard", "time_of_day", "fit_model"])
def test_what_is_not_a_study_is_named(name):
    with pytest.raises(tr.TickReturnsError, match="a study, not a str"):
        getattr(tr, name)("IBM")


def test_results_show_as_short_tables_with_text_kept_as_text(sim):
    stored("<B>X")
    marked = tr.load("<B>X")
    assert "&lt;B&gt;X" in marked._repr_html_()
    assert "SIMULATED" in repr(sim)
    for result in (
        sim,
        sim.intervals,
        tr.summarize(sim),
        tr.scorecard(marked),
        tr.Model.published(),
    ):
        assert 1 < len(repr(result).splitlines()) < 20
        assert result._repr_html_().count("<tr>") >= 3
