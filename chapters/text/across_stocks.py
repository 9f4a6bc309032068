"""Across stocks."""

import math
from collections.abc import Sequence
from itertools import groupby

from tickreturns.beyond.market_map import MAPPED, Place
from tickreturns.beyond.regimes import Regime
from tickreturns.book.prose import Text, cell, join, say, shown, table
from tickreturns.book.scorecard import badge
from tickreturns.core.statistics.results import Estimate
from tickreturns.core.ticks import Floats
from tickreturns.paper.claims.rules import Verdict
from tickreturns.paper.claims.statements import STATEMENTS

MOST_NAMED = 8


def label(regime: Regime) -> Text:
    study = regime.study
    if regime.binned:
        name = Text(f'<span class="nowrap">{_range(regime.spreads)} ticks</span>')
    else:
        name = say("**{name}**" if regime.own else "{name}", name=study.tickers[0])
    return say("{name} (simulated)", name=name) if study.simulated else name


def width_or_number(found: list[Regime], left_out: list[str]) -> Text:
    shares = [(one, one.width_share) for one in found if isinstance(one.width_share, Estimate)]
    wide = [one for one, share in shares if share.low > 0.5]
    many = [one for one, share in shares if share.high < 0.5]
    decided = set(map(id, wide + many))
    sentences = [
        (wide, "For {names}, mainly the **width** of the steps varies, as in the paper."),
        (
            many,
            "For {names}, mainly the **number** of steps varies, which the paper did not study.",
        ),
        (
            [one for one in found if id(one) not in decided],
            "For {names}, the data does not tell whether width or number matters more.",
        ),
    ]
    parts = [say(text, names=_some(group, found)).markdown for group, text in sentences if group]
    if len(found) == 1 and not found[0].binned:
        parts.append("One ticker cannot show how this depends on the tick size: add more to see.")
    if left_out[1:]:
        parts.append(f"{len(left_out)} peers are left out for too little data.")
    elif left_out:
        parts.append(say("A peer is left out: {cause}", cause=left_out[0]).markdown)
    return Text(" ".join(parts))


def regimes(found: Sequence[Regime]) -> Text:
    binned = found[0].binned
    rows = [
        (
            label(one),
            len(one.study.tickers) if binned else cell(one.spread, ".1f"),
            one.summary.intervals,
            cell(one.one_tick_share, ".0%"),
            cell(one.summary.mean_nonzero, ".1f"),
            one.summary.r2_return_number,
            Text(f'<span class="nowrap">{shown(one.width_share, ".0%")}</span>')
            if isinstance(one.width_share, Estimate)
            else "too few",
        )
        for one in found
    ]
    first = ["spread", "tickers"] if binned else ["ticker", "spread (ticks)"]
    return table(
        [*first, "intervals", "one-tick spread", "steps n", "R² on Δn", "D due to width"], rows
    )


def verdicts(places: list[Place]) -> Text:
    def clock(share: Estimate) -> Text:
        return Text("") if math.isnan(share.value) else cell(share.value, ".0%")

    rows = [
        (
            label(place.regime),
            *(badge(place.claims[number].outcome, short=True) for number in MAPPED),
            clock(place.time_of_day),
        )
        for place in places
    ]
    header = ["", *(f"{n} {STATEMENTS[n].short}" for n in MAPPED), "owed to the time of day"]
    return table(header, rows, "l" + "c" * len(MAPPED) + "r")


def where_it_holds(places: list[Place]) -> Text:
    """The paper's account is claims 2 and 3 together."""
    found, yes, no = [place.regime for place in places], Verdict.SUPPORTED, Verdict.CONTRADICTED
    verdicts = [{place.claims[2].verdict, place.claims[3].verdict} for place in places]
    holds = [one for one, both in zip(found, verdicts, strict=True) if both == {yes}]
    fails = [one for one, both in zip(found, verdicts, strict=True) if no in both]
    parts = [
        say(text, names=_some(group, found)).markdown
        for group, text in ((holds, "**holds** for {names}"), (fails, "**fails** for {names}"))
        if group
    ]
    if len(holds + fails) < len(found):
        parts.append("is open for the rest" if parts else "is open throughout")
    return say(
        "The paper's account, that large returns are many wide steps (claims 2 and 3), {parts}.",
        parts=join(map(Text, parts)),
    )


def _range(spreads: Floats | list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end(spreads):.1f}" for end in (min, max)))


def _some(group: list[Regime], found: list[Regime]) -> Text:
    """Tickers by name, or neighbouring bins as one range of spreads."""
    if not found[0].binned:
        names = [one.study.tickers[0] for one in group]
        return join(names) if len(names) <= MOST_NAMED else say("{n} tickers", n=len(names))
    chosen = set(map(id, group))
    runs = (list(run) for kept, run in groupby(reversed(found), lambda x: id(x) in chosen) if kept)
    ranges = (_range([run[0].spreads.min(), run[-1].spreads.max()]) for run in runs)
    return say("spreads of {ranges} ticks", ranges=join(map(Text, ranges)))
