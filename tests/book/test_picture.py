"""The curves of the picture to play with. tests/book/site has it in a browser."""

import json
from dataclasses import replace

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from tickreturns.book.text._toy_markets import toy_picture

import tickreturns as tr
from tests.markets import OPEN, study, walk
from tickreturns.book import picture_curves
from tickreturns.book.picture import METADATA_KEY, data_picture

HOUR_NS = 3600 * 10**9


def steps(count, seed=0):
    return np.random.default_rng(seed).integers(-20, 21, count)


def test_a_tail_by_hand():
    # Intervals of two ticks, counted off within each stretch: the 99 is left over.
    returns = [5.0, 0, -2, -3, 99], [1.0, 0, -1, 0, 1, 0, 0, -1, 1, -1]
    tails = picture_curves.tails([list(map(np.array, returns))], [2], 0, however_few=True)
    tail = tails[2].data  # G = 5, -5, 1, -1, 1, -1, 0, whose standard deviation is 3
    assert [tail.share_beyond(level) * 7 for level in (0, 0.25, 0.5, 1.5, 2)] == [6, 6, 2, 2, 0]
    assert tail.line().x.tolist() == [0, 0.125, 0.25]
    assert tail.dots().x == pytest.approx([5 / 3] * 2 + [1 / 3] * 4, abs=1 / 32)
    assert tail.dots().y == pytest.approx(np.arange(1, 7) / 7)


def test_a_shuffle_keeps_blocks_together_and_leaves_the_data_alone():
    stretches = [np.arange(31.0), np.arange(100.0, 130)]
    (ticks,) = picture_curves.shuffled_in_blocks(stretches, 3, 1, np.random.default_rng(0))
    blocks = ticks.reshape(-1, 3)
    assert (np.diff(blocks) == 1).all()
    assert blocks[:, 0].tolist() != sorted(blocks[:, 0]) == [*range(0, 30, 3), *range(100, 130, 3)]
    assert stretches[0].tolist() == list(range(31))


def test_the_toy_markets_look_alike_until_they_are_shuffled():
    curves = toy_picture().curves
    jumps, wide = (market["wholeDay"][100] for market in curves["markets"])
    assert "SIMULATED" in curves["source"]
    assert jumps["gaussian"]["count"] == "27"
    for fat in jumps["data"], wide["data"], jumps["shuffled"][1], wide["shuffled"][30]:
        assert 70 < int(fat["count"]) < 190
    assert int(wide["shuffled"][1]["count"]) < 45


def test_the_output_is_a_still_figure_that_carries_the_studys_own_tail():
    market = study(walk(steps(20_000) * np.repeat([4, 1], [1000, 19_000])))
    data, metadata = DisplayFormatter().format(data_picture(market))
    (curves,) = json.loads(metadata[METADATA_KEY])["markets"]
    assert "image/png" in data
    assert list(curves["wholeDay"]) == ["10", "30", "100"]  # 300 gives too few intervals
    assert int(curves["wholeDay"]["100"]["data"]["count"]) == (market.intervals.size > 3).sum() > 0


def test_the_open_is_the_first_half_hour_of_each_day():
    every_second = np.arange(4001) * 10**9
    days = [walk(steps(4000, day), time=every_second, day=day) for day in (1, 2)]
    (curves,) = data_picture(study(*days, length=10)).curves["markets"]
    assert curves["wholeDay"][10]["returns"] == 2 * 400
    assert curves["afterTheOpen"][10]["returns"] == 2 * (400 - 180)


def test_a_market_that_never_closes_has_no_open():
    all_day = np.linspace(0, 23.9 * HOUR_NS, 4001).astype(int) - OPEN
    day = walk(steps(4000), time=all_day)
    day = replace(day, info=replace(day.info, open_ns=0, close_ns=24 * HOUR_NS))
    (curves,) = data_picture(study(day)).curves["markets"]
    assert curves["wholeDay"]
    assert curves["afterTheOpen"] == {}


def test_a_pool_leaves_out_a_ticker_at_a_length_that_it_cannot_carry():
    pool = study(walk(steps(12_000), ticker="A"), walk(steps(500), ticker="B"))
    by_length = data_picture(pool).curves["markets"][0]["wholeDay"]
    assert (by_length[10]["tickers"], by_length[10]["returns"]) == (2, 1250)
    assert (by_length[100]["tickers"], by_length[100]["returns"]) == (1, 120)


@pytest.mark.parametrize(("ticks", "length"), [([1, 0, 0, 0], 2), (steps(250), 100)])
def test_two_intervals_still_give_a_picture(ticks, length):
    picture = data_picture(study(walk(ticks), length=length))
    assert picture.curves["markets"][0]["wholeDay"][length]["returns"] == 2
    assert METADATA_KEY in DisplayFormatter().format(picture)[1]


def test_shuffled_data_says_so():
    curves = data_picture(tr.shuffle(study(walk(steps(3000))))).curves
    assert curves["warning"]
    assert "SHUFFLED" in curves["source"]
