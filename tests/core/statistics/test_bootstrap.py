import numpy as np
import pytest
from arch.bootstrap import CircularBlockBootstrap
from scipy.signal import lfilter

from tickreturns.core.statistics.bootstrap import BlockBootstrap
from tickreturns.core.statistics.measures import mean


def dependent(seed, size=2500):
    return lfilter([1], [1, -0.7], np.random.default_rng(seed).normal(size=size))


def test_intervals_agree_with_the_arch_package():
    values, ours = dependent(0, 10_000), BlockBootstrap([10_000], seed=0)
    low, high = CircularBlockBootstrap(ours.block, values, seed=0).conf_int(
        np.mean, reps=2000, method="percentile"
    )[:, 0]
    estimate = ours.estimate(mean, values)
    assert [estimate.low, estimate.high] == pytest.approx([low, high], abs=0.1 * (high - low))


def test_intervals_cover_the_mean_of_a_dependent_series():
    estimates = [
        BlockBootstrap([900], seed).estimate(mean, dependent(seed, 900)) for seed in range(100)
    ]
    assert 88 <= sum(estimate.low < 0 < estimate.high for estimate in estimates) < 100


def test_resamples_keep_each_tickers_share():
    estimate = BlockBootstrap([300, 100], 0).estimate(mean, np.repeat([0.0, 1.0], [300, 100]))
    assert (estimate.low, estimate.high) == (0.25, 0.25)


def test_too_few_blocks_give_a_value_without_an_interval():
    estimate = BlockBootstrap([12], 0).estimate(mean, np.arange(12.0))
    assert estimate.value == 5.5
    assert np.isnan([estimate.low, estimate.high]).all()


def test_several_shuffles_are_averaged_and_widen_the_interval():
    estimate = BlockBootstrap([100], 0).estimate(mean, np.repeat([[1.0], [3.0]], 100, axis=1))
    assert (estimate.value, estimate.low, estimate.high) == (2, 1, 3)
