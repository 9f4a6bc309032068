import numpy as np
import pytest
from tickreturns.book.text.choices import diffusion_in_a_sentence, draw_diffusion_by_length

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.beyond.diffusion import BLOCKS, diffusion_by_length, measures

TICKS = 60_000


def market(sizes, signs=None, **options):
    if signs is None:
        signs = np.random.default_rng(1).choice([-1, 1], len(sizes))
    return walk(np.round(sizes).astype(int) * signs, **options)


def jumps():
    return market(np.where(np.random.default_rng(2).random(TICKS) < 0.002, 100, 1))


def wide_steps(**options):
    return market(np.repeat(np.random.default_rng(3).choice([2, 2, 2, 8], 200), 300), **options)


def at(curve, length):
    return curve.y[curve.x == length].item()


def test_eight_ticks_by_hand():
    # In pairs the steps give G = 2, 2, -2, 0. So mean G² = 3 against 2 x mean δg² = 2.
    # About their mean of 1/2, m₂ = 11/4 and m₄ = 197/16, so g₂ = 197/121 - 3 = -166/121,
    # and the corrected excess kurtosis is (5 g₂ + 6) x 3/2 = -156/121.
    (ticks,) = study(walk([1, 1, 1, 1, -1, -1, 1, -1]), length=2).ticks
    variance_ratio, kurtosis = measures(ticks, [1, 2], np.ones((1, BLOCKS)))[0]
    assert variance_ratio == pytest.approx([1, 1.5], rel=1e-5)
    assert kurtosis[1] == pytest.approx(-156 / 121, rel=1e-5)


def test_ibm_has_the_values_of_another_implementation(store_with):
    ibm = tr.load("IBM", store=store_with("IBM"))
    diffusion = diffusion_by_length(ibm)
    assert diffusion.kurtosis.x.tolist() == [1, 3, 10, 30, 100, 300]
    assert diffusion.variance_ratio.y == pytest.approx([1, 1.03, 1.2, 1.12, 1.11, 1.2], abs=0.01)
    assert diffusion.kurtosis.y == pytest.approx([16.6, 6.6, 6.4, 2.4, 3.5, 3.9], abs=0.05)
    assert diffusion.shuffled_kurtosis.y == pytest.approx([16.6, 5.4, 1.7, 0.5, 0.1, 0], abs=0.2)
    assert "about as fast" in diffusion_in_a_sentence(ibm).markdown


def test_the_kurtosis_of_jumps_falls_as_one_over_n_and_is_not_called_anomalous():
    rare = study(jumps())
    diffusion = diffusion_by_length(rare)
    for curve in diffusion.kurtosis, diffusion.shuffled_kurtosis:
        assert at(curve, 10) == pytest.approx(at(curve, 1) / 10, rel=0.2)
        assert at(curve, 100) == pytest.approx(at(curve, 1) / 100, rel=0.4)
    assert "The shape of the returns is anomalous" not in diffusion_in_a_sentence(rare).markdown


def test_the_kurtosis_of_lasting_wide_steps_stays_until_they_are_shuffled():
    wide = study(wide_steps())
    diffusion = diffusion_by_length(wide)
    assert at(diffusion.kurtosis, 100) > 3
    assert abs(at(diffusion.shuffled_kurtosis, 100)) < 0.2
    sentence = diffusion_in_a_sentence(wide).markdown
    assert "about as fast" in sentence
    assert "The shape of the returns is anomalous" in sentence


@pytest.mark.parametrize(
    ("repeat", "expected", "words"), [(0.75, 3, "faster"), (0.25, 1 / 3, "more slowly")]
)
def test_correlated_directions_change_the_variance(repeat, expected, words):
    # A direction that repeats with the chance p gives a variance ratio of p / (1 - p).
    signs = np.cumprod(np.where(np.random.default_rng(4).random(TICKS) < repeat, 1, -1))
    correlated = study(market(np.ones(TICKS), signs))
    diffusion = diffusion_by_length(correlated)
    assert at(diffusion.variance_ratio, 100) == pytest.approx(expected, rel=0.15)
    assert at(diffusion.shuffled_variance_ratio, 100) == pytest.approx(1, abs=0.05)
    assert f"spreads {words} than" in diffusion_in_a_sentence(correlated).markdown


def test_a_pool_of_unlike_gaussian_tickers_has_no_heavy_tails():
    narrow, wide = market(np.ones(TICKS), ticker="A"), market(np.full(TICKS, 30), ticker="B")
    assert abs(at(diffusion_by_length(study(narrow, wide)).kurtosis, 100)) < 0.4


def test_a_short_sample_gets_the_longest_length_that_it_can_measure():
    short = study(market(np.ones(2500)))
    assert "over 10 orders" in diffusion_in_a_sentence(short).markdown
    tiny = study(market(np.ones(300)), length=10)
    assert diffusion_in_a_sentence(tiny).markdown.startswith("We cannot tell")
    assert not draw_diffusion_by_length(tiny).figure.numbers
