"""The models' formulas, their fit and their scores, on values worked by hand."""

from dataclasses import replace
from math import exp, log, pi, sqrt
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import tickreturns as tr
from tests.by_hand import having, pool_of
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.model import curves, fit, validation
from tickreturns.paper.model.draws import DRAWS, two_exponentials


def planted(count=60):
    """ΔgΔN = 1, −4, 9 and −16, and the asymmetry is exactly −sgn(x) 0.03 √|x|."""
    return having(
        pool_of(count),
        step=[1, 2, 3, 4],
        number_difference=[1, -2, 3, -4],
        asymmetry=[-0.03, 0.06, -0.09, 0.12],
        weight=[1, 1, 1, 5],
    )


def test_every_fitted_parameter():
    model = tr.fit_model(planted())
    # Half the steps exceed the median 2.5, by 1 on average. So x₀ = 2.5 + 1 · ln ½.
    assert (model.mean_step, model.step_rate, model.step_offset) == approx((2.5, 2.5, 2.5 - log(2)))
    assert (model.number_mean, model.number_std) == approx((-0.5, sqrt(7.25 * 60 / 59)))
    assert (model.weight, model.alpha, model.beta) == approx((2, 0.03, 0.5), rel=1e-3)
    # Only 15 sizes pass the paper's break of 0.1, so it moves to the 21st largest. Of every four
    # sizes, three end by then in an exposure of 0.27, and one beyond it in 0.03.
    assert model.asymmetry_break == approx(0.09)
    assert model.asymmetry_rates == approx((2.5 * 3 / 0.27, 2.5 / 0.03))


def test_the_tail_of_the_step_leaves_out_ties_with_the_median():
    # Two of five exceed the median 1, by 3 on average.
    assert fit._exponential_tail(np.array([0, 1, 1, 3, 5.0])) == approx((3, 1 + 3 * log(0.4)))


@pytest.mark.parametrize(("unit", "knee"), [(1, 20), (0.001, 0.04), (0.003, 0.1)])
def test_the_break_leaves_twenty_on_each_side(unit, knee):
    assert fit._break(np.arange(60, 0, -1) * unit) == approx(knee)


def test_a_fit_takes_fifty_of_the_chosen_intervals():
    data = planted()
    # The first 50 end on steps of 1 and 2: (12 · 10 + 3) / 50.
    assert tr.fit_model(data, among=np.arange(60) < 50).mean_step == approx(2.46)
    assert "there are 49" in tr.fit_model(data, among=np.arange(60) < 49).reason


def test_what_does_not_vary_is_not_fitted():
    for change in {"step": [1]}, {"number_difference": [0]}:
        assert "does not vary" in tr.fit_model(having(planted(), **change)).reason
    for asymmetry in [0, 0, 0, 1], [0.1, -0.1]:
        assert "hardly ever" in tr.fit_model(having(planted(), asymmetry=asymmetry)).reason


def test_a_beta_at_the_end_of_its_range_is_no_measurement():
    models = (replace(tr.Model.published(), beta=x) for x in (0.205, 0.25, 3.95, 3.995))
    assert list(map(fit.beta_at_edge, models)) == [True, False, False, True]


def test_two_exponentials_meet_at_the_break():
    # In units of 2, the rates are 3 up to the break at 1, and 1/2 beyond it.
    found = two_exponentials(np.array([0, 0.5, 1, 3]), (6, 1), 1, 2)
    assert found == approx(np.exp([0, -1.5, -3, -4]))


def test_the_fitted_curves_of_fig_8():
    data = having(planted(), number_difference=[-3, 3])
    model = replace(
        tr.Model.published(), mean_step=2, step_rate=4, step_offset=1, number_mean=-3, number_std=2
    )
    found = curves.ingredients(data, model)
    # Steps are drawn at tenths. The law is 1 up to x₀ = 1 and then falls at the rate 4 / 2.
    assert found.fitted["step"].y[[0, 10, 20]] == approx([1, 1, exp(-2)])
    # ΔN runs from the Gaussian's mean to three standard deviations above it.
    peak = 1 / (2 * sqrt(2 * pi))
    assert found.fitted["number"].y[[0, -1]] == approx([peak, peak * exp(-4.5)])
    # At 0.045, both positive asymmetries lie beyond, and one of the two negative ones.
    assert (found.positive.x[15], found.positive.y[15], found.negative.y[15]) == approx(
        (0.045, 1, 0.5)
    )


def test_fig_10_groups_the_asymmetry_by_the_product():
    model = replace(tr.Model.published(), alpha=0.03, beta=0.5)
    found = curves.conditional_asymmetry(planted(), model)
    assert (*found.data.x, *found.data.y) == approx((-16, -4, 1, 9, 0.12, 0.06, -0.03, -0.09))
    assert found.fitted.y[[0, -1]] == approx([0.12, -0.09])


