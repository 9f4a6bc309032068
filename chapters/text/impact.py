"""Volume, gaps or quotes?"""

import math

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator

from tickreturns.beyond import own_impact
from tickreturns.beyond.drivers import (
    DRIVERS,
    LACKING,
    SIDE_BY_SIDE,
    SIZE_OVER_DEPTH,
    StepByStep,
    drivers,
    link,
    step_by_step,
)
from tickreturns.beyond.forecast import CANDIDATES, Gain, coming_first, gain
from tickreturns.beyond.own_impact import (
    NO_QUOTE_AFTER,
    Impact,
    habits,
    is_exact,
    own_share,
    widening,
)
from tickreturns.beyond.spread import SpreadLink, spread_link
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, cell, compare, join, say, sentences, table, why_not
from tickreturns.book.provenance import name_of
from tickreturns.core.statistics.results import Curve, Estimate, NoFit
from tickreturns.core.study import Study, unsound
from tickreturns.paper.figures.chart import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SERIES,
    Chart,
    source_of,
)

CLEAR_LINK = 0.05  # an R²
WHOLE_BOOK = Text("`tickreturns fetch island-2003` gets a free day of order-level data")
MANY_DAYS = Text("`tickreturns fetch binance-cm` gets free months of trades and quotes")
_DRIVERS = dict(zip(DRIVERS, ("large orders", "wide gaps", "large revisions"), strict=True))
_DETAILS = {"depth": "the depth", "gap": "the gap", "early": "the quote after"}
BASIS_POINTS = 1e4


class Page(Chapter):
    def holdings(self) -> Text:
        return holdings(self.study)

    def slow_motion(self, name: str, largest: pd.DataFrame) -> Chart:
        return slow_motion(self.study, name, largest)

    def one_return(self, largest: pd.DataFrame) -> Text:
        return one_return(largest)

    def order_or_quotes(self) -> Text:
        return order_or_quotes(self.study)

    def side_by_side(self) -> Chart:
        return side_by_side(self.study)

    def links(self) -> Text:
        return links(self.study)

    def sized_to_depth(self) -> Text:
        return sized_to_depth(self.study)

    def spread(self) -> Chart:
        return spread(self.study)

    def follows_the_spread(self) -> Text:
        return follows_the_spread(self.study)

    def forecasts(self) -> Text:
        return forecasts(self.study)

    def answer(self) -> Text:
        return answer(self.study)


def holdings(study: Study) -> Text:
    """What the data tells of its orders, and where to get the rest."""
    met = list(map(own_impact.details, study.ticks))
    count = sum(len(one.mid) for one in met)
    known = {
        words: sum(int(np.isfinite(getattr(one, name)).sum()) for one in met) / count
        for name, words in _DETAILS.items()
    }
    given = [
        words if share >= 0.995 else f"{words} (for {max(share, 0.01):.0%} of them)"
        for words, share in known.items()
        if share
    ]
    lacking = [words for words, share in known.items() if not share]
    said = [say("For its market orders, this data gives {x}.", x=join(given))] if given else []
    if not is_exact(study):
        said.append(
            Text(
                "Its trades and quotes come apart, so nobody knows which quote is the one just "
                "after an order. We read it twice: *early*, at the order's own time stamp, and "
                "*late*, 50 ms on or just before the next order."
            )
        )
    if old := sum(info.outdated for info in study.sessions):
        said.append(
            say(
                "**{old} of the {all} sessions were stored before the store kept the depth, the "
                "gap and the quote after.** Ingest or fetch them again to fill those in.",
                old=old,
                all=len(study.sessions),
            )
        )
    elif lacking:
        said.append(say("The data lacks {x}; {source}.", x=join(lacking), source=WHOLE_BOOK))
    return sentences(*said)


def _parts(orders: pd.DataFrame) -> dict[str, pd.Series]:
    whole, early, late = (orders[name] for name in ("tick_return", "early", "late"))
    if early.isna().all():
        return {"not split": whole}
    if early.equals(late):
        return {"the order": early, "revisions": whole - early.fillna(0)}
    late = late.fillna(early).fillna(0)
    return {"at once": early, "within 50 ms": late - early.fillna(0), "revisions": whole - late}


def slow_motion(study: Study, ticker: str, orders: pd.DataFrame) -> Chart:
    title = f"{ticker} on {orders['time'].iloc[0]:%Y-%m-%d from %H:%M:%S}"
    return draw_slow_motion(study, title, orders, _parts(orders))


