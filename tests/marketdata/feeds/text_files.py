"""Made-up files of every text format, and what the store holds after reading them."""

import tempfile
from decimal import Decimal
from typing import NamedTuple

from tickreturns.marketdata.ingestion import ingest
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind

SECOND = 10**9
MESSAGES = "XYZ_2012-06-21_34200000_34260000_message_1.csv"
ORDERBOOK = "XYZ_2012-06-21_34200000_34260000_orderbook_1.csv"
LEAN_TRADES = "20131007_xyz_Trade_Tick.csv"
LEAN_QUOTES = "20131007_xyz_Quote_Tick.csv"
BOOK_TICKER = (
    "update_id,best_bid_price,best_bid_qty,best_ask_price,best_ask_qty,transaction_time,event_time"
)
MBO_HEADER = (
    "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,price,size,order_id,flags,symbol"
)


class Execution(NamedTuple):
    ticker: str
    date: str
    time_ns: int
    price: Decimal
    shares: Decimal
    side: int
    bid: Decimal
    ask: Decimal
    kind: Kind


def write(folder, files):
    """Save {name: bytes, text or lines} into a folder, and give the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def executions(store):
    found = []
    for ticker in store.tickers():
        for info in store.sessions(ticker):
            s = store.read(ticker, info.date)
            for row in range(len(s.time_ns)):
                price, bid, ask = (
                    Decimal(int(column[row])).scaleb(-info.price_decimals)
                    for column in (s.price, s.bid, s.ask)
                )
                shares = Decimal(int(s.shares[row])).scaleb(-info.size_decimals)
                time_ns, side, kind = int(s.time_ns[row]), int(s.side[row]), Kind(s.kind[row])
                found.append(
                    Execution(ticker, str(info.date), time_ns, price, shares, side, bid, ask, kind)
                )
    return found


def ingested(tmp_path, files, **options):
    """Ingest files into a fresh store, and give the report and the store."""
    folder = tmp_path / tempfile.mkdtemp(dir=tmp_path)
    store = Store(folder / "store")
    return ingest(write(folder / "mes données", files), store=store, quiet=True, **options), store


def read(tmp_path, files, **options):
    return executions(ingested(tmp_path, files, **options)[1])


def flags(tmp_path, files, **options):
    """The flags that ingesting the files leaves on any session, by name."""
    store = ingested(tmp_path, files, **options)[1]
    sessions = (info for ticker in store.tickers() for info in store.sessions(ticker))
    return {flag.name: flag for info in sessions for flag in info.flags}


def _mbo_lines():
    events = [
        ("A", "B", 0, 5, 1, 128),
        ("A", "A", 1, 7, 2, 128),
        ("T", "B", 1, 7, 9, 0),
        ("F", "A", 1, 7, 2, 0),
        ("C", "A", 1, 7, 2, 128),
        ("C", "B", 0, 5, 1, 128),
    ]
    for i in range(4):
        for step, (action, side, tick, size, order, flags) in enumerate(events):
            time = 1709632800123456789 + i * SECOND + step
            price = 4800_250_000_000 + (i + tick) * 250_000_000
            header = f"{time + 77},{time},160,1,5"
            yield f"{header},{action},{side},{price},{size},{10 * i + order},{flags},XYZ4"


_ROWS = range(14)
_TEN = 1709632800 * 10**6  # 2024-03-05 10:00 UTC
_THREE = _TEN * 1000 + 5 * 3600 * SECOND  # ten in New York
_SHUFFLED = [row for i in range(7) for row in (i, i + 7)]
SAMPLES = {
    "lobster": {
        MESSAGES: [
            f"{34200 + i}.00426064,4,{70 + i},{1100 + i},{5850000 + i * 100},{(-1) ** i}"
            for i in _ROWS
        ],
        ORDERBOOK: [f"{5850100 + i * 100},200,{5850100 + i * 100},{1200 + i}" for i in _ROWS],
    },
    "lean": {
        LEAN_TRADES: [
            f"{36000000 + i * 10},{1820000 + i * 100},{100 + i},N,20000020,0" for i in _ROWS
        ],
        LEAN_QUOTES: [
            line
            for i in _ROWS
            for line in (
                f"{35999995 + i * 10},{1819900 + i * 100},100,0,0,N,1,0",
                f"{35999995 + i * 10},1709632800500000,0,{1820000 + i * 100},100,N,1,0",
            )
        ],
    },
    "one table": {
        "ticks.csv": ["time,symbol,price,size,side,bid,ask"]
        + [
            f"2024-03-15 10:00:{i:02}.25,XYZ,{1200.5 + i},{1000 + i},buy,{1200.25 + i},{1200.5 + i}"
            for i in _ROWS
        ]
    },
    "taq": {
        "ctm.csv": ["DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR"]
        + [f"20240315,9:45:{i:02}.000000002,N,XYZ,,@ F,{100 + i},{34.5 + i},00" for i in _ROWS],
        "nbbo.csv": ["DATE,TIME_M,SYM_ROOT,SYM_SUFFIX,BEST_BID,BEST_ASK"]
        + [f"20240315,9:45:{i:02}.000000001,XYZ,,{34.25 + i},{34.5 + i}" for i in _ROWS],
    },
    "tardis": {
        "venue_trades_2024-03-05.csv": [
            "exchange,symbol,timestamp,local_timestamp,id,side,price,amount"
        ]
        + [
            f"venue,XYZ/USD,{_TEN + 2 + i * 10},{_TEN + 999},{i},sell,{0.25 + i},0.00{i + 1}"
            for i in _ROWS
        ],
        "venue_quotes_2024-03-05.csv": [
            "exchange,symbol,timestamp,local_timestamp,ask_amount,ask_price,bid_price,bid_amount"
        ]
        + [
            f"venue,XYZ/USD,{_TEN + 1 + i * 10},{_TEN + 999},1.5,{0.5 + i},{0.25 + i},2"
            for i in _ROWS
        ],
    },
    "monthly taq": {
        "ct.csv": ["SYMBOL,DATE,TIME,PRICE,SIZE,CORR,COND,EX"]
        + [f"XYZ,20020415,9:45:{3 * i + 2:02},{34.5 + i},{100 + i},0,,N" for i in _ROWS],
        "cq.csv": ["SYMBOL,DATE,TIME,BID,OFR,MODE,EX"]
        + [
            f"XYZ,20020415,9:45:{3 * i + far:02},{34.25 + i - far},{34.5 + i + far},12,{exchange}"
            for i in _ROWS
            for far, exchange in enumerate("NP")
        ],
    },
    "nyse": {  # with commas for its bars, as the other samples have
        "EQY_US_ALL_TRADE_20240315": [
            "Time,Exchange,Symbol,Sale Condition,Trade Volume,Trade Price"
            ",Trade Correction Indicator,Sequence Number",
            *(f"0945{i:02}000000002,N,XYZ B, F  ,{100 + i},{34.5 + i},00,{i}" for i in _ROWS),
            "END,20240315,14,,,,,",
        ],
        "SPLITS_US_ALL_BBO_X_20240315": [
            "Time,Exchange,Symbol,Bid_Price,Offer_Price,Quote_Condition,Sequence_Number",
            *(f"0945{i:02}000000001,N,XYZ B,{34.25 + i},{34.5 + i},R,{i}" for i in _ROWS),
            "END,20240315,14,,,,",
        ],
    },
    "polygon": {
        "trades.csv": ["ticker,conditions,correction,exchange,price,sip_timestamp,size,tape"]
        + [f"XYZ,14,0,11,{34.5 + i},{_THREE + i * SECOND + 2},{100 + i},1" for i in _ROWS],
        "quotes.csv": ["ticker,ask_price,bid_price,conditions,sip_timestamp,tape"]
        + [f"XYZ,{34.5 + i},{34.25 + i},1,{_THREE + i * SECOND + 1},1" for i in _ROWS],
    },
    "binance": {
        "XYZUSDT-trades-2024-03-05.csv": ["id,price,qty,quote_qty,time,is_buyer_maker"]
        + [f"{i},{34.5 + i},0.5,17,{_TEN // 1000 + 10 * i + 2},false" for i in _ROWS],
        "XYZUSDT-bookTicker-2024-03-05.csv": [BOOK_TICKER]
        + [f"{i},{34.25 + i},2,{34.5 + i},3,{_TEN // 1000 + 10 * i + 1},9" for i in _SHUFFLED],
    },
    "mixed": {
        "tas.csv": ["#RIC,Date-Time,Type,Price,Volume,Bid Price,Ask Price,Ask Size"]
        + [
            f"XYZ,2024-03-15T14:00:{i:02}.5Z,{row}"
            for i in _ROWS
            for row in (f"Quote,,,{34.25 + i},{34.5 + i},7", f"Trade,{34.5 + i},{100 + i},,,")
        ]
    },
    "databento": {"xyz.mbo.csv": [MBO_HEADER, *_mbo_lines()]},
}
