"""Finding the few rows that would write the result. docs/checks.md gives the rules' margins."""

import math
import re
from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tickreturns.marketdata.executions.merging import Indices, Ints, Merged, Priced, priced
from tickreturns.marketdata.executions.session import Session, SessionInfo
from tickreturns.marketdata.feeds.common.chunks import REBUILT_BOOKS
from tickreturns.marketdata.feeds.formats import format_named
from tickreturns.marketdata.reading.days import DAY_NS, SECOND_NS, midnight_ns
from tickreturns.orderbook.kinds import Kind

LEAP = 6  # in large steps: twice the largest spike in the sound samples
SET_ASIDE = 10  # steps, so that five spikes cannot set the scale of a short session
SHORT_SESSION_MARGIN = 2  # for a percentile that setting those aside has lowered
MOST_SPIKED_TRADES = 3  # a leap that more trades follow has stayed
MOST_LEAPS_IN_A_SPIKE = 4
UNFOLLOWED = 0.75  # of the trades that stay behind when a quote leaps alone

FEWEST_SECONDS = 4  # with an order, for a hole
LEAST_OUTSIDE = 0.01  # the chance granted that a sound order lies outside its quote
HOLE_ODDS = 1e-6
FEWEST_UNQUOTED = 10


class Sort(StrEnum):
    """A kind of fault, by the name of its flag."""

    SPIKE = "quote-spike"
    STALE = "stale-quotes"
    UNQUOTED = "quote-gap"
    ROLL = "contract-roll"
    NOT_POSITIVE = "negative-prices"


LOST_TO = {Sort.SPIKE: "spike in the quote", Sort.STALE: "stale quote"}


class Fault(NamedTuple):
    """A fault and its first and last row of the session. A roll has the new contract's first."""

    sort: Sort
    first: int
    last: int


def faults_of(session: Session, merged: Merged) -> list[Fault]:
    """What is wrong among a session's market orders."""
    faults = [*_rolls(session, merged), *_not_positive(session, merged.heads)]
    if is_rebuilt(session.info):
        return faults
    faults += _unquoted(merged)
    orders, known = priced(session, without(merged, faults)[0]), len(faults)
    for sort, search in ((Sort.SPIKE, _spikes), (Sort.STALE, _stale_runs)):
        if len(faults) > known:
            orders = priced(session, without(merged, faults)[0])
        heads = orders.heads
        faults += [Fault(sort, int(heads[a]), int(heads[b - 1])) for a, b in search(orders)]
    return faults


def without(merged: Merged, faults: list[Fault]) -> tuple[Merged, dict[Fault, int]]:
    """The orders after screening, and the faults that touch them with the orders lost to each."""
    if not faults:
        return merged, {}
    usable, dropped, breaks, touching = merged.usable.copy(), dict(merged.dropped), [], {}
    for fault in sorted(faults, key=lambda fault: fault.sort != Sort.SPIKE):
        start, end = merged.heads.searchsorted([fault.first, fault.last + 1]).tolist()
        if fault.sort in LOST_TO and (lost := int(np.count_nonzero(usable[start:end]))):
            usable[start:end] = False
            dropped[LOST_TO[fault.sort]] = dropped.get(LOST_TO[fault.sort], 0) + lost
            touching[fault] = lost
        if fault.sort != Sort.SPIKE and 0 < start < len(usable):
            breaks.append(start)
            touching.setdefault(fault, 0)
    every = np.union1d(merged.breaks, np.array(breaks, np.intp))
    return merged._replace(usable=usable, dropped=dropped, breaks=every), touching


def is_rebuilt(info: SessionInfo) -> bool:
    """Whether the quotes come from an order book, where some formats hold either sort."""
    format = format_named(info.format)
    if format.rebuilt or REBUILT_BOOKS in info.account.notices:
        return True
    return any(re.search(format.order_level_files, name) for name in info.sources)