def fitted_as(monkeypatch, fit_model):
    """Let a model be no more than its draws of G."""
    monkeypatch.setattr(validation, "fit_model", fit_model)
    monkeypatch.setattr(validation, "simulated_totals", lambda model, variant, chance: model)


def test_a_score_is_the_log_chance_of_the_bin_under_a_fit_to_other_dates(monkeypatch):
    # Of ten draws, 4 are under 2, then 3, 2 and 1 are in the next bins, and none is beyond 6.
    draws, fitted_to = np.repeat([2, -2.5, 3.5, -5], [4, 3, 2, 1]), []

    def fit_model(data, among):
        fitted_to.append({date.day for date in data.date[among].tolist()})
        return draws

    fitted_as(monkeypatch, fit_model)
    data = having(pool_of(25, days=8), total=[1.9, -2.1, 3.1, -4.1, 6.1])
    chances = np.exp(tr.held_out_scores(data)["conditional_score"][:5])
    assert chances.tolist() == approx([0.4, 0.3, 0.2, 0.1, 0.5 / DRAWS], rel=1e-4)
    held_out = [set(range(1, 9)) - days for days in fitted_to]
    assert held_out == [{1, 6}, {2, 7}, {3, 8}, {4}, {5}]


def test_the_baseline_finds_the_student_t_of_its_own_quantiles():
    # A t with ν degrees has the variance ν / (ν − 2).
    degrees = validation.DEGREES_OF_FREEDOM[6]
    law = stats.t(degrees, scale=sqrt((degrees - 2) / degrees))
    total = law.ppf((np.arange(20_000) + 0.5) / 20_000)
    expected = 2 * np.diff(law.cdf([0, 2, 3, 4, 6, np.inf]))
    assert validation._student_chances(total) == approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("counts", "groups"),
    [
        ((10, 10, 10), [10, 10, 10]),
        ((4, 6, 10, 9), [10, 19]),  # the last is too thin, and joins the one before
        ((4, 4), [8]),
        ((10, 10, 10, 10, 60), [10, 10, 10, 10, 60]),
        ((10, 10, 10, 10, 10, 50), [20, 20, 60]),  # more than five: a fifth of all in each
    ],
)
def test_tickers_are_fitted_in_groups_of_enough_intervals(counts, groups):
    ticks = [SimpleNamespace(move_rate=place) for place in range(len(counts))]
    data = SimpleNamespace(ticks=ticks, strata=counts, intervals=range(sum(counts)))
    assert [group.sum() for group in validation._alike(data, 10)] == groups


def test_each_date_is_scored_by_the_model_that_has_not_seen_it(monkeypatch):
    # A model gives the lowest bin the chance 1/4 if it was fitted to the first date, else 3/4.
    def fit_model(data, among):
        return np.array([1, 5, 5, 5] if among[0] else [1, 1, 1, 5])

    fitted_as(monkeypatch, fit_model)
    chances = np.exp(tr.held_out_scores(pool_of(100, days=2))["product_score"].to_numpy())
    assert chances == approx(np.repeat([3 / 4, 1 / 4], 100), rel=1e-4)
    assert tr.held_out_scores(pool_of(200)).isna().all(axis=None)


def test_the_models_are_drawn_beside_the_data_where_there_is_a_fit(monkeypatch):
    # With next to no scatter, G = ΔgΔN = 2 · 1.25 in every draw. The data reaches 5.
    monkeypatch.setattr(curves, "TAIL_DRAWS", 100)
    model = replace(
        tr.Model.published(), step_offset=2, step_rate=1e9, number_mean=1.25, number_std=0
    )
    data, none = having(pool_of(2), total=[1, 5]), tr.NoFit("it is thin")
    tail = curves.model_tails(data, model).models["product"]
    assert tail.y.tolist() == (tail.x < 2.5).tolist()
    assert curves.simulated(data, model).product.mean() == approx(2.5)
    assert (curves.model_tails(data, none).models, curves.simulated(data, none)) == ({}, none)


def test_the_worst_miss_counts_returns_beyond_each_edge(monkeypatch):
    # Of 1,000 returns, 100 lie beyond 2 and 40 of those beyond 4. The conditional model has the
    # first count right, but expects only 10 beyond 3 and beyond 4. The independent one expects 30.
    def draws(beyond_4):
        return np.repeat([1, 2.5, 5], [900, 100 - beyond_4, beyond_4])

    by_variant = {"product": draws(90), "independent": draws(30), "conditional": draws(10)}
    monkeypatch.setattr(validation, "fit_model", lambda data, among: None)
    monkeypatch.setattr(validation, "simulated_totals", lambda _, variant, __: by_variant[variant])
    data = having(pool_of(500, days=2), total=draws(40))
    assert validation.worst_miss(data, "independent") is None
    assert STATEMENTS[9].notes(data) == [
        "Beyond 4 standard deviations, the conditional model misses: it expects 10 of the returns "
        "there, and the data has 40.",
        "The independent model comes closer, with 30.",
    ]
