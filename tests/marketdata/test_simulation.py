import numpy as np
import pytest

import tickreturns as tr
from tickreturns.core.statistics.autocorrelation import autocorrelation
from tickreturns.marketdata.feeds.simulated import fractional_noise, simulate
from tickreturns.marketdata.simulation import simulated_sessions
from tickreturns.orderbook.messages import Action


def test_sim_is_large_and_labelled(sim):
    assert tr.summarize(sim).market_orders >= 200_000
    assert sim.simulated


@pytest.mark.parametrize("liquidity", ["persistent", "gaps", "constant"])
def test_the_messages_make_a_sound_book(liquidity):
    (messages,) = simulate(liquidity, 1, seed=3)
    used = {Action.ADD, Action.CANCEL, Action.DELETE, Action.REPLACE, Action.EXECUTE}
    assert set(messages["action"]) == used
    (session,) = simulated_sessions(liquidity, 1, seed=3)
    assert session.info.account.notices == session.info.account.dropped == {}
    assert (session.bid < session.ask).all()
    assert (session.price == np.where(session.side > 0, session.ask, session.bid)).all()


def test_signs_and_liquidity_persist(sim):
    (ticks,) = sim.ticks
    noise = 1 / np.sqrt(100 * len(ticks.returns))
    for series in (ticks.signs.astype(float), np.abs(ticks.returns)):
        assert autocorrelation(series, 200)[101:].mean() > 5 * noise


def test_fractional_noise_has_the_planted_variance_of_sums():
    rng = np.random.default_rng(0)
    sums = [fractional_noise(64, 0.9, rng).sum() for _ in range(4000)]
    assert np.var(sums) == pytest.approx(64**1.8, rel=0.1)


def test_fractional_noise_keeps_its_short_lags_in_a_long_series():
    changes = np.diff(fractional_noise(5_000_000, 0.9, np.random.default_rng(0)))
    assert changes.var() == pytest.approx(2 * (2 - 2**0.8), rel=0.005)
