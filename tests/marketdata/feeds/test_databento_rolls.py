"""What the screening must be told of Databento's records: their contracts and their books."""

import dataclasses

import pytest

from tests.writers import dbn
from tests.writers.dbn import mbo, metadata, quoted
from tests.writers.stores import ingested, only_session, write
from tickreturns import Store, ingest, market_orders

SECOND = 10**9
MIDNIGHT = dbn.instant("2024-03-13T00:00")
ZONE = {"timezone": "America/Chicago", "quiet": True}


def trades(instrument, bid, seconds):
    """Buys at these seconds from UTC midnight."""
    at = [{"time": MIDNIGHT + second * SECOND, "instrument": instrument} for second in seconds]
    return [quoted("T", "B", bid + 1, 1, bid, bid + 1, **one) for one in at]


def table(symbols, records):
    return dbn.as_csv(metadata("tbbo", symbols) + b"".join(records))


def unscreened(session):
    """As release 2 stored it."""
    account = dataclasses.replace(session.info.account, notices={})
    info = dataclasses.replace(session.info, account=account, flags=(), contracts={})
    return dataclasses.replace(session, info=info)


@pytest.mark.parametrize("files", ["in one", "in order", "reversed"])
@pytest.mark.parametrize(("new", "bid", "breaks"), [(7, 501, [3]), (9, 600, [3]), (8, 600, [])])
def test_no_return_runs_from_one_contract_to_the_next(tmp_path, files, new, bid, breaks):
    old = table({"ES.v.0": 8}, trades(8, 500, [-3, -2, -1]))
    later = table({"ES.v.0": new}, trades(new, bid, [1, 2]))
    parts = [old + later.partition(b"\n")[2]] if files == "in one" else [old, later]
    for number, part in enumerate(parts[::-1] if files == "reversed" else parts):
        ingest(write(tmp_path / f"{number}.csv", part), **ZONE)
    orders = market_orders(only_session())
    assert (orders.shares.sum(), orders.breaks.tolist()) == (5, breaks)
    assert [flag.name for flag in orders.info.flags] == ["contract-roll" for _ in breaks]
    assert not len(market_orders(only_session(), keep_all=True).breaks)
    assert market_orders(unscreened(only_session())).breaks.tolist() == ([3] if bid == 600 else [])


def test_two_symbols_that_swap_their_contracts(tmp_path):
    old = table({"ES.v.0": 7, "ES.v.1": 8}, trades(7, 500, [-2]) + trades(8, 600, [-1]))
    new = table({"ES.v.0": 8, "ES.v.1": 7}, trades(7, 501, [1]) + trades(8, 601, [2]))
    ingest(write(tmp_path / "es.csv", old + new.partition(b"\n")[2]), **ZONE)
    for ticker, bids in (("ES.V.0", [500, 601]), ("ES.V.1", [600, 501])):
        orders = market_orders(only_session(Store(), ticker))
        assert ((orders.bid // dbn.UNIT).tolist(), orders.breaks.tolist()) == (bids, [1])


def test_negative_prices_are_named_and_make_a_break(tmp_path):
    records = trades(7, 5, [1, 2]) + trades(7, -9, [3]) + trades(7, 3, [4])
    session = ingested(tmp_path / "cl.dbn", metadata("tbbo") + b"".join(records))
    assert session.info.account.dropped == {"no price above zero": 1}
    assert market_orders(session).breaks.tolist() == [2]


def test_a_spike_is_a_fact_in_mbo_and_a_fault_in_tbbo(tmp_path):
    book = [mbo("A", "B", 500, 99, 1), mbo("A", "A", 501, 99, 2)]
    for second in range(9):
        at = {"time": dbn.NOON + second * SECOND}
        ask = 900 if second == 4 else 501
        book += [mbo("M", "A", ask, 99, 2, **at), mbo("T", "B", ask, 1, **at)]
    for name in ("book.dbn", "book.mbo.dbn"):
        rebuilt = ingested(tmp_path / name, metadata() + b"".join(book), replace=True)
        assert len(market_orders(rebuilt)) == 9
    assert len(market_orders(unscreened(rebuilt))) == 9
    records = trades(7, 500, range(4)) + trades(7, 900, [4]) + trades(7, 500, range(5, 9))
    given = ingested(
        tmp_path / "x.dbn", metadata("tbbo") + b"".join(records), store=Store(tmp_path)
    )
    assert market_orders(given).dropped == {"spike in the quote": 1}
