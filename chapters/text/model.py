"""The model."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from tickreturns.beyond.regimes import width_share
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, compare, join, say, why_not
from tickreturns.core.intervals import Intervals, cut, starts
from tickreturns.core.orders import MarketOrders
from tickreturns.core.statistics import ranks
from tickreturns.core.statistics.ranks import DiffusionCheck
from tickreturns.core.statistics.results import Curve, NoFit
from tickreturns.core.study import Study, locate
from tickreturns.core.ticks import Floats, tick_returns
from tickreturns.marketdata import SIMULATED, Account, SessionInfo
from tickreturns.orderbook.messages import BUY, SELL, Action, message, messages
from tickreturns.paper.figures.chart import (
    BLACK,
    BLUE,
    ORANGE,
    RED,
    Chart,
    Panel,
    Source,
    source_of,
)

Levels = list[tuple[int, int]]  # price in cents and shares, best first


@dataclass(frozen=True)
class BookState:
    bids: Levels
    asks: Levels

    @property
    def mid(self) -> float:
        return (self.bids[0][0] + self.asks[0][0]) / 200


@dataclass(frozen=True)
class BookWalk:
    before: BookState
    after: BookState
    fills: Levels

    @property
    def tick_return(self) -> float:
        return float(np.log(self.after.mid / self.before.mid))


@dataclass(frozen=True)
class OneInterval:
    ticker: str
    date: dt.date
    path: Floats  # the return so far, before each order and after the last
    largest_at: int
    total: float
    step: float
    moves: int
    number_difference: int
    product: float
    error_term: float

    @property
    def largest(self) -> float:
        """The size of the largest step in the direction of the return."""
        return float(abs(np.diff(self.path)[self.largest_at]))


class Page(Chapter):
    def order_book(self) -> Chart:
        return draw_book_walk(_made_up_walk())

    def executions(self) -> Text:
        walk = _made_up_walk()
        return say(
            "The order is filled in two *executions*: {fills}. The mid-quote goes from "
            "{w.before.mid:.3f} to {w.after.mid:.3f} dollars, a return of {w.tick_return:.2%}.",
            fills=join(f"{shares} shares at ${cents / 100:.2f}" for cents, shares in walk.fills),
            w=walk,
        )

    def eight_ticks(self) -> Text:
        small = interval_of([1, 0, 1, -4, 0, 1, 2, 1])
        return say(
            "There are $n$ = {x.moves[0]:.0f} steps of mean size Δg = {x.step[0]}, and "
            "ΔN = {x.number_difference[0]:.0f}. Their product is {x.product[0]}, but G is only "
            "{x.total[0]}, because the one step down is a long one. The asymmetry {x.asymmetry[0]} "
            "times the weight {x.weight[0]} supplies the missing {x.error_term[0]}.",
            x=small,
        )

    def largest_interval(self) -> Chart:
        interval = largest_interval(self.study)
        return draw_one_interval(self.study, interval)

    def two_approximations(self) -> Text:
        interval = largest_interval(self.study)
        return say(
            "The return is G = {x.total}. The one-jump approximation, the largest step in that "
            "direction, has the size {x.largest}. The other approximation multiplies the mean "
            "size {x.step:.3f} of the {x.moves} steps by ΔN = {x.number_difference}, which gives "
            "{x.product}; the asymmetry adds the remaining {x.error_term}.",
            x=interval,
        )

    def diffusion(self) -> Chart:
        check = ranks.diffusion_check(self.study)
        return draw_diffusion(self.study, check)

    def diffusion_ratio(self) -> Text:
        check = ranks.diffusion_check(self.study)
        reading = compare(
            check.ratio,
            1,
            above="So the approximation falls short here: the price spreads faster than it says.",
            below="So the approximation overshoots here: the price spreads more slowly than it "
            "says.",
            unsure="The data does not tell this from the ratio of 1 that the approximation gives.",
        )
        return say(
            "Over all intervals, the mean of G² is {c.ratio} times that of DN. {r}",
            c=check,
            r=reading,
        )

    def width_or_number(self) -> Text:
        return regime(self.study)


def regime(study: Study) -> Text:
    """Whether it is the width of the steps that varies, as the paper assumes, or their number."""
    share = width_share(study)
    if isinstance(share, NoFit):
        return why_not("We cannot say which matters here", share)
    reading = compare(
        share,
        0.5,
        above="What varies here is mainly how wide the steps are: this is the paper's regime.",
        below="What varies here is mainly how many steps there are, a case that the paper did "
        "not study.",
        unsure="The data does not show whether their width or their number matters more.",
    )
    return say(
        "The width of the steps accounts for {share:.0%} of the variance of the diffusion "
        "constant, and their number for the rest. {reading}",
        share=share,
        reading=reading,
    )


def draw_book_walk(walk: BookWalk) -> Chart:
    with Chart(
        Source("A made-up book", real_label=""), "ab", height=3.1, sharex=True, sharey=True
    ) as chart:
        states = (walk.before, "(a) before the order"), (walk.after, "(b) after it")
        for panel, (state, title) in zip(chart.panels, states, strict=True):
            sides = (state.bids, "bids", BLUE, ""), (state.asks, "asks", ORANGE, "//")
            for levels, name, colour, hatch in sides:
                cents, shares = np.array(levels, dtype=float).T
                panel.record(name, Curve(cents / 100, shares))
                panel.axes.bar(cents / 100, shares, 0.007, color=colour, hatch=hatch, label=name)
            panel.axes.axvline(state.mid, color=BLACK, linestyle=":", label="mid-quote")
            panel.label("price ($)", "shares on offer" if state is walk.before else "", title)
        cents, shares = np.array(walk.fills, dtype=float).T
        left = [dict(walk.after.asks).get(price, 0) for price, _ in walk.fills]
        after = chart.panels[1]
        after.axes.bar(cents / 100, shares, 0.007, left, fill=False, ls="--", label="just bought")
        after.axes.xaxis.set_major_formatter("{x:.2f}")
        after.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.6)
    return chart


def draw_path(panel: Panel, interval: OneInterval, title: str = "") -> None:
    path, at = interval.path, interval.largest_at
    steps = Curve(np.arange(len(path), dtype=float), path)
    panel.curve(steps, "price", "data", marker="", drawstyle="steps-post", linewidth=1.2)
    jump = Curve(np.array([at + 1.0, at + 1.0]), path[at : at + 2])
    panel.curve(jump, "largest step", "fit", linestyle="-", linewidth=4)
    panel.label("market order", "return so far (σ)", title)
    panel.legend(handlelength=1.5)


def draw_one_interval(study: Study, interval: OneInterval) -> Chart:
    with Chart(source_of(study), "a;a;b", height=4.6, sharex=True) as chart:
        path, steps = chart.panels
        draw_path(path, interval, f"{interval.ticker} on {interval.date}")
        path.axes.set_xlabel("")
        returns = Curve(np.arange(1.0, len(interval.path)), np.diff(interval.path))
        steps.record("tick return", returns)
        colours = [RED if x == interval.largest_at + 1 else BLACK for x in returns.x]
        steps.axes.bar(returns.x, returns.y, color=colours)
        steps.label("market order", "δg (σ)")
    return chart


def draw_diffusion(study: Study, check: DiffusionCheck) -> Chart:
    with Chart(source_of(study), height=3.4) as chart:
        (panel,) = chart.panels
        panel.curve(check.curve, "data", "data")
        panel.curve(Curve(check.curve.x, check.curve.x), "equal, as Eq. 6 says", "reference")
        panel.label("mean of DN (σ²)", "mean of G² (σ²)")
        panel.legend(loc="upper left")
    return chart


def buy_from_book(bids: Levels, asks: Levels, shares: int) -> BookWalk:
    """Send a made-up book and one market order to buy through the real engine."""
    from tickreturns.orderbook.engine import Engine  # numba is slow to import

    engine = Engine()
    for side, levels in ((BUY, bids), (SELL, asks)):
        for price, size in levels:  # one order a level, so its price serves as its reference
            engine.apply(message(Action.ADD, order=price, side=side, price=price, shares=size))
    before = BookState(engine.levels(BUY), engine.levels(SELL))
    fills = []
    for price, size in before.asks:
        if filled := min(size, shares):
            fills.append(message(Action.EXECUTE, order=price, shares=filled))
            shares -= filled
    executed = engine.apply(messages(*fills))[["price", "shares"]].tolist()
    return BookWalk(before, BookState(engine.levels(BUY), engine.levels(SELL)), executed)


def interval_of(steps: list[int]) -> Intervals:
    """The one interval in which a price of 100 dollars takes ``steps``, in basis points."""
    quotes = 10_000 + np.cumsum([0, *steps])
    account = Account(len(quotes), len(quotes), len(quotes), {}, {})
    info = SessionInfo(
        "made up", dt.date(2001, 1, 2), SIMULATED, {}, 2, 0, "UTC", 0, len(quotes), account
    )
    ones = np.ones_like(quotes)
    orders = MarketOrders(info, ones.cumsum(), ones.astype(np.int8), ones, quotes, quotes, 0, {})
    return cut(tick_returns([orders]), len(steps), unit=1e-4)


def largest_interval(study: Study) -> OneInterval:
    """The interval with the largest absolute return, step by step."""
    data, length = study.intervals, study.interval_length
    row = int(data.size.argmax())
    ticks, place = locate(study, row)
    first = starts(ticks, length)[0][place]
    returns = ticks.returns[first : first + length] / study.units[ticks.ticker]
    return OneInterval(
        ticks.ticker,
        data.date[row].item(),
        np.cumsum([0, *returns]),
        int((returns * data.total[row]).argmax()),
        data.total[row],
        data.step[row],
        int(data.moves[row]),
        int(data.number_difference[row]),
        data.product[row],
        data.error_term[row],
    )


def _made_up_walk() -> BookWalk:
    return buy_from_book(
        bids=[(1000, 300), (999, 200), (998, 400)],
        asks=[(1002, 200), (1005, 300), (1006, 400)],
        shares=300,
    )
