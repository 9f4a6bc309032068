"""The engine's rules in plain Python: a list of orders, searched afresh for every question."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from tickreturns.feeds.common.messages import BUY, SELL, Action
from tickreturns.feeds.kinds import BREAK_MARK, Kind
from tickreturns.orderbook import records


@dataclass
class Order:
    side: int
    price: int
    shares: int


class Twin:
    """One book."""

    def __init__(self):
        self.orders = {}
        self.quote = (0, 0)
        self.halted = False
        self.counts = Counter()
        self.executions = []  # time_ns, price, shares, side, kind, bid, ask

    def levels(self, side):
        shares = defaultdict(int)
        for order in self.orders.values():
            if order.side == side:
                shares[order.price] += order.shares
        return sorted(shares.items(), reverse=side == BUY)

    def best(self, side):
        return next((price for price, _ in self.levels(side)), 0)

    def apply(self, time_ns, order, link, price, shares, book, action, side, kind, mid_event):
        self.counts[records.MESSAGES] += 1
        resting = self.orders.get(order)
        if self.halted and kind == Kind.VISIBLE:
            kind = Kind.HALTED
        if action == Action.TRADE:
            kind = Kind.UNKNOWN_ORDER if order and not resting and kind == Kind.VISIBLE else kind
            self.executions.append((time_ns, price, shares, side, kind, *self.quote))
        if action == Action.INTERRUPT or (action == Action.RESUME and self.halted):
            self.executions.append((time_ns, price, shares, side, BREAK_MARK, *self.quote))
        if action == Action.EXECUTE and shares > 0:
            if resting:
                fill = (price or resting.price, shares, -resting.side, kind)
                away = kind == Kind.VISIBLE and resting.price != self.best(resting.side)
                self.counts[records.AWAY] += away
            else:
                fill = (price, shares, -side, Kind.UNKNOWN_ORDER)
            self.executions.append((time_ns, *fill, *self.quote))

        if action == Action.ADD:
            self._add(order, Order(side, price, shares))
        elif action == Action.CLEAR:
            self.orders.clear()
        elif action in (Action.HALT, Action.RESUME):
            self.halted = action == Action.HALT
        elif action in (Action.NOTHING, Action.TRADE, Action.BREAK, Action.INTERRUPT):
            pass
        elif not resting:
            self.counts[records.UNKNOWN] += 1
        elif action in (Action.DELETE, Action.REPLACE):
            del self.orders[order]
            if action == Action.REPLACE:
                self._add(link, Order(resting.side, price, shares))
        elif shares <= 0:
            self.counts[records.INVALID] += 1
        else:
            self.counts[records.OVERSIZED] += shares > resting.shares
            resting.shares -= shares
            if resting.shares <= 0:
                del self.orders[order]

        if not mid_event:
            was_crossed = self.quote[0] > self.quote[1] > 0
            self.quote = self.best(BUY), self.best(SELL)
            self.counts[records.CROSSED] += self.quote[0] > self.quote[1] > 0 and not was_crossed

    def _add(self, reference, order):
        if order.shares <= 0 or order.price <= 0 or order.side not in (BUY, SELL):
            self.counts[records.INVALID] += 1
        else:
            self.counts[records.REUSED] += reference in self.orders
            self.orders[reference] = order
