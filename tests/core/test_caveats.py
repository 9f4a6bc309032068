"""Flagged, simulated and shuffled data say so on every printed result."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest

import tickreturns as tr
from tests.markets import study, walk
from tickreturns.core.study import subsample
from tickreturns.marketdata import SIMULATED

LABELS = "SIMULATED DATA", "FLAGGED DATA", "SHUFFLED: plain"
RESULTS = {
    "study": lambda data: data,
    "intervals": lambda data: data.intervals,
    "subsample": lambda data: subsample(data, lambda ticks: np.arange(500)),
    "summarize": tr.summarize,
    "causes": tr.causes,
    "a cause": lambda data: tr.causes(data).variance,
    "time_of_day": tr.time_of_day,
    "long_memory": tr.long_memory,
    "an exponent": lambda data: tr.long_memory(data).within_days,
    "fit_model": tr.fit_model,
    "fit_model of intervals": lambda data: tr.fit_model(intervals=data.intervals),
    "impact": tr.impact,
    "scorecard": tr.scorecard,
    "a claim": lambda data: tr.scorecard(data)[2],
    "estimate": lambda data: tr.estimate(data, len),
    "table": lambda data: tr.table(data, quiet=True).loc[0, "note"],
    "figure_data": lambda data: tr.figure_data(data, 2).select_dtypes("number"),
    "held_out_scores": lambda data: tr.held_out_scores(data).describe(),
    "held_out_errors": lambda data: tr.held_out_errors(data, "spread"),
}


def made_up(**info):
    steps = np.random.default_rng(0).normal(0, 3, (2, 3000)).round()
    sessions = walk(steps[0], day=1), walk(steps[1], day=2)
    return study(*(replace(day, info=replace(day.info, **info)) for day in sessions))


@pytest.fixture(scope="module")
def ordinary():
    return made_up()


@pytest.fixture(scope="module")
def with_caveats():
    return tr.shuffle(
        made_up(format=SIMULATED, flags=(tr.Flag("odd", "it looks odd", "a test", "none"),))
    )


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_each_caveat_once_and_only_if_it_applies(name, ordinary, with_caveats):
    result = RESULTS[name](with_caveats)
    for text in (str(result), getattr(result, "_repr_html_", result.__str__)()):
        assert [text.count(label) for label in LABELS] == [1, 1, 1]
    assert not any(label in str(RESULTS[name](ordinary)) for label in LABELS)


def test_the_shuffled_intervals_of_ordinary_data_are_labelled(ordinary):
    assert repr(ordinary.shuffled).startswith("Intervals: 60 [SHUFFLED: plain]\n")


def test_labels_survive_a_pickle_and_are_no_part_of_the_numbers(with_caveats):
    summary = tr.summarize(with_caveats)
    assert repr(pickle.loads(pickle.dumps(summary))) == repr(summary)
    assert vars(summary) == asdict(summary)
    assert summary == tr.Summary(**vars(summary))