def one_return(orders: pd.DataFrame) -> Text:
    moves = [BASIS_POINTS * float(part.sum()) for part in _parts(orders).values()]
    told = {
        1: "The data cannot say how much of that was the orders' own.",
        2: "The orders themselves made {x[0]:+.1f} of that, and revisions {x[1]:+.1f}.",
        3: "Of that, {x[0]:+.1f} showed at the orders' own time stamps, {x[1]:+.1f} within the "
        "next 50 ms, and {x[2]:+.1f} later still.",
    }
    return say(
        "The price moved by {all:+.1f} basis points. " + told[len(moves)], all=sum(moves), x=moves
    )


def _share(found: Impact) -> Text:
    if math.isnan(found.share):
        ends = sorted((found.early.value, found.late.value))
        return say("between {x[0]:.0%} and {x[1]:.0%}", x=ends)
    return cell(found.early, ".0%")


def order_or_quotes(study: Study) -> Text:
    if math.isnan((found := own_share(study)).early.value):
        source = say("For that, {x}.", x=WHOLE_BOOK) if found.note == NO_QUOTE_AFTER else Text("")
        return sentences(why_not("The tick returns are not split", NoFit(found.note)), source)
    largest = own_share(study, largest=True)
    readings = ["early"] if is_exact(study) else ["early", "late"]
    wider = [widening(study, reading) for reading in readings]
    rows = [
        ("own share, in all tick returns", *(cell(getattr(found, x), ".0%") for x in readings)),
        ("in the largest 1% of steps", *(cell(getattr(largest, x), ".0%") for x in readings)),
    ]
    if not isinstance(wider[0].ratio, NoFit):
        rows += [
            ("growth of the own impacts", *(one.own for one in wider)),
            ("growth of the revisions", *(one.revisions for one in wider)),
        ]
    header = ["95% interval"] if is_exact(study) else [f"by the {x} quote" for x in readings]
    most = compare(
        Estimate(found.share, found.low, found.high),
        0.5,
        above="**Most of the variance of the tick returns is the orders' own impact.**",
        below="**Most of the variance of the tick returns is not the orders' own impact**, but "
        "revisions of the quotes between them.",
        unsure="**The data does not say whether the orders or the revisions make more of the "
        "variance.**",
    )
    return (
        table(["", *header], rows)
        + sentences(most, _widens([x.ratio for x in wider]))
        + _half_gap(study)
    )


def _widens(ratios: list[Estimate | NoFit]) -> Text:
    measured = [one for one in ratios if isinstance(one, Estimate)]
    if len(measured) < len(ratios):
        return why_not(
            "The two parts' growth is not compared", ratios[0] if not measured else ratios[1]
        )
    return compare(
        Estimate(math.nan, min(x.low for x in measured), max(x.high for x in measured)),
        1,
        above="In large returns, the own impacts grow more than the revisions do.",
        below="In large returns, the revisions grow more than the own impacts do.",
        unsure="In large returns, neither part clearly grows more than the other.",
    )


def _half_gap(study: Study) -> Text:
    if math.isnan((found := habits(study)).step_is_half_gap):
        return Text("")
    return say(
        "Where an order has an impact of its own, that is exactly half the gap in "
        "{x.own_is_half_gap:.0%} of the cases. Of the steps, {x.step_is_half_gap:.0%} are.",
        x=found,
    )


def side_by_side(study: Study) -> Chart:
    return draw_side_by_side(study, step_by_step(study))


def links(study: Study) -> Text:
    single = {name: one.rank_correlation for name, one in step_by_step(study).items()}
    rows = [
        (name, single.get(name, ""), found)
        for name in (SIDE_BY_SIDE[0], SIZE_OVER_DEPTH, *SIDE_BY_SIDE[1:], "revision")
        if (found := link(study, name)) != LACKING
    ]
    header = ["", "rank correlation with single steps", "link across halves"]
    return table(header, rows) + _named(study)


