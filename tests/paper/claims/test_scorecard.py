import math
from dataclasses import replace

import numpy as np
import pytest

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.beyond import audit, choices
from tickreturns.beyond.answer import answer
from tickreturns.beyond.market_map import market_map
from tickreturns.beyond.regimes import regimes
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.study import study_of
from tickreturns.marketdata.executions.session import Flag
from tickreturns.paper.claims.rules import Rule
from tickreturns.paper.claims.statements import STATEMENTS
from tickreturns.paper.claims.verdicts import judge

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
    assert Rule("x", "x", above=-0.5, below=0.5).verdict(Estimate(0, low, high)) == verdict


@pytest.mark.parametrize(
    ("steps", "outcome"),
    [(6000, "undecided"), (3000, "too little data")],
    ids=["measured", "not"],
)
def test_undecided_is_told_from_too_little_data(steps, outcome):
    claim = judge(study(walk(np.random.default_rng(0).integers(-5, 6, steps))), 5)
    assert (claim.verdict, claim.outcome) == ("too little data", outcome)
    assert (claim.estimate is None) == (outcome == "too little data")


def test_the_papers_value_stands_only_beside_the_same_measure(sim):
    assert {one.number: one.paper for one in tr.scorecard(sim) if one.paper} == {6: 0.29, 8: -0.35}


def test_intervals_without_a_move_do_not_make_jumps():
    rng = np.random.default_rng(0)
    moving = np.repeat(rng.random(1000) < 0.3, 100)
    assert judge(study(walk(moving * rng.choice([-1, 1], len(moving)))), 2).estimate < 0.1


def test_a_grave_flag_withholds_every_verdict(sim):
    (ticks,) = sim.ticks
    flag = Flag("wrong", "Found.", "Caused.", "Mended.", grave=True)
    sessions = (replace(ticks.sessions[0], flags=(flag,)), *ticks.sessions[1:])
    flagged = replace(sim, ticks=(replace(ticks, sessions=sessions),))
    assert judge(sim, 2).verdict == "supported"
    assert (judge(flagged, 2).verdict, judge(flagged, 2).outcome) == ("too little data", "withheld")
    assert "flagged" in answer(flagged, [judge(flagged, 2), judge(flagged, 3)]).headline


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


def test_thin_tickers_are_mapped_in_bins_that_can_be_judged():
    rng = np.random.default_rng(0)
    thin = study(*(walk(rng.integers(-5, 6, 8000), ticker=f"T{n}", spread=n + 1) for n in range(9)))
    places = market_map(regimes(thin, "none")[0])
    assert [len(place.regime.study.tickers) for place in places] == [3, 3, 3]
    assert {place.claims[2].outcome for place in places} == {"supported"}


def test_a_shifted_grid_cuts_the_same_ticks_elsewhere():
    data = study(walk(np.random.default_rng(0).integers(-5, 6, 1060)))
    shifts = choices.by_grid(data, choices.as_chosen(data))
    assert [(shift.label, shift.intervals) for shift in shifts] == [("a start 50 orders later", 10)]
    shifted = study_of([replace(data.ticks[0], skipped=25)], 100, 0)
    first = shifted.intervals.total[0] * shifted.units["XYZ"]
    assert first == pytest.approx(data.ticks[0].returns[25:125].sum())


def test_choices_reread_the_studys_own_store_and_dates(tmp_path):
    store, rng = tr.Store(tmp_path / "other"), np.random.default_rng(0)
    for day in (1, 2):
        store.write(walk(rng.integers(-5, 6, 500), day=day))
    one_day = tr.load("XYZ", dates="2024-04-02", store=store)
    assert {one.intervals for one in choices.by_reading(one_day)} == {5}


def test_choices_show_what_keeping_every_row_does():
    steps = np.random.default_rng(0).choice([-1, 1], 60_000)
    tr.Store().write(walk(steps, ticker="SOUND"))
    steps[5099:5101] = 900, -900  # across the edge of two intervals
    tr.Store().write(walk(steps))

    def both(ticker, **options):
        baseline = choices.as_chosen(data := tr.load(ticker, **options))
        return [one.claims[1].outcome for one in (baseline, choices.by_screening(data, baseline))]

    assert both("SOUND") == ["supported", "supported"]
    assert both("XYZ") == both("XYZ", keep_all=True)[::-1] == ["supported", "undecided"]


def test_a_session_damaged_between_loads_is_not_called_thin_data():
    store = tr.Store()
    store.write(walk(np.random.default_rng(0).integers(-5, 6, 500)))
    loaded = tr.load("XYZ")
    next(store.root.glob("*/*.parquet")).write_bytes(b"PAR1")
    with pytest.raises(tr.TickReturnsError, match="damaged"):
        choices.by_reading(loaded)


def test_the_largest_return_depends_on_the_reading_and_the_growth_falls_short_in_all():
    readings = audit.by_reading(0).values()
    largest = [one["greatest_size"].median for one in readings]
    assert min(largest) < 8 < 10 < max(largest)
    assert max(one["growth"].median for one in readings) < 1.45


def test_the_audit_finds_the_known_agreement_and_the_known_miss():
    findings = {finding.quantity: finding for finding in audit.audit(0)[0]}
    least, greatest = (findings[f"{end} |G| of the 50 largest"] for end in ("least", "greatest"))
    assert least.median == pytest.approx(4.1, abs=0.1)
    assert greatest.median == pytest.approx(11, abs=1)
    assert least.reproduced
    assert not greatest.reproduced
    assert not findings["Δn at the top"].reproduced


@pytest.mark.real_data
def test_aapl_is_too_thin_for_the_tail_claims(store_with):
    claims = tr.scorecard(tr.load("AAPL", store=store_with("AAPL")))
    assert {claims[number - 1].verdict for number in TAIL_CLAIMS} == {"too little data"}
