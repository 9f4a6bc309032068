import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import tickreturns as tr
from tests.markets import walk
from tickreturns.book import study_cache
from tickreturns.book.kernel import Kernel
from tickreturns.core import loading
from tickreturns.core.study import once_per_study

STEPS = np.random.default_rng(0).integers(-2, 3, 500)
MEASURED = []


@once_per_study
def measured(study):
    MEASURED.append(study.seed)
    return {"sizes": study.intervals.size, "unit": study.units["ABC"]}


@pytest.fixture
def sharing(monkeypatch):
    monkeypatch.setattr(loading, "cached_reader", study_cache.read_through_cache)
    MEASURED.clear()
    store = tr.Store()
    store.write(walk(STEPS, ticker="ABC"))
    return store


def test_chapters_share_a_study_and_its_results_but_not_their_changes(sharing):
    alone, first = tr.load("ABC", store=sharing), tr.load("ABC")
    first.units["ABC"] = 0
    measured(first).clear()
    second = tr.load("ABC")
    assert second.units == alone.units
    assert measured(second)["unit"] == alone.units["ABC"]
    assert MEASURED == [0]
    assert np.shares_memory(first.ticks[0].returns, second.ticks[0].returns)
    for shared in second.ticks[0].returns, second.intervals.total, measured(second)["sizes"]:
        with pytest.raises(ValueError, match="read-only"):
            shared[0] = 1
    assert second.intervals.to_frame().equals(alone.intervals.to_frame())
    assert tr.scorecard(second) == tr.scorecard(alone)


def test_a_shared_study_follows_the_store_and_the_options(sharing):
    assert len(tr.load("ABC").intervals) == 5
    assert len(tr.load("ABC", interval_length=50).intervals) == 10
    assert tr.load("ABC", keep_all=True).selection.keep_all
    tr.load("ABC")
    sharing.write(walk(STEPS[:300], ticker="ABC"), replace=True)
    assert len(tr.load("ABC").intervals) == 3


def test_a_ranking_is_made_once_and_again_when_the_store_changes(sharing, monkeypatch):
    monkeypatch.setattr(loading, "cached_resolver", study_cache.resolve_through_cache)
    activity, rankings = tr.Store.activity, []
    monkeypatch.setattr(tr.Store, "activity", lambda *args: rankings.append(1) or activity(*args))
    assert tr.load("top:1").tickers == tr.load("top:1").tickers == ("ABC",)
    assert len(rankings) == 1
    sharing.write(walk(np.tile(STEPS, 2), ticker="BUSY"))
    assert tr.load("top:1").tickers == ("BUSY",)
    sharing.write(walk(np.tile(STEPS, 3), ticker="ABC"), replace=True)
    assert tr.load("top:1").tickers == ("ABC",)


def test_only_the_latest_studies_are_shared_and_only_on_request(sharing, monkeypatch):
    seeds = [*range(study_cache.CACHED_STUDIES + 1), 0]
    for seed in seeds:
        measured(tr.load("ABC", seed=seed))
    assert seeds == MEASURED
    monkeypatch.setattr(loading, "cached_reader", None)
    assert tr.load("ABC").intervals.total.flags.writeable


def test_the_kernel_starts_with_the_cache(sharing, tmp_path):
    cell = "import tickreturns as tr; print(tr.load('ABC').intervals.total.flags.writeable)"
    kernel = Kernel(tmp_path, {}, cell_timeout=60)
    try:
        notebook = kernel.run(new_notebook(cells=[new_code_cell(cell)]), {})
    finally:
        kernel.close()
    assert notebook.cells[0].outputs[0].text == "False\n"
