"""Tiny studies for the tests whose values are worked by hand."""

from dataclasses import replace

import numpy as np

from tests.markets import study, walk


def pool_of(*counts, days=1):
    """Tickers A, B, ... with this many intervals of two ticks on each day."""
    return study(
        *(
            walk(np.resize([1, 2, -1, -2], 2 * count), ticker=chr(ord("A") + place), day=day)
            for place, count in enumerate(counts)
            for day in range(1, days + 1)
        ),
        length=2,
    )


def having(data, **columns):
    """The study with other values in its intervals. A short list is repeated to fill a column."""
    count = len(data.intervals)
    filled = {
        name: np.resize(np.array(values, float), (count, *np.shape(values)[1:]))
        for name, values in columns.items()
    }
    return replace(data, intervals=replace(data.intervals, **filled))


def of_widths(log_widths, ticks_each, **options):
    """A session whose steps have these log widths, and whose price all but stands still."""
    widths = np.round(1e5 * np.exp(log_widths)).repeat(ticks_each)
    return walk(widths * np.resize([1, 1, 1, -1, -1, -1], len(widths)), start=10**13, **options)


def ends(found):
    return found.value, found.low, found.high
