from dataclasses import replace

import numpy as np
import pytest

from tests.markets import study, walk
from tickreturns import Intervals, Model, NoFit, TickReturnsError, fit_model
from tickreturns.core.statistics.distributions import exceeding
from tickreturns.paper.claims.verdicts import judge

# From a separate implementation with 20 million draws: sd of G, then P(|G| > 2, 3, 4, 6).
REFERENCE = {
    "product": (1.185, [0.0866, 0.0182, 0.00418, 0.00031]),
    "independent": (1.333, [0.125, 0.0301, 0.00707, 0.00049]),
    "conditional": (1.052, [0.0544, 0.00539, 0.00059, 0.00010]),
}
ROUNDING = np.array([5e-4, 5e-5, 5e-6, 5e-6])


def as_intervals(model, variant, size):
    draws, blank = model.draw(variant, size=size, seed=7), np.zeros(size)
    dates = np.datetime64("2024-01-01") + np.arange(size) * 10 // size
    weight = np.full(size, model.weight)
    unused = dict.fromkeys(
        ["ticker", "moves", "net_flow", "largest_with", "largest_against"], blank
    )
    return Intervals(**vars(draws), **unused, date=dates, weight=weight)


def as_study(intervals):
    made = replace(study(walk([1, 2, -1, -1]), length=2), intervals=intervals)
    vars(made)["strata"] = (len(intervals),)
    return made


@pytest.mark.parametrize("variant", REFERENCE)
def test_the_published_models_match_the_reference(variant):
    size, (deviation, chances) = 4_000_000, REFERENCE[variant]
    draws = Model.published().draw(variant, size=size)
    assert draws.total.std() == pytest.approx(deviation, abs=0.003)
    error = np.abs(exceeding(draws.size, np.array([2, 3, 4, 6])) - chances)
    assert (error < 4 * np.sqrt(np.array(chances) / size) + ROUNDING).all()


PLANTED = replace(
    Model.published(),
    mean_step=0.15,
    step_rate=3.0,
    step_offset=0.1,
    number_mean=-1.0,
    number_std=6.0,
    asymmetry_rates=(5.0, 2.5),
    noise_rates=(7.0, 3.0),
    weight=20.0,
    alpha=0.02,
    beta=1.2,
)


def test_the_conditional_fit_recovers_planted_parameters():
    fitted = fit_model(as_intervals(PLANTED, "conditional", 400_000))
    names = "mean_step step_rate step_offset number_mean number_std weight alpha beta noise_rates"
    for name in names.split():
        assert getattr(fitted, name) == pytest.approx(getattr(PLANTED, name), rel=0.04), name


def test_the_two_exponentials_are_recovered():
    fitted = fit_model(as_intervals(PLANTED, "independent", 400_000))
    assert fitted.asymmetry_rates == pytest.approx(PLANTED.asymmetry_rates, rel=0.03)


@pytest.mark.parametrize(
    ("truth", "verdict"), [("conditional", "supported"), ("independent", "not supported")]
)
def test_held_out_scores_favour_the_conditional_model_only_when_it_is_true(truth, verdict):
    intervals = as_intervals(Model.published(), truth, 20_000)
    assert (judge(as_study(intervals), 9).verdict == "supported") == (verdict == "supported")


def test_the_baseline_wins_where_returns_are_a_student_t():
    intervals = as_intervals(Model.published(), "conditional", 20_000)
    heavy = np.random.default_rng(0).standard_t(3.5, len(intervals))
    (baseline,) = judge(as_study(replace(intervals, total=heavy / heavy.std())), 9).context
    assert baseline.verdict == "contradicted"


def test_too_few_intervals_give_a_reason():
    assert "there are 30" in fit_model(as_intervals(PLANTED, "conditional", 30)).reason
    assert isinstance(fit_model(as_intervals(PLANTED, "product", 300)), NoFit)


def test_an_unknown_variant_is_refused():
    with pytest.raises(TickReturnsError, match="product, independent, conditional"):
        PLANTED.draw("best")
