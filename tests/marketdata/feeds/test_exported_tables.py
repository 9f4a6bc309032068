"""Tables as other programs export them: other spellings, lost digits, offsets and folders."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from tests.marketdata.feeds.text_files import SECOND, flags, ingested, read, write
from tests.writers.tapes import flags_of, stored_orders, tape
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.feeds.tables.sessions import FLOAT32
from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store

TEN = 1709632800  # 2024-03-05 10:00 UTC


def trades_at(*times):
    return {"t.csv": ["time,symbol,price,bid,ask", *(f"{time},X,5,4,5" for time in times)]}


@pytest.mark.parametrize(("share", "expected"), [(0.6, ["locked-quotes"]), (0.4, [])])
def test_mostly_locked_quotes_are_flagged(share, expected):
    table = tape(100)
    table.loc[table.index < 100 * share, ["bid", "ask"]] = table.price
    assert list(flags_of(table)) == expected


@pytest.mark.parametrize("digits", [None, "%.6f", "%.10g"])
def test_prices_that_were_32_bit_floats_are_restored(tmp_path, digits):
    table = tape(50)
    prices = table[["price", "bid", "ask"]] / 100 + 100
    widened = table.assign(**prices.astype("float32").astype("float64"))
    sound = {"t.csv": table.assign(**prices).to_csv(float_format="%.2f")}
    files = {"t.csv": widened.to_csv(float_format=digits)}
    assert read(tmp_path, files) == read(tmp_path, sound)
    assert FLOAT32 in ingested(tmp_path, files)[0].notes[0]


@pytest.mark.parametrize(
    "prices",
    [("110.515625", "110.5234375"), ("1.08345", "1.08346"), ("0.00001234", "0.00001235")],
    ids=["a bond", "a currency", "a coin"],
)
def test_true_prices_with_many_decimals_stay(tmp_path, prices):
    bid, ask = prices
    (trade,) = read(
        tmp_path, {"t.csv": ["time,symbol,price,bid,ask", f"{TEN},X,{ask},{bid},{ask}"]}
    )
    assert (float(trade.bid), float(trade.ask)) == (float(bid), float(ask))


def test_an_offset_is_flagged_where_utc_drops_trades(tmp_path):
    files = trades_at(*(f"2024-03-05 {hour}:00:00-05:00" for hour in (10, 12, 15)))
    assert not flags(tmp_path, files)
    flag = flags(tmp_path, files, hours="09:30-16:00")["ignored-offset"]
    assert "-05:00, but it is read in UTC, so --hours drops 2 of its trades." in flag.finding
    assert "--timezone" in flag.remedy
    for zone in ("America/New_York", "UTC"):
        assert not flags(tmp_path, files, hours="09:30-16:00", timezone=zone)


@pytest.mark.parametrize(
    "lines",
    [
        trades_at("2024-03-05T10:00:00+1100")["t.csv"],
        ["time,GMT Offset,symbol,price,bid,ask", "2024-03-04T23:00:00Z,+11,X,5,4,5"],
        ["time,utc_offset,symbol,price,bid,ask", f"{TEN - 11 * 3600},11.0,X,5,4,5"],
    ],
)
def test_an_offset_is_flagged_where_utc_cuts_a_day_even_between_files(tmp_path, lines):
    finding = flags(tmp_path, {"t.csv": lines})["ignored-offset"].finding
    assert "+11:00" in finding
    assert "1 of its trades get another date" in finding
    (trade,) = read(tmp_path, {"t.csv": lines}, timezone="Australia/Sydney")
    assert (trade.date, trade.time_ns) == ("2024-03-05", 10 * 3600 * SECOND)


@pytest.mark.parametrize("hours", [-5, 13, 5.5])
def test_a_column_typed_with_a_fixed_offset_keeps_it(hours):
    table = tape(3)
    zoned = table.time.dt.tz_localize(dt.timezone(dt.timedelta(hours=hours)))
    assert not flags_of(table.assign(time=zoned), hours="10:00-10:01")
    assert stored_orders().time_ns[0] == 10 * 3600 * SECOND + 7_000_000


@pytest.mark.parametrize(
    ("folders", "columns"),
    [
        ("symbol={}/date=2024-03-05", {}),
        ("year=2024/month=3/day=5/instrument_id={}", {}),
        ("ticker={}/instrument=stock/dt=20240305", {}),
        ("wkn={}/tag=2024-03-05", {"symbol": "wkn", "date": "tag"}),
    ],
)
def test_partition_folders_give_the_symbol_and_date(tmp_path, folders, columns):
    for symbol in ("AAA", "B%2FB"):
        for hour in (10, 11):  # the two symbols' files are equal byte for byte
            lines = ["time,price,bid,ask", f"{hour}:00:00,5,4,5"]
            write(tmp_path / "in" / folders.format(symbol) / f"hour={hour}", {"part-0.csv": lines})
    ingest(tmp_path / "in", ticker="AAA", columns=columns, quiet=True)
    assert Store().tickers() == ["AAA"]
    ingest(tmp_path / "in", columns=columns, workers=1, quiet=True)
    for ticker in ("AAA", "B/B"):
        (info,) = Store().sessions(ticker)
        assert (str(info.date), info.account.kept) == ("2024-03-05", 2)


def recorded(sides, prices, book="bid0,ask0,bid1,ask1"):
    trades = zip(range(1, 9), prices, sides, strict=False)
    return {
        "trades_X.csv": ["ts,price,side", *(f"{TEN + at},{p},{side}" for at, p, side in trades)],
        "orderbook_X.csv": [f"ts,{book}", f"{TEN},4,6,3,7"],
    }


@pytest.mark.parametrize(
    "book", ["bid0,ask0,bid1,ask1", "bid_price_1,ask_price_1,bid_price_2,ask_price_2"]
)
@pytest.mark.parametrize("sides", [(True, False, True, False), (False, True, False, True)])
def test_the_quotes_show_whether_true_is_the_buyer(tmp_path, sides, book):
    trades = read(tmp_path, recorded(sides, (6, 4, 6, 5), book), ticker="X")
    assert [trade.side for trade in trades] == [1, -1, 1, -1]  # the last is at the mid-quote
    assert {(trade.bid, trade.ask) for trade in trades} == {(4, 6)}


def test_where_the_quotes_do_not_show_it_the_message_asks(tmp_path):
    files = recorded((True, False, True, False), (6, 6, 4, 4))
    with pytest.raises(TickReturnsError, match=r"which is the buyer.*buyer_maker=NAME"):
        read(tmp_path, files, ticker="X")
    trades = read(tmp_path, files, ticker="X", columns={"buyer_maker": "side"})
    assert [trade.side for trade in trades] == [-1, 1, -1, 1]


def test_unknown_quote_columns_are_not_only_taken_for_a_price(tmp_path):
    files = {"q.parquet": pd.DataFrame({"time": [TEN], "geld": [4], "brief": [5]}).to_parquet()}
    with pytest.raises(TickReturnsError, match="bid=NAME,ask=NAME"):
        read(tmp_path, files, ticker="X")


def sized(*sizes):
    rows = (f"{TEN + at},X,5,{size},4,6" for at, size in enumerate(sizes))
    return {"t.csv": ["time,symbol,price,amount,bid,ask", *rows]}


def test_the_sign_of_the_size_is_the_side(tmp_path):
    trades = read(tmp_path, sized(0.5, -2, -0.25))
    assert [(trade.side, trade.shares) for trade in trades] == [(1, 0.5), (-1, 2), (-1, 0.25)]


def test_a_rare_negative_size_is_a_side_only_if_the_reader_says_so(tmp_path):
    files = sized(*[1] * 20, -1)
    with pytest.raises(TickReturnsError, match=r"line 22.*negative.*--columns side=NAME"):
        read(tmp_path, files)
    assert [x.side for x in read(tmp_path, files, columns={"side": "amount"})] == [1] * 20 + [-1]


@pytest.mark.parametrize("following", ["00:00:01", "09:00:00"])
def test_a_night_session_under_the_next_date_is_not_to_be_sorted(tmp_path, following):
    with pytest.raises(TickReturnsError, match=r"line 3.*night session.*midnight") as refusal:
        read(tmp_path, trades_at("2024-03-05 23:00:00", f"2024-03-05 {following}"))
    assert "sort the rows" not in str(refusal.value)


@pytest.mark.parametrize("units", [(10**3, 10**6), (10**6, 10**3), (1, 10**9)])
def test_the_unit_of_the_stamps_may_change(tmp_path, units):
    files = trades_at(*((TEN + at) * unit for at, unit in enumerate(np.repeat(units, 2).tolist())))
    assert [x.time_ns / SECOND for x in read(tmp_path, files)] == [36000, 36001, 36002, 36003]
    with pytest.raises(TickReturnsError, match="line 3"):
        read(tmp_path, trades_at(TEN * units[0], 12345))


def with_quotes_after(count=200):
    """A tape whose every order clears its price, and the same with the quote after each."""
    rng = np.random.default_rng(0)
    table = tape(count)
    rises, falls = (table.side == 1).cumsum(), (table.side == -1).cumsum()
    refills = rng.integers(0, 2, count)  # new limit orders, which narrow the spread again
    after = table.assign(ask=5010 + rises - falls + refills, bid=5000 + rises - falls - refills)
    before = after.assign(ask=after.ask - (table.side == 1), bid=after.bid + (table.side == -1))
    price = before.ask.where(table.side == 1, before.bid)
    return before.assign(price=price), after.assign(price=price)


def test_a_row_with_the_quote_after_its_trade_is_flagged():
    before, after = with_quotes_after()
    assert not flags_of(before)
    assert list(flags_of(after, replace=True)) == ["quote-after"]


@pytest.mark.parametrize("maker_side", [False, True])
def test_the_option_restores_the_quote_before_each_trade(tmp_path, monkeypatch, maker_side):
    monkeypatch.setattr("tickreturns.marketdata.reading.source.BLOCK_BYTES", 500)
    monkeypatch.setattr("tickreturns.marketdata.feeds.tables.ordering._SESSION_ROWS", 2)
    before, after = with_quotes_after()
    given = after.assign(side=-after.side) if maker_side else after
    mended = read(tmp_path, {"t.csv": given.to_csv()}, quote_after=True, maker_side=maker_side)
    assert mended == read(tmp_path, {"t.csv": before.to_csv()})


def test_without_a_side_the_row_above_gives_the_quote(tmp_path):
    rows = ["9,4,8", "8,4,9", "5,3,9", "6,3,9"]  # unknown, at the old ask, inside, at the middle
    lines = ["time,symbol,price,bid,ask", *(f"{TEN + at},X,{row}" for at, row in enumerate(rows))]
    trades = read(tmp_path, {"t.csv": lines}, quote_after=True)
    assert [(trade.bid, trade.ask) for trade in trades] == [(0, 0), (4, 8), (4, 9), (3, 9)]


def test_the_option_is_refused_for_quotes_with_their_own_rows(tmp_path):
    with pytest.raises(TickReturnsError, match="rows of their own"):
        read(tmp_path, recorded(["buy"], [6]), ticker="X", quote_after=True)
