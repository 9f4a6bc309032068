"""The introduction's two toy markets, whose returns over 100 orders have the same distribution.

In both, each order moves the price by a Gaussian step in a random direction. In the market of
jumps, one order in 1,000 adds a jump about 25 times as large. An interval with k jumps then has
1 + 6.25 k times the usual variance. The market of wide steps draws k from the same Poisson
distribution, but spreads that variance evenly over all steps, for 1,000 orders at a time.
"""

import numpy as np

from tickreturns.book.picture import Market, Picture, draw_picture
from tickreturns.book.picture_curves import LENGTHS, tails
from tickreturns.core.study import check_parameters
from tickreturns.core.ticks import Floats
from tickreturns.paper.figures.chart import Source

ORDERS, INTERVAL_LENGTH = 1_000_000, 100
JUMP_CHANCE, JUMP_SIZE = 0.001, 25
SPELL = 1000  # the orders for which a width lasts


def market_of_jumps(rng: np.random.Generator) -> Floats:
    """Independent tick returns, a few of which are very large."""
    jumps = rng.poisson(JUMP_CHANCE, ORDERS)
    return rng.normal(size=ORDERS) * np.sqrt(1 + JUMP_SIZE**2 * jumps)


def market_of_wide_steps(rng: np.random.Generator) -> Floats:
    """Tick returns with no jumps, which are all wider during some spells."""
    jumps_replaced = rng.poisson(JUMP_CHANCE * INTERVAL_LENGTH, ORDERS // SPELL)
    widths = np.sqrt(1 + JUMP_SIZE**2 * jumps_replaced / INTERVAL_LENGTH)
    return rng.normal(size=ORDERS) * np.repeat(widths, SPELL)


def toy_picture(seed: int = 0) -> Picture:
    """Both markets side by side. Shuffling leaves the first tail alone and removes the second."""
    check_parameters(INTERVAL_LENGTH, seed)
    rng = np.random.default_rng(seed)
    tick_returns = {
        "A market of jumps": market_of_jumps(rng),
        "A market of wide steps": market_of_wide_steps(rng),
    }
    markets = [
        Market(title, tails([[returns]], LENGTHS, seed)) for title, returns in tick_returns.items()
    ]
    source = Source("two toy markets", simulated=True)
    return draw_picture(source, markets, INTERVAL_LENGTH, start_shuffled=False)