def drop_stray_quotes(session: Session, merged: Merged, afters: Iterable[Ints]) -> None:
    """Zero each quote after that is a spike: a leap from its order's quote, and from the next's."""
    twice_mid = merged.bid + merged.ask
    least = LEAP * 2 * _usual_spread(merged.bid, merged.ask)
    leap = cache(lambda: LEAP * _large_step(priced(session, merged)))
    for after in afters:
        far = np.flatnonzero(np.abs(after - twice_mid) > least)
        if len(far := far[(after[far] != 0) & merged.usable[far]]):
            kept = np.flatnonzero(merged.usable)
            following = kept.take(kept.searchsorted(far, "right"), mode="clip")
            nearest = np.abs(after[far] - twice_mid[[far, following]]).min(axis=0)
            after[far[nearest > leap()]] = 0


def _usual_spread(bid: Ints, ask: Ints) -> int:
    sample = slice(None, None, (len(bid) - 1) // 1000 + 1)
    spreads = np.sort(ask[sample] - bid[sample])
    return int(spreads[len(spreads) // 2])


def _large_step(orders: Priced) -> float:
    """The 99th percentile of the steps of bid + ask, and at least a step of one usual spread."""
    if len(sizes := np.abs(orders.steps)) < 2:
        return math.inf
    above = len(sizes) // 100
    rank = len(sizes) - 1 - min(max(above, SET_ASIDE), len(sizes) // 2)
    sizes.sort()  # quicker than a partition, with so many ties
    percentile = float(sizes[rank]) * (SHORT_SESSION_MARGIN if above < SET_ASIDE else 1)
    return max(percentile, 2.0 * _usual_spread(orders.bid, orders.ask)) or math.inf


def _spikes(orders: Priced) -> Iterator[tuple[int, int]]:
    """The runs of orders whose mid-quote has leapt away, and comes straight back.

    After rules Q3 and Q4 of Barndorff-Nielsen, Hansen, Lunde and Shephard (2009), which would
    also remove a jump that stays. At either end of a stretch a spike has only one leap, so there
    the trades must have stayed behind.
    """
    large = _large_step(orders)
    leaps = np.flatnonzero(np.abs(orders.steps) > LEAP * large) + 1  # the orders that follow one
    if not len(leaps):
        return
    twice_mid = orders.bid + orders.ask

    def unfollowed(start: int, end: int, neighbour: int) -> bool:
        twice_price = 2.0 * orders.price[start:end]
        own, other = (np.abs(twice_price - twice_mid[at]) for at in (slice(start, end), neighbour))
        return bool(np.mean(other < own) >= UNFOLLOWED)

    def comes_back(edges: list[int]) -> bool:
        steps = [float(orders.steps[edge - 1]) for edge in edges]
        start, end = edges[0], edges[-1]
        rest, slack = abs(sum(steps)), min(map(abs, steps)) / 10  # without the drift in between
        if end - start == 1 or unfollowed(start, end, start - 1):
            return rest <= max(2 * large, slack)
        # Several trades at the new price speak for two jumps, unless these cancel closely.
        return end - start <= MOST_SPIKED_TRADES and rest <= large

    for opening, closing in pairwise([0, *orders.breaks.tolist(), len(twice_mid)]):
        edges, at = leaps[slice(*leaps.searchsorted([opening, closing]))].tolist(), 0
        while ahead := edges[at : at + MOST_LEAPS_IN_A_SPIKE]:
            if count := next((n for n in range(2, len(ahead) + 1) if comes_back(ahead[:n])), 0):
                yield ahead[0], ahead[count - 1]
            elif at == 0 and unfollowed(opening, ahead[0], ahead[0]):
                yield opening, ahead[0]
            elif len(ahead) == 1 and unfollowed(ahead[0], closing, ahead[0] - 1):
                yield ahead[0], closing
            at += count or 1


def _stale_runs(orders: Priced) -> Iterator[tuple[int, int]]:
    """The runs of orders that meet one unchanging quote while their prices wander from it.

    Only the first order of each second is judged, since the fills of a sweep outrun sound quotes
    too. A run is stale when k of its n lie outside, and the Chernoff bound exp(k - np) (np/k)^k
    on the chance of that is below HOLE_ODDS, where p is the share outside in the other runs.
    """
    outside = (orders.price < orders.bid) | (orders.price > orders.ask)
    if np.count_nonzero(outside) < FEWEST_SECONDS:
        return
    changes = (orders.bid[1:] != orders.bid[:-1]) | (orders.ask[1:] != orders.ask[:-1])
    changes[orders.breaks - 1] = True
    bounds = np.flatnonzero(np.concatenate([[True], changes, [True]]))
    judged = _first_of_each_second(orders.time_ns)
    run = bounds.searchsorted(judged, "right") - 1
    seconds, astray = np.bincount(run), np.bincount(run, outside[judged])
    suspect = astray >= FEWEST_SECONDS
    if (others := seconds[~suspect].sum()) < FEWEST_SECONDS:
        return  # with no sound quotes to compare, the clocks may differ: the checks tell
    chance = max(astray[~suspect].sum() / others, LEAST_OUTSIDE)
    for at in np.flatnonzero(suspect).tolist():
        found, expected = astray[at], chance * seconds[at]
        bound = found - expected + found * math.log(expected / found)
        if found > expected and bound < math.log(HOLE_ODDS):
            start, end = bounds[at : at + 2].tolist()
            # The run's first order met a new quote, which its price may bear out.
            yield (start if outside[start] else start + 1), end


def _unquoted(merged: Merged) -> Iterator[Fault]:
    """Long runs of orders without a usable quote, between orders that have one."""
    if sum(merged.dropped.values()) < FEWEST_UNQUOTED:
        return
    for start, end in _runs(~merged.usable, FEWEST_UNQUOTED):
        lasting = len(_first_of_each_second(merged.time_ns[start:end])) >= FEWEST_SECONDS
        if lasting and start > 0 and end < len(merged.heads):
            yield Fault(Sort.UNQUOTED, int(merged.heads[start]), int(merged.heads[end - 1]))


def _not_positive(session: Session, heads: Indices) -> Iterator[Fault]:
    """Trades at zero or below that have no positive bid either, as a stray print would have."""
    if session.price.min(initial=1) > 0:
        return
    below = (session.price <= 0) & (session.bid <= 0) & (session.kind != Kind.VISIBLE.value)
    rows = np.flatnonzero(below)
    for group in np.split(rows, np.flatnonzero(np.diff(heads.searchsorted(rows))) + 1):
        if len(group):
            yield Fault(Sort.NOT_POSITIVE, int(group[0]), int(group[-1]))


def _rolls(session: Session, merged: Merged) -> Iterator[Fault]:
    """Where one symbol passes from one contract to the next."""
    info = session.info
    format = format_named(info.format)
    counts = list(info.contracts.values())
    if counts and sum(counts) == len(session.time_ns):
        yield from (Fault(Sort.ROLL, row, row) for row in accumulate(counts[:-1]))
    elif re.fullmatch(format.continuous_symbols, info.ticker):
        # Stored without its contracts, it still shows a roll as a leap at UTC midnight.
        orders = priced(session, merged)
        cut = -midnight_ns(info.date, info.timezone) % DAY_NS
        heads, at = orders.heads, int(orders.time_ns.searchsorted(cut))
        if 0 < at < len(heads) and abs(orders.steps[at - 1]) > LEAP * _large_step(orders):
            yield Fault(Sort.ROLL, int(heads[at]), int(heads[at]))


def _first_of_each_second(time_ns: Ints) -> Indices:
    return np.flatnonzero(np.diff(time_ns // SECOND_NS, prepend=-1))


def _runs(marked: NDArray[np.bool_], shortest: int) -> list[list[int]]:
    """The start and end of each run of marked places that is long enough."""
    runs = np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)
    return runs[runs[:, 1] - runs[:, 0] >= shortest].tolist()
