import math

import numpy as np
import pytest

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.claims import audit, choices, controls
from tickreturns.claims.rules import STATEMENTS, Rule
from tickreturns.claims.verdicts import judge
from tickreturns.statistics.results import Estimate

TAIL_CLAIMS = (1, 2, 3, 7, 9)


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        (-0.4, 0.4, "supported"),
        (0.6, 0.9, "contradicted"),
        (-0.9, -0.6, "contradicted"),
        (-0.1, 0.6, "too little data"),
        (-2, 2, "too little data"),  # failing to reject is not support
        (math.nan, math.nan, "too little data"),
    ],
)
def test_a_verdict_needs_the_whole_interval(low, high, verdict):
    assert Rule("x", above=-0.5, below=0.5).verdict(Estimate(0, low, high)) == verdict


@pytest.mark.parametrize("market", controls.TRUTH)
def test_the_scorecard_tells_the_controls_apart(market):
    runs = [controls.control(market, seed=seed) for seed in range(100, 105)]
    for number, truth in controls.TRUTH[market].items():
        assert sum(judge(run, number).verdict == truth for run in runs) >= 4, number


def test_the_stored_calibration_meets_its_target():
    calibration = controls.stored_calibration()
    assert calibration.seeds >= 20
    assert calibration.least_right(controls.STATED_SIZE) >= controls.RELIABLE


def test_the_stored_calibration_is_what_the_code_gives_now():
    calibration, market = controls.stored_calibration(), "persistent"
    size = calibration.sizes[0]
    runs = [controls.control(market, size, seed) for seed in range(calibration.seeds)]
    for number, truth in controls.TRUTH[market].items():
        right = np.mean([judge(run, number).verdict == truth for run in runs])
        assert right == pytest.approx(calibration.outcomes[market][number].right[0]), "recalibrate"


def test_intervals_without_a_return_cannot_support_order_flow_by_themselves():
    rng = np.random.default_rng(0)
    # Half the intervals stand still. In the others, flow and steps agree in sign but not in size.
    direction = rng.choice([-1, 0, 0, 1], (600, 1))
    steps = direction * (np.arange(100) < rng.integers(3, 6, (600, 1)))
    signs = np.where(np.arange(100) < rng.integers(70, 90, (600, 1)), 1, -1) * (direction | 1)
    claim = judge(study(walk(steps.ravel(), side=[*signs.ravel(), 1])), 6)
    assert [check.verdict for check in claim.checks] == ["supported", "contradicted"]


def test_one_date_cannot_judge_the_models():
    one_day = study(walk(np.random.default_rng(0).integers(-5, 6, 30_000)))
    assert "second date" in judge(one_day, 9).checks[0].reason


@pytest.mark.parametrize(
    "steps",
    [[0] * 30_000 + [1] * 100, [1, -1, 1, 0] * 8000 + [1] * 100, [1, 2] * 100 + [1] * 100],
    ids=["still", "periodic", "three intervals"],
)
def test_degenerate_prices_give_verdicts_and_no_nan(steps):
    claims = tr.scorecard(study(walk(steps), walk(steps, day=2)))
    numbers = [x for c in claims for k in c.checks for x in (k.estimate, k.low, k.high)]
    assert len(claims) == len(STATEMENTS)
    assert all(x is None or math.isfinite(x) for x in numbers)


def test_a_daily_pattern_passes_for_memory_until_it_is_removed():
    rng = np.random.default_rng(0)
    scale = np.repeat(np.linspace(300, 100, 13), 1000)[:-1]
    days = [walk(np.round(rng.normal(0, scale)), day=day) for day in range(1, 21)]
    patterned = study(*days)
    assert judge(patterned, 4).verdict == "supported"
    assert judge(choices.without_time_of_day(patterned), 4).verdict == "contradicted"


def test_the_audit_finds_the_known_agreement_and_the_known_miss():
    findings = {finding.quantity: finding for finding in audit.audit(seed=0)[0]}
    least, greatest = (findings[f"{end} |G| of the 50 largest"] for end in ("least", "greatest"))
    assert least.median == pytest.approx(4.1, abs=0.1)
    assert greatest.median == pytest.approx(11, abs=1)
    assert least.given_back
    assert not greatest.given_back
    assert not findings["Δn at the top"].given_back


@pytest.mark.real_data
def test_aapl_is_too_thin_for_the_tail_claims(store_with):
    claims = tr.scorecard(tr.load("AAPL", store=store_with("AAPL")))
    assert {claims[number - 1].verdict for number in TAIL_CLAIMS} == {"too little data"}
