"""The plain measures, the bootstrap and the pooling of tickers, on values worked by hand."""

from math import nan, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from tests.by_hand import ends, pool_of
from tickreturns.core.statistics import measures
from tickreturns.core.statistics.bootstrap import (
    BlockBootstrap,
    expanded_percentiles,
    jackknife_margin,
)
from tickreturns.core.statistics.measures import growth, large, mean, ratio
from tickreturns.core.statistics.results import NoFit
from tickreturns.core.statistics.within import (
    RESAMPLES_OF_MANY,
    _pooled_interval,
    equalize_means,
    point_estimate,
    represents_pool,
    within,
)


def one_to(count):
    return np.arange(count, 0.0, -1)  # largest first, so that nothing can lean on the order


@pytest.mark.parametrize(
    ("size", "chosen"),
    [
        (one_to(60), [60, 59, 58]),
        (one_to(5), [5]),
        (np.append(one_to(40), 39), [40, 39, 39]),
        (np.append(one_to(40), [nan] * 20), [40, 39]),
    ],
    ids=["a twentieth", "at least one", "with ties", "of the defined"],
)
def test_the_large_returns(size, chosen):
    assert size[large(size)].tolist() == chosen


@pytest.mark.parametrize(
    ("count", "undefined", "expected"),
    [
        (40, 0, 39.5 / 10.5),  # 39 and 40 over 1 to 20; over all it would be 39.5 / 20.5
        (21, 0, 21 / 6),  # the median belongs to the smaller half, 1 to 11
        (40, 10, 39.5 / 18),  # 1 to 10 have no step, so the smaller half is 11 to 25
        (40, 38, 39.5 / 39),
    ],
)
def test_growth_sets_the_large_returns_against_the_smaller_half(count, undefined, expected):
    size = one_to(count)
    step = np.where(size > undefined, size, nan)
    assert growth(size, step) == approx(expected)
    rows = np.stack([size, size[::-1], size]), np.stack([step, step[::-1], 2 * step])
    assert growth(*rows) == approx([expected] * 3)


def test_the_shape_of_a_tail():
    # The top quarter of twelve exceeds the next value, 10, by 6, 2 and 1. So λ₁ = 3. The three
    # differ by 4, 5 and 1, so λ₂ = 5/3, and ξ = 2 − 9/5.
    values = np.array([*range(8), 16, nan, 10, 11, 12, nan, nan, nan])
    assert measures.tail_l_cv(values) == approx(5 / 9)
    assert measures.pareto_shape(measures.tail_l_cv(values)) == approx(0.2)


def test_moments_of_pairs_use_only_the_places_where_both_are_defined():
    # About the means 2 and 4 they are −1, 0, 1 and 2, −2, 0: Σxy = −2, Σx² = 2, Σy² = 8.
    first, second = np.array([1, 2, 3, nan, 50]), np.array([6, 2, 4, 70, nan])
    assert measures.covariance(first, second) == approx(-2 / 3)
    assert measures.correlation(first, second) == approx(-0.5)
    assert measures.signed_square(np.array([-0.5, 0.2])) == approx([-0.25, 0.04])
    assert measures.std(second) == approx(sqrt((14.5**2 + 18.5**2 + 16.5**2 + 49.5**2) / 4))
    assert measures.correlation(np.array([1.0, 2]), np.array([5.0, 3])) == approx(-1)


def test_percentiles_are_expanded_for_few_blocks():
    # With five blocks, t = 2.7764 and √(5/4) t = 3.104, beyond which a Gaussian has 0.000954.
    even = np.linspace(0, 1, 101)
    for resampled in even, np.append(even, nan):
        assert expanded_percentiles(resampled, 5) == approx([0.000954, 0.999046], abs=1e-6)


def test_the_jackknife_of_a_mean_is_students_interval():
    # 0, 3 and 6 have the standard error √3, and t = 4.3027 on two degrees of freedom.
    assert jackknife_margin(np.array([4.5, 3, 1.5]), 3) == approx(4.3027 * sqrt(3), rel=1e-4)