def _either(words: list[str]) -> Text:
    return Text(" or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])))


def _named(study: Study) -> Text:
    found = drivers(study)

    def those(outcome: bool | None) -> list[str]:
        return [_DRIVERS[name] for name, x in found.items() if x is outcome]

    subject = "They" if those(True) else "Wide steps"
    said = {
        "Wide steps go with **{x}**.": join(those(True)),
        subject + " do not go with {x}.": _either(those(False)),
        "Whether wide steps go with {x} is undecided.": _either(those(None)),
        "The data cannot test {x}.": _either([x for x in DRIVERS if x not in found]),
    }
    return sentences(*(say(words, x=x) for words, x in said.items() if x.markdown))


def sized_to_depth(study: Study) -> Text:
    if math.isnan(share := habits(study).sized_to_depth):
        return Text("This data has no depth, so it cannot show how often that happens.")
    return say(
        "Here, {x:.0%} of the orders are exactly as large as the depth that they meet.", x=share
    )


def spread(study: Study) -> Chart:
    return draw_spread(study, spread_link(study))


def steps_and_spread(found: SpreadLink | NoFit) -> Text:
    if isinstance(found, NoFit):
        return why_not("The steps are not set against the spread", found)
    if isinstance(found.r_squared, NoFit) or isinstance(
        rest := found.r_squared_beyond_clock, NoFit
    ):
        return why_not("No line is fitted", found.r_squared)
    return say(
        "The spread explains R² = {whole} of the variance of Δg. Both may follow the clock, "
        "which could be all that links them. With the daily pattern taken out of both, R² is "
        "{rest}. {reading}",
        whole=found.r_squared,
        rest=rest,
        reading=compare(
            rest,
            CLEAR_LINK,
            above="So over the day as a whole, the clock is not all that links them.",
            below="So little links them beyond the clock.",
            unsure="Whether much links them beyond the clock is undecided.",
        ),
    )


def follows_the_spread(study: Study) -> Text:
    found = spread_link(study)
    if isinstance(found, NoFit) or isinstance(found.drop, NoFit):
        return steps_and_spread(found)
    return steps_and_spread(found) + say(
        "Measuring each return in its own interval's spread {effect}: the excess kurtosis falls by "
        "{x}.",
        x=found.drop,
        effect=compare(
            found.drop,
            0,
            above="**thins the tails**",
            below="**fattens the tails**",
            unsure="does not clearly change the tails",
        ),
    )


def forecasts(study: Study) -> Text:
    gains = {name: found for name in CANDIDATES if isinstance(found := gain(study, name), Gain)}
    if not gains:
        why = why_not("No forecast is tried", gain(study, CANDIDATES[0]))
        return sentences(why, say("For that, {source}.", source=MANY_DAYS))
    rows = [
        (name, cell(x.over_clock, ".1%"), cell(x.over_steps, ".1%")) for name, x in gains.items()
    ]
    header = ["the earlier", "gains over the time of day", "over that and the earlier steps"]
    return table(header, rows) + _first(study)


def _first(study: Study) -> Text:
    tried = [name for name in CANDIDATES if isinstance(gain(study, name), Gain)]
    if not tried:
        return why_not("Whether anything comes first is not tested", gain(study, CANDIDATES[0]))
    if first := coming_first(study):
        return say(
            "**The earlier {x} foretell{s} the steps**, beyond the time of day and the earlier "
            "steps.",
            x=join(first),
            s="s" * (len(first) == 1),
        )
    return say(
        "**Nothing is shown to come first**: no earlier {x} clearly foretells the steps, beyond "
        "the time of day and the earlier steps.",
        x=_either(tried),
    )


def in_a_sentence(study: Study) -> Text:
    """For the front page."""
    if unsound(study):
        return Text(
            "Whether the orders or the quotes move the price is withheld, like the verdicts."
        )
    found, volume = own_share(study), drivers(study).get(DRIVERS[0])
    if math.isnan(found.early.value):
        return why_not(
            "We cannot say whether the orders or the quotes move the price", NoFit(found.note)
        )
    size = {
        True: "; wide steps go with large orders",
        False: "; wide steps do not go with large orders",
        None: "",
    }
    return say(
        "The orders' own impact makes {share} of the variance of the tick returns, and quotes that "
        "move between orders make the rest{size}.",
        share=_share(found),
        size=Text(size[volume]),
    )


def answer(study: Study) -> Text:
    if unsound(study):
        return in_a_sentence(study)
    found = own_share(study)
    share = say(
        "For {name}, the orders' own impact makes **{share}** of the variance of the tick returns, "
        "and revisions of the quotes make the rest.",
        name=name_of(study),
        share=_share(found),
    )
    return sentences(
        in_a_sentence(study) if math.isnan(found.early.value) else share,
        _named(study),
        _first(study),
    )


def draw_slow_motion(
    study: Study, title: str, orders: pd.DataFrame, parts: dict[str, pd.Series]
) -> Chart:
    """One interval, order by order. ``parts`` add up to its tick returns."""
    x = np.arange(1.0, len(orders) + 1)
    with Chart(source_of(study), "a;b;c", height=7.4, width=6.6, sharex=True) as chart:
        quotes, sizes, steps = chart.panels
        beside = {
            "loc": "lower right",
            "bbox_to_anchor": (1, 0.97),
            "ncols": 3,
            "handlelength": 1.4,
            "columnspacing": 1,
        }
        for side, colour, dashes in ("ask", ORANGE, "-"), ("bid", BLUE, (0, (4, 1))):
            look = {
                "color": colour,
                "linestyle": dashes,
                "linewidth": 1.1,
                "drawstyle": "steps-mid",
            }
            quotes.curve(Curve(x, orders[side].to_numpy()), side, "other", **look)
        quotes.axes.fill_between(x, orders["bid"], orders["ask"], step="mid", color="#eeeeee")
        quotes.axes.ticklabel_format(useOffset=False)
        quotes.label("", "price", f"{title}\n\n(a) the quotes that each order met")
        quotes.legend(**beside)

        sizes.label("", "shares", "(b) the orders")
        if (orders["shares"] > 0).any():
            both = orders[["shares", "depth"]].to_numpy(float)
            least, most = both[both > 0].min(), both[both > 0].max()
            sizes.log_y(least / 1.6, most * 1.6)
            if most < 30 * least:
                sizes.axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            shown = {
                "buy": (orders["shares"].where(orders["sign"] > 0), "^", ORANGE),
                "sell": (orders["shares"].where(orders["sign"] < 0), "v", BLUE),
                "no sign": (orders["shares"].where(orders["sign"] == 0), "o", GREY),
                "depth": (orders["depth"], "_", BLACK),
            }
            for name, (shares, marker, colour) in shown.items():
                if shares.notna().any():
                    look = {"color": colour, "linestyle": "", "marker": marker, "markersize": 4.5}
                    sizes.curve(Curve(x, shares.to_numpy(float)), name, "other", **look)
            sizes.legend(**beside)
        else:
            sizes.note("The data has no sizes.")

        above, below = np.zeros((2, len(x)))
        colours = [BLACK, GREEN, "#bbbbbb"] if len(parts) == 3 else [BLACK, "#aaaaaa"]
        for (name, part), colour in zip(parts.items(), colours, strict=False):
            height = np.nan_to_num(part.to_numpy(float)) * BASIS_POINTS
            steps.record(name, Curve(x, height))
            foot = np.where(height > 0, above, below)
            width = 300 / len(x)  # points
            steps.axes.vlines(x, foot, foot + height, colour, linewidth=min(width, 12), label=name)
            above, below = above + np.maximum(height, 0), below + np.minimum(height, 0)
        steps.axes.axhline(0, color=GREY, linewidth=0.6)
        steps.label("market order", "basis points", "(c) the tick returns")
        steps.legend(**beside)
    return chart


def draw_side_by_side(study: Study, found: dict[str, StepByStep]) -> Chart:
    with Chart(source_of(study), width=6.6) as chart:
        (panel,) = chart.panels
        panel.label("rank of the quantity (percentile)", "mean step, against that of all")
        if not found:
            panel.note("Nothing to draw: none of the five varies.")
            return chart
        for name, style in zip(SIDE_BY_SIDE, SERIES, strict=True):
            if name in found:
                panel.curve(
                    found[name].curve, name, style, **{"marker": "v"} if style == "shuffled" else {}
                )
        panel.axes.axhline(1, color=GREY, linewidth=0.6)
        panel.axes.set(xlim=(0, 100), ylim=(0, 1.08 * panel.axes.get_ylim()[1]))
        chart.legend_above(ncols=5)
    return chart


def draw_spread(study: Study, found: SpreadLink | NoFit) -> Chart:
    with Chart(source_of(study)) as chart:
        (panel,) = chart.panels
        panel.label("mean spread (σ)", "mean step Δg (σ)")
        if isinstance(found, NoFit):
            panel.note(f"Nothing to draw: {found.reason}.")
        else:
            panel.density(found.plane)
            panel.curve(found.plane.line, "least squares", "fit")
            panel.legend(loc="lower left", bbox_to_anchor=(0, 1))
    return chart
