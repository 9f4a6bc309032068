"""The quote after an MBO trade is that after all the records of its event's stamp."""

import numpy as np
import pytest

from tests.writers.dbn import NOON, UNIT, mbo, metadata
from tests.writers.stores import write
from tickreturns.marketdata.feeds import registry
from tickreturns.marketdata.feeds.common.chunks import Messages
from tickreturns.marketdata.reading import source
from tickreturns.marketdata.reading.days import DAY_NS
from tickreturns.marketdata.reading.job import Job
from tickreturns.marketdata.reading.options import ReadOptions
from tickreturns.orderbook.engine import Engine

BOOK = [
    mbo("A", "B", 99, 9, 1),
    mbo("A", "A", 101, 2, 2),
    mbo("A", "A", 103, 3, 3),
    mbo("A", "A", 108, 4, 4),
]


def sweep(time):
    """Buy 6: take both of the best levels, and rest what is left at 103."""
    during = {"flags": 0, "time": time}
    return [
        mbo("T", "B", 101, 2, **during),
        mbo("F", "A", 101, 2, 2, **during),
        mbo("T", "B", 103, 3, **during),
        mbo("F", "A", 103, 3, 3, **during),
        mbo("A", "B", 50, 1, 1, time=time, event=time - 5, instrument=8),
        mbo("C", "A", 101, 2, 2, **during),
        mbo("C", "A", 103, 3, 3, time=time),
        mbo("A", "B", 103, 1, 5, time=time + 9, event=time),
    ]


def executions(tmp_path, records):
    """The day of the month, the size at the ask, the gap and bid + ask after, for each trade."""
    path = write(tmp_path / "es.dbn", metadata(symbols={"ESH4": 7, "NQH4": 8}) + b"".join(records))
    engine, found = Engine(2), []
    for chunk in registry.load("dbn").read(Job((source.Source(path),), ReadOptions())):
        if isinstance(chunk, Messages):
            for row in engine.apply(chunk.records):
                prices = np.array([row["gap"], row["early"]]) / UNIT
                found.append((chunk.sessions[row["owner"]].date.day, row["ask_size"], *prices))
    return found


@pytest.mark.parametrize("block", [56, 112, 168, 10_000])
@pytest.mark.parametrize("wait", [None, 10, DAY_NS])
def test_wherever_the_batches_end(tmp_path, monkeypatch, block, wait):
    monkeypatch.setattr(source, "BLOCK_BYTES", block)
    later = [mbo("A", "A", 104, 1, 6, time=NOON + 1 + wait)] if wait else []
    assert executions(tmp_path, BOOK + sweep(NOON + 1) + later) == [(2, 2, 2, 103 + 108)] * 2


def test_a_file_that_ends_inside_an_event_gives_no_quote_after(tmp_path):
    assert executions(tmp_path, BOOK + sweep(NOON + 1)[:6]) == [(2, 2, 2, 0)] * 2
