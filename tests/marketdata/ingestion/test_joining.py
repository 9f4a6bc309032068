"""A local day in two files, and tickers that meet others in the store."""

import shutil

import pandas as pd
import pytest

from tests.writers.stores import contents, write
from tests.writers.tapes import apart, filed, stored_orders, tape
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store

CHICAGO = {"timezone": "America/Chicago"}
DAY = tape(20, "2024-05-06 23:59:50+00:00")
EARLY, LATE = DAY[:10], DAY[10:].assign(size=0.5, price=DAY.price[10:] - 0.25 * DAY.side[10:])


@pytest.fixture
def halves(tmp_path):
    paths = [tmp_path / "in" / f"{name}.csv" for name in ("early", "late")]
    for path, table in zip(paths, (EARLY, LATE), strict=True):
        filed(path, table, **CHICAGO)
    return paths


def test_either_order_gives_the_whole_day_and_again_changes_nothing(halves):
    orders, forwards = stored_orders(), contents(Store().root)
    frame = orders.to_frame()
    assert (list(frame.bid), list(frame.shares)) == (list(DAY.bid), [10] * 10 + [0.5] * 10)
    assert (list(orders.info.sources), len(orders.breaks)) == (["early.csv", "late.csv"], 0)
    shutil.rmtree(Store().root)
    report = ingest(halves[::-1], workers=1, quiet=True, **CHICAGO)
    assert (report.stored, report.accounts["ABC"].kept) == (1, 20)
    shutil.rmtree(Store().root)
    for path in halves[::-1]:
        ingest(path, quiet=True, **CHICAGO)
    assert contents(Store().root) == forwards
    for replace in (False, False, True):
        report = ingest(halves, replace=replace, quiet=True, **CHICAGO)
        assert (report.stored, report.unchanged, report.accounts["ABC"].kept) == (0, 1, 20)
        shutil.rmtree(Store().root / ".receipts")
    assert contents(Store().root) == forwards


def test_replacing_one_part_keeps_the_other(halves):
    with pytest.raises(TickReturnsError, match="--replace would discard its 10 stored"):
        filed(halves[0], EARLY[:4], **CHICAGO)
    filed(halves[0], EARLY[:4], replace=True, **CHICAGO)
    assert list(stored_orders().to_frame().shares) == [10] * 4 + [0.5] * 10
    assert ingest(halves[1], quiet=True, **CHICAGO).unchanged == 1


def test_new_hours_apply_to_both_parts_and_lose_no_row(halves):
    options = {"hours": "18:59:55-19:00:05", "quiet": True, **CHICAGO}
    with pytest.raises(TickReturnsError, match="--replace"):
        ingest(halves[1], **options)
    ingest(halves[1], replace=True, **options)
    account = stored_orders().info.account
    assert (account.executions, account.kept, account.market_orders) == (20, 10, 10)
    assert ingest(halves[0], **options).unchanged == 1


def test_giving_the_zone_afterwards_with_replace_loses_nothing(tmp_path):
    paths = [tmp_path / "6.csv", tmp_path / "7.csv"]
    filed(paths[0], EARLY)
    filed(paths[1], pd.concat([LATE, tape(3, "2024-05-07 15:00+00:00")]))
    with pytest.raises(TickReturnsError, match="give both files the same --timezone"):
        ingest(paths[1], quiet=True, **CHICAGO)
    ingest(paths, replace=True, quiet=True, **CHICAGO)
    assert [info.account.kept for info in Store().sessions("ABC")] == [20, 3]


def test_files_of_one_name_are_joined_only_at_utc_midnight(tmp_path):
    filed(tmp_path / "a" / "t.csv", DAY[:5], **CHICAGO)
    with pytest.raises(TickReturnsError, match="with other executions"):
        filed(tmp_path / "b" / "t.csv", DAY[5:10], **CHICAGO)
    filed(tmp_path / "c" / "t.csv", LATE, **CHICAGO)
    assert (len(stored_orders()), len(stored_orders().info.sources)) == (15, 2)


def test_files_that_share_a_trade_are_not_joined(tmp_path):
    filed(tmp_path / "a.csv", DAY[:5])
    with pytest.raises(TickReturnsError, match="with other executions"):
        filed(tmp_path / "b.csv", DAY[4:9])


def test_partners_of_one_name_are_both_recorded(tmp_path):
    trades, quotes = apart(DAY[:5])
    partner = write(tmp_path / "q" / "day.csv", quotes.to_csv(index=False))
    filed(tmp_path / "t" / "day.csv", trades, partner=partner)
    assert list(stored_orders().info.sources) == ["t/day.csv", "q/day.csv"]


def tardis(folder, exchange, day):
    folder.mkdir(exist_ok=True)
    stamp = pd.Timestamp(f"2024-05-0{day} 08:00").value // 1000
    files = {
        "trades": ("id,side,price,amount", stamp + 9, "1,buy,7.5,2"),
        "quotes": ("ask_amount,ask_price,bid_price,bid_amount", stamp, "3,7.5,7.25,3"),
    }
    for content, (header, time, cells) in files.items():
        (folder / f"{exchange}_{content}_2024-05-0{day}_ABC.csv").write_text(
            f"exchange,symbol,timestamp,local_timestamp,{header}\n"
            f"{exchange},ABC,{time},{time},{cells}\n"
        )


def test_two_exchanges_under_one_ticker_are_flagged_while_both_are_there(tmp_path):
    tardis(tmp_path / "in", "spot", 6)
    tardis(tmp_path / "in", "swap", 7)
    report = ingest(tmp_path / "in", quiet=True)
    (flag,) = stored_orders().info.flags
    assert ("spot, swap" in flag.finding, len(report.flagged)) == (True, 2)
    assert Store().activity()["ABC"].flags == (flag,)
    other = Store(tmp_path / "other")
    assert ingest(tmp_path / "in", exchange="swap", store=other, quiet=True).flagged == []
    assert [info.venue for info in other.sessions("ABC")] == ["swap"]
    next(Store().root.rglob("2024-05-07.parquet")).unlink()
    assert stored_orders().info.flags == ()


def test_two_exchanges_on_one_date_are_neither_joined_nor_replaced(tmp_path):
    for exchange in ("spot", "swap"):
        tardis(tmp_path / exchange, exchange, 6)
    ingest(tmp_path / "spot", quiet=True)
    with pytest.raises(TickReturnsError, match=r"of spot rather than swap.*to keep both"):
        ingest(tmp_path / "swap", quiet=True)


def wrds(path, day, **options):
    path.write_text(
        "date,time_m,ex,sym_root,sym_suffix,tr_scond,size,price,tr_corr,nbb,nbo\n"
        f"2024-05-0{day},11:00:00.25,Q,ABCD,K,@,5,7.5,00,7.25,7.5\n"
    )
    ingest(path, quiet=True, **options)


@pytest.mark.parametrize(("first", "stored_as"), [("ABCD.K", "ABCD.K"), (None, "ABCDK")])
def test_a_fifth_letter_keeps_the_spelling_that_the_store_has(tmp_path, first, stored_as):
    wrds(tmp_path / "6.csv", 6, ticker=first)
    wrds(tmp_path / "7.csv", 7, ticker="ABCDK")
    wrds(tmp_path / "8.csv", 8, ticker="ABCD.K")
    assert Store().tickers() == [stored_as]
    for name in ("ABCDK", "abcd.k"):
        assert (len(Store().sessions(name)), stored_orders(name).info.ticker) == (3, stored_as)