@pytest.mark.parametrize(("size", "lengths"), [(25, [5] * 5), (40, [7, 7, 7, 7, 7, 5])])
def test_a_resample_is_blocks_of_root_n_that_wrap_around(size, lengths):
    rng = np.random.default_rng(0)
    rows = BlockBootstrap([size], 0).resample(np.asarray, [np.arange(size)[None]], rng, 1000)
    always_next = (np.diff(rows) % size == 1).all(axis=0)
    assert (np.flatnonzero(~always_next) + 1).tolist() == np.cumsum(lengths)[:-1].tolist()
    assert (len(rows), set(rows[:, 0])) == (1000, set(range(size)))


def test_a_thin_ticker_is_cut_into_five_blocks_of_its_own():
    # √100 would make one block of the ten values, and every resample would hold just the same.
    rng = np.random.default_rng(0)
    rows = BlockBootstrap([90, 10], 0).resample(np.asarray, [np.arange(100)[None]], rng, 50)
    assert (np.diff(rows[:, 90:]) % 10 == 1).all(axis=0).tolist() == [True, False] * 4 + [True]
    assert rows[:, :90].max() < 90 == rows[:, 90:].min()


def test_resamples_take_the_shuffles_in_turn():
    shuffles, rng = np.repeat([[1.0], [2], [6]], 25, axis=1), np.random.default_rng(0)
    bootstrap = BlockBootstrap([25], 0)
    assert bootstrap.resample(mean, [shuffles], rng, 5).tolist() == [1, 2, 6, 1, 2]
    assert ends(bootstrap.estimate(mean, shuffles)) == (3, 1, 6)
    assert ends(within(pool_of(25), mean, shuffles)) == (3, 1, 6)


@pytest.mark.parametrize(("count", "end"), [(25, 7), (24, nan)])
def test_an_interval_takes_five_blocks(count, end):
    values, expected = np.full(count, 7.0), approx((7, end, end), nan_ok=True)
    assert ends(BlockBootstrap([count], 0).estimate(mean, values)) == expected
    assert ends(within(pool_of(count), mean, values)) == expected


def test_there_is_no_interval_if_many_resamples_are_undefined():
    # Each of five blocks misses the one defined value with a chance of 4/5, and all do in a third.
    values, expected = np.array([7, *[nan] * 24]), approx((7, nan, nan), nan_ok=True)
    assert ends(BlockBootstrap([25], 0).estimate(mean, values)) == expected
    assert ends(within(pool_of(25), mean, values)) == expected


def test_tickers_weigh_as_their_intervals_and_a_thin_one_not_at_all():
    # (20 · 1 + 60 · 5) / 80 = 4, where equal weights would give 3.
    data, values = pool_of(20, 19, 60), np.repeat([1.0, 1000, 5], [20, 19, 60])
    estimate = within(data, mean, values)
    assert (estimate.value, point_estimate(data, mean, values)) == approx((4, 4))
    assert estimate.weights.tolist() == [0.25, 0, 0.75]
    assert estimate.values == approx([1, nan, 5], nan_ok=True)
    assert estimate.errors == approx([0, nan, 0], nan_ok=True)
    assert estimate.measured.tolist() == [True, False, True]


def test_only_intervals_that_count_give_weight():
    # B keeps 30 of its 60: (20 · 1 + 30 · 6) / 50 = 4.
    data, values, kept = pool_of(20, 60), np.repeat([1.0, 6], [20, 60]), np.arange(80) < 50
    holed = np.where(kept, values, nan)
    assert within(data, mean, holed).value == approx(4)
    assert point_estimate(data, mean, holed) == approx(4)
    assert within(data, mean, values, counted=kept, fewest=50).value == approx(4)
    assert "there are 50" in within(data, mean, values, counted=kept, fewest=51).reason


def test_thin_tickers_are_measured_only_on_their_own():
    assert within(pool_of(4), mean, np.array([1.0, 2, 3, 6])).value == 3
    assert "no ticker has 20" in within(pool_of(19, 19), mean, np.ones(38)).reason
    assert isinstance(within(pool_of(19, 20), mean, np.ones(39), fewest=21), NoFit)


