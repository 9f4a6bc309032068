"""ITCH 5.0 frames, written field by field from the layout."""

import struct

SECOND = 10**9
TEN = 36_000 * SECOND
NAME = "01302019.NASDAQ_ITCH50"


def frame(letter, body, time=TEN, locate=1):
    header = struct.pack(">HcHH", 11 + len(body), letter.encode(), locate, 0)
    return header + time.to_bytes(6, "big") + body


def _stock(name):
    return name.encode("latin-1").ljust(8)


def system(code, time):
    return frame("S", code.encode(), time, 0)


def directory(stock, locate=1):
    details = b"QN" + struct.pack(">I", 100) + b"NCZ PNN1N" + bytes(4) + b"N"
    return frame("R", _stock(stock) + details, 0, locate)


def add(ref, side, shares, price, stock="AAPL", attributed=False, **header):
    body = struct.pack(">QcI8sI", ref, side.encode(), shares, _stock(stock), price)
    return frame("F", body + b"MPID", **header) if attributed else frame("A", body, **header)


def execute(ref, shares, match=1, **header):
    return frame("E", struct.pack(">QIQ", ref, shares, match), **header)


def execute_at(ref, shares, price, printable="Y", match=1, **header):
    body = struct.pack(">QIQcI", ref, shares, match, printable.encode(), price)
    return frame("C", body, **header)


def cancel(ref, shares, **header):
    return frame("X", struct.pack(">QI", ref, shares), **header)


def delete(ref, **header):
    return frame("D", struct.pack(">Q", ref), **header)


def replace(old, new, shares, price, **header):
    return frame("U", struct.pack(">QQII", old, new, shares, price), **header)


def hidden(side, shares, price, stock="AAPL", match=1, **header):
    body = struct.pack(">QcI8sIQ", 0, side.encode(), shares, _stock(stock), price, match)
    return frame("P", body, **header)


def cross(shares, price, stock="AAPL", match=1, **header):
    return frame("Q", struct.pack(">Q8sIQc", shares, _stock(stock), price, match, b"O"), **header)


def broken(match, **header):
    return frame("B", struct.pack(">Q", match), **header)


def trading_state(state, stock="AAPL", **header):
    return frame("H", _stock(stock) + state.encode() + b"     ", **header)


def operational_halt(action, stock="AAPL", **header):
    return frame("h", _stock(stock) + b"Q" + action.encode(), **header)


def day(*frames):
    """A whole day around the frames."""
    opening = system("O", 0) + system("Q", 34_200 * SECOND)
    return opening + b"".join(frames) + system("M", 57_600 * SECOND) + system("C", 72_000 * SECOND)


def small_stock(stock="AAPL", locate=1, shares=10):
    """A quote of 99.00 to 101.00 and one buyer."""
    ref = 10 * locate
    return (
        directory(stock, locate)
        + add(ref + 1, "B", 100, 990_000, stock, locate=locate)
        + add(ref + 2, "S", 100, 1_010_000, stock, locate=locate)
        + execute(ref + 2, shares, match=locate, locate=locate)
    )


def from_events(events, stock="AAPL", locate=1):
    """The frames of a flow, using every way that ITCH has to say the same thing."""
    frames = [directory(stock, locate), trading_state("T", stock, time=0, locate=locate)]
    replaced = None
    for number, (event, following) in enumerate(zip(events, [*events[1:], None], strict=True), 1):
        time, kind, ref, shares, price, side = event
        header = {"time": time, "locate": locate}
        if replaced:
            frames.append(replace(replaced, ref, shares, price, **header))
            replaced = None
        elif kind == 1:
            frames.append(add(ref, side, shares, price, stock, number % 7 == 0, **header))
        elif kind == 2:
            frames.append(cancel(ref, shares, **header))
        elif kind == 3 and following and following.replaces(event):
            replaced = ref
        elif kind == 3:
            frames.append(delete(ref, **header))
        elif kind == 4 and number % 5 == 0:
            frames.append(execute_at(ref, shares, price, match=number, **header))
        elif kind == 4:
            frames.append(execute(ref, shares, number, **header))
        elif kind == 5:
            frames.append(hidden("B", shares, price, stock, number, **header))
    return frames
