import tempfile

import numpy as np
import pandas as pd
import pytest

import tickreturns as tr


@pytest.fixture
def trades():
    rng, count = np.random.default_rng(0), 1000
    bid = 2500 + np.cumsum(rng.integers(-1, 2, count))
    buyer = rng.random(count) < 0.5
    return pd.DataFrame(
        {
            "time": pd.date_range("2024-03-05 09:30:00.001", periods=count, freq="23s"),
            "price": (bid + 2 * buyer) / 100,
            "bid": bid / 100,
            "ask": (bid + 2) / 100,
            "side": np.where(buyer, "B", "S"),
        }
    )


def test_the_study_is_that_of_an_ingest_and_leaves_no_file(trades, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    study = tr.load_frame(trades, ticker="XYZ", interval_length=50, seed=3)
    assert list(tmp_path.iterdir()) == []
    tr.ingest_frame(trades, ticker="XYZ", quiet=True)
    stored = tr.load("XYZ", interval_length=50, seed=3)
    pd.testing.assert_frame_equal(study.shuffled.to_frame(), stored.shuffled.to_frame())
    pd.testing.assert_frame_equal(study.market_orders(), stored.market_orders())


def test_symbols_are_pooled_or_chosen(trades):
    both = pd.concat([trades.assign(symbol=name) for name in ("A", "SIM")]).sort_values("time")
    assert tr.load_frame(both).tickers == ("A", "SIM.REAL")
    assert tr.load_frame(both, ticker="a").tickers == ("A",)


def test_a_table_without_symbols_needs_no_name_and_takes_only_one(trades):
    assert tr.load_frame(trades).tickers == ("DATA",)
    with pytest.raises(tr.TickReturnsError, match="does not name its symbol"):
        tr.load_frame(trades, ticker="A,B")


def test_separate_quotes_and_the_readers_options_reach_it(trades):
    quotes = trades[["time", "bid", "ask"]].assign(time=trades["time"] - pd.Timedelta("1ms"))
    own = trades[["time", "price"]].rename(columns={"price": "paid"})
    study = tr.load_frame(own, quotes, ticker="XYZ", columns={"price": "paid"}, hours="all")
    np.testing.assert_array_equal(study.market_orders()["bid"], trades["bid"])


def test_what_is_dropped_is_said(trades, capsys):
    tr.load_frame(trades, ticker="XYZ", hours="10:00-16:00")
    assert "outside trading hours (79)" in capsys.readouterr().err


def test_a_flag_is_a_warning_and_stays_with_the_study(trades):
    wrong = trades.assign(side=trades["side"].map({"B": "S", "S": "B"}))
    with pytest.warns(UserWarning, match="XYZ 2024-03-05") as caught:
        study = tr.load_frame(wrong, ticker="XYZ", quiet=True)
    (flag,) = study.sessions[0].flags
    assert str(flag) in str(caught[0].message)
    assert tr.load_frame(wrong, ticker="XYZ", maker_side=True).sessions[0].flags == ()


def test_executions_are_merged_as_asked(trades):
    study = tr.load_frame(trades.drop(columns="side"), merge_ns=60 * 10**9)
    assert len(study.market_orders()) == trades["time"].dt.floor("min").nunique()


def test_a_path_is_not_a_table():
    with pytest.raises(tr.TickReturnsError, match="needs a pandas DataFrame, not a str"):
        tr.load_frame("trades.csv")