def test_a_ratio_is_taken_after_averaging():
    # (1/4 · 2 + 3/4 · 6) / (1/4 · 1 + 3/4 · 1/3) = 10; the mean of the ratios 2 and 18 is 14.
    above, below = np.repeat([[2, 6], [1, 1 / 3]], [20, 60], axis=1)
    estimate = within(pool_of(20, 60), lambda x, y: (mean(x), mean(y)), above, below, finish=ratio)
    assert (estimate.value, *estimate.values) == approx((10, 2, 18))


def test_the_interval_of_a_pool():
    # Weights 3/7 and 4/7 have the norm 5/7. The mean of 7 and 14 is 11, and the first ticker's bias
    # of 4.9 moves it by 5/7 · 3/7 · 4.9 = 1.5. The resamples spread evenly over ±1 and ±2, in step.
    # Blocks of 9 and 12 make B = 21, so t = 2.086 and the tail is Φ(−2.1375) = 0.01628.
    even = np.linspace(-1, 1, 101)
    draws = np.array([7 + 4.9 + even, 14 + 2 * even])[..., None]
    each, weights, blocks = np.array([[7.0], [14]]), np.array([3, 4]) / 7, np.array([9, 12])
    in_step = SimpleNamespace(integers=lambda count, size: np.tile(np.c_[:count], (2, 1, 1)))
    limits = _pooled_interval(lambda x: x[..., 0], each, draws, weights, blocks, rng=in_step)
    reach = (3 / 7 * sqrt(9 / 8) + 4 / 7 * 2 * sqrt(12 / 11)) * (1 - 2 * 0.01628)
    assert limits == approx((12.5 - reach, 12.5 + reach), abs=1e-4)


@pytest.mark.filterwarnings("ignore:invalid value")
def test_resamples_that_only_the_last_step_leaves_undefined_give_no_interval():
    # The mean is just above 0, so about half of its resamples have no square root.
    values = np.random.default_rng(0).normal(size=400)
    estimate = within(pool_of(400), mean, values - values.mean() + 0.0001, finish=np.sqrt)
    assert estimate.value == approx(0.01)
    assert np.isnan([estimate.low, estimate.high]).all()


@pytest.mark.parametrize(("tickers", "reach"), [(9, 0), (11, 2.2281)])
def test_the_scatter_of_many_tickers_widens_the_interval(tickers, reach):
    # No resample of a constant varies. But 0 to 10 have the variance 11, so their mean has the
    # standard error 1, and t = 2.2281 on ten degrees of freedom.
    estimate = within(pool_of(*[20] * tickers), mean, np.arange(float(tickers)).repeat(20))
    middle = (tickers - 1) / 2
    assert ends(estimate) == approx((middle, middle - reach, middle + reach), abs=1e-4)


@pytest.mark.parametrize(
    ("counts", "speaks"),
    [((6, 2, 2, 2), True), ((6, 2, 2, 3), False), ((20, 2, 2, 2, 2), False)],
    ids=["a quarter with half", "under half of the intervals", "a fifth of the tickers"],
)
def test_whether_the_first_ticker_speaks_for_its_pool(counts, speaks):
    assert represents_pool(pool_of(*counts), np.arange(len(counts)) == 0) == speaks


def test_levelling_brings_each_ticker_to_the_mean_of_all():
    # The tickers' means are 2 and 8, and that of all is 5.
    data, values = pool_of(2, 2), np.array([1.0, 3, 4, 12])
    assert equalize_means(data, values) == approx([2.5, 7.5, 2.5, 7.5])
    assert equalize_means(data, values, reference=np.full(4, 2.0)) == approx([1, 3, 1, 3])


def test_the_few_resamples_of_many_tickers_are_dealt_independently():
    # Each of 16 like tickers is off by ±1, so their mean has the standard deviation 1/4. Left in
    # step, the interval would be ±1. With this many blocks, nothing is expanded.
    draws = np.tile(np.resize([1.0, -1], RESAMPLES_OF_MANY)[:, None], (16, 1, 1))
    each, weights, blocks = np.zeros((16, 1)), np.full(16, 1 / 16), np.full(16, 1e6)
    rng = np.random.default_rng(0)
    limits = _pooled_interval(lambda x: x[..., 0], each, draws, weights, blocks, rng)
    assert limits == approx((-1.96 / 4, 1.96 / 4), abs=0.02)
