"""Lines of Island ITCH 1 and 2, written from the layout. Prices are in 1/10,000 dollar."""

from decimal import Decimal

TEN = 36_000 * 10**9


class Writer:
    def __init__(self, version):
        self.version = version
        self.name = f"S030802-v{version}.txt"
        self.tick_ns = 10**7 if version == 1 else 10**6
        self._shares = 9 if version == 1 else 6
        self._spare = "ISLD" if version == 1 else ""

    def line(self, letter, body, time=TEN):
        return f"{time // self.tick_ns:{6 + self.version}}{letter}{body}\n"

    def _order(self, ref, side, shares, price, stock):
        text = f"{Decimal(price) / 10_000:20.10f}" if self.version == 1 else f"{price:10}"
        return f"{ref:9}{side}{shares:{self._shares}}{stock:6}{text}"

    def add(self, ref, side, shares, price, stock="AAPL", display="Y", time=TEN):
        return self.line("A", self._order(ref, side, shares, price, stock) + display, time)

    def execute(self, ref, shares, match=1, time=TEN):
        return self.line("E", f"{ref:9}{shares:{self._shares}}{match:9}{self._spare}", time)

    def cancel(self, ref, shares, time=TEN):
        return self.line("X", f"{ref:9}{shares:{self._shares}}", time)

    def hidden(self, side, shares, price, stock="AAPL", match=1, time=TEN):
        body = f"{self._order(0, side, shares, price, stock)}{match:9}{self._spare}"
        return self.line("P", body, time)

    def broken(self, match, time=TEN):
        return self.line("B", f"{match:9}", time)

    def day(self, *lines):
        opening, closing = self.line("S", "S", 25_200 * 10**9), self.line("S", "E", 72_000 * 10**9)
        return opening + "".join(lines) + closing

    def from_events(self, events):
        lines = []
        for number, (time, kind, ref, shares, price, side) in enumerate(events, 1):
            if kind == 1:
                lines.append(self.add(ref, side, shares, price, display="YS"[ref % 2], time=time))
            elif kind in (2, 3):
                lines.append(self.cancel(ref, shares, time))
            elif kind == 4:
                lines.append(self.execute(ref, shares, number, time))
            elif kind == 5:
                lines.append(self.hidden(side, shares, price, match=number, time=time))
        return lines
