"""DBN files, encoded by Databento's own library."""

import datetime as dt
import io
from types import SimpleNamespace

import databento_dbn as dbn
import pandas as pd

UNIT = 10**9
LAST = 128
GLOBEX, NASDAQ, ICE, ICE_OFF_MARKET, US_MINI = 1, 2, 57, 84, 95


def instant(text):
    return int(dt.datetime.fromisoformat(text + "+00:00").timestamp()) * 10**9


NOON = instant("2024-01-02T12:00")


def metadata(schema="mbo", symbols=None, version=3):
    """symbols maps a name to its instrument number."""
    symbols = {"ESH4": 7} if symbols is None else symbols
    dates = {"start_date": dt.date(2024, 1, 1), "end_date": dt.date(2025, 1, 1)}
    mappings = [
        SimpleNamespace(raw_symbol=name, intervals=[SimpleNamespace(symbol=str(number), **dates)])
        for name, number in symbols.items()
    ]
    return dbn.Metadata(
        dataset="TEST",
        start=NOON,
        stype_in=dbn.SType.RAW_SYMBOL,
        stype_out=dbn.SType.INSTRUMENT_ID,
        schema=schema and dbn.Schema(schema),
        symbols=list(symbols),
        mappings=mappings,
        version=version,
    ).encode()


def _common(action, side, price, size, time=NOON, event=None, instrument=7, publisher=GLOBEX):
    return {
        "publisher_id": publisher,
        "instrument_id": instrument,
        "ts_event": event or time,
        "ts_recv": time,
        "price": price * UNIT,
        "size": size,
        "action": dbn.Action(action),
        "side": dbn.Side(side),
    }


def mbo(action, side, price, size, order=0, flags=LAST, **more):
    fields = _common(action, side, price, size, **more)
    return bytes(dbn.MBOMsg(order_id=order, flags=flags, **fields))


def quoted(action, side, price, size, bid, ask, schema="tbbo", sizes=(0, 0), **more):
    bid, ask = (dbn.UNDEF_PRICE if one is None else one * UNIT for one in (bid, ask))
    fields = _common(action, side, price, size, **more)
    best = {"bid_px": bid, "ask_px": ask, "bid_sz": sizes[0], "ask_sz": sizes[1]}
    if schema in ("tcbbo", "cmbp-1"):
        level = dbn.ConsolidatedBidAskPair(**best)
        return bytes(
            dbn.CMBP1Msg(dbn.RType.from_schema(dbn.Schema(schema)), levels=level, **fields)
        )
    level = dbn.BidAskPair(**best)
    if schema == "mbp-10":
        deeper = dbn.BidAskPair(bid_px=1, ask_px=999 * UNIT)
        return bytes(dbn.MBP10Msg(depth=0, levels=[level, *[deeper] * 9], **fields))
    return bytes(dbn.MBP1Msg(depth=0, levels=level, **fields))


def status(trading, time, instrument=7):
    state = dbn.TriState.YES if trading else dbn.TriState.NO
    return bytes(dbn.StatusMsg(GLOBEX, instrument, time, time, is_trading=state))


def as_csv(content, pretty=True):
    text = io.BytesIO()
    options = dict.fromkeys(["pretty_px", "pretty_ts", "map_symbols"], pretty)
    transcoder = dbn.Transcoder(text, dbn.Encoding.CSV, dbn.Compression.NONE, **options)
    transcoder.write(content)
    transcoder.flush()
    return text.getvalue()


def as_frame(content):
    """A DataFrame with the index and the types that Databento's client gives."""
    types = {"publisher_id": "uint16", "size": "uint32", "flags": "uint8", "order_id": "uint64"}
    frame = pd.read_csv(io.BytesIO(as_csv(content)), dtype=types)
    for name in frame.columns.intersection(["ts_recv", "ts_event"]):
        frame[name] = pd.to_datetime(frame[name], utc=True)
    return frame.set_index(frame.columns[0])


SAVED_AS = {"dbn": bytes, "csv": as_csv, "parquet": lambda content: as_frame(content).to_parquet()}


def mapping(instrument, symbol):
    raw = dbn.SType.RAW_SYMBOL
    return bytes(dbn.SymbolMappingMsg(0, instrument, NOON, raw, symbol, raw, symbol, NOON, NOON))


def from_events(events):
    records = []
    for time, kind, ref, shares, price, side in events:
        resting, aggressor = "BA" if side == "B" else "AB"
        common = {"price": price, "size": shares, "order": ref, "time": NOON + time // 10}
        if kind == 4:
            records.append(mbo("T", aggressor, flags=0, **common))
            records.append(mbo("F", resting, flags=0, **common))
        records.append(mbo(*{1: ("A", resting), 5: ("T", "N")}.get(kind, ("C", resting)), **common))
    return records
