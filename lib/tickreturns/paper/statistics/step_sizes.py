"""The sizes of a ticker's steps: the unit to measure them in, and changes of the tick size."""

import numpy as np

from tickreturns.core.statistics.measures import ratio
from tickreturns.core.ticks import Floats, Ints, Ticks

TICK_CHANGE_FACTOR = 4  # the estimate of a session's tick size can be off by a factor of 2
STEPS_IN_A_BLOCK = 10  # so many steps hardly ever share a divisor above the tick size
FEWEST_BLOCKS, SAMPLED_BLOCKS = 3, 100  # of a session


def log_step_sizes(ticks: Ticks) -> Floats:
    """Return the logarithm of each step's size, minus the mean of those logarithms.

    A stock that always moves by one tick would seem to change its steps as its price drifts. So
    sizes are measured in currency if they vary less that way than as returns.
    """
    log_sizes = min(_log_sizes_by_unit(ticks).values(), key=np.var)
    return np.round(log_sizes - log_sizes.mean(), 9)  # so that equal steps are exactly equal


def is_measured_in_currency(ticks: Ticks) -> bool:
    """Return whether :func:`log_step_sizes` takes this ticker's steps in currency."""
    by_unit = _log_sizes_by_unit(ticks)
    return min(by_unit, key=lambda unit: by_unit[unit].var()) == "currency"


def tick_size_change(ticks: Ticks) -> str | None:
    """Describe the first change of the tick size, with its date, or return None if there is none.

    The tick size changes when a US stock falls below a dollar, for example. Steps before and after
    that differ by rule, which says nothing about liquidity.
    """
    tick_sizes = _tick_sizes(ticks)
    known = np.flatnonzero(tick_sizes > 0)
    factors = tick_sizes[known[1:]] / tick_sizes[known[:-1]]
    changes = np.flatnonzero(np.maximum(factors, 1 / factors) >= TICK_CHANGE_FACTOR)
    if not len(changes):
        return None
    direction = "rises" if factors[changes[0]] > 1 else "falls"
    date = ticks.sessions[known[changes[0] + 1]].date
    return f"the tick size of {ticks.ticker} {direction} on {date}"


def _log_sizes_by_unit(ticks: Ticks) -> dict[str, Floats]:
    step_indices = np.flatnonzero(ticks.returns != 0)
    by_unit = {"returns": np.log(np.abs(ticks.returns[step_indices]))}
    if ticks.quote_changes is not None:
        steps_by_stretch = np.diff(step_indices.searchsorted(ticks.bounds))
        price_units = np.repeat(_price_units(ticks)[ticks.session_of], steps_by_stretch)
        by_unit["currency"] = np.log(np.abs(ticks.quote_changes[step_indices]) * price_units)
    return by_unit


def _price_units(ticks: Ticks) -> Floats:
    """Return the value in currency of each session's smallest stored price."""
    return 10.0 ** -np.array([info.price_decimals for info in ticks.sessions])


def _tick_sizes(ticks: Ticks) -> Floats:
    """Estimate each session's tick size in currency. It is 0 or NaN with too few steps.

    The tick size divides every change of bid + ask, and is no larger than the spread.
    """
    if ticks.quote_changes is None:
        return np.zeros(len(ticks.sessions))
    session_ends = np.cumsum(ticks.by_day).astype(int)
    changes_by_session = np.split(ticks.quote_changes, session_ends[:-1])
    divisors = np.array([_typical_divisor(changes) for changes in changes_by_session])
    spread_sums = np.bincount(ticks.session_of_tick, ticks.spreads, len(divisors))
    mean_spreads = ratio(spread_sums, ticks.by_day) * ticks.prices
    return np.minimum(divisors * _price_units(ticks), mean_spreads)


def _typical_divisor(quote_changes: Ints) -> float:
    """Return the greatest common divisor of a typical block of steps, despite stray quotes."""
    steps = quote_changes[quote_changes != 0]
    block_count = len(steps) // STEPS_IN_A_BLOCK
    if block_count < FEWEST_BLOCKS:
        return 0
    blocks = steps[: block_count * STEPS_IN_A_BLOCK].reshape(block_count, -1)
    sampled_blocks = blocks[:: block_count // SAMPLED_BLOCKS + 1]
    return float(np.median(np.gcd.reduce(sampled_blocks, axis=1)))
