"""95% intervals that respect dependence: a circular block bootstrap within each ticker.

The scheme is that of Politis and Romano (1992), with blocks of √n values. scipy's bootstrap
resamples single values only. The `arch` package has this scheme and the tests compare with it, but
it has no strata, and importing it takes longer than a scorecard.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr, stdtrit

from tickreturns.core.statistics.results import Curve, Estimate
from tickreturns.core.study import Study
from tickreturns.core.ticks import Floats, Ints

Statistic = Callable[..., Floats]
Resampler = Callable[[Ints, Ints], list[Floats]]  # from each resample's shuffle and blocks' starts

FEWEST_BLOCKS = 5
FEWEST_RESAMPLES, MOST_RESAMPLES = 200, 1000
RESAMPLED_VALUES = 2_000_000  # a larger sample gets fewer resamples
BATCH_VALUES = 100_000  # small enough to stay in the processor's cache
LEAST_DEFINED_SHARE = 0.95


@dataclass(frozen=True)
class BlockBootstrap:
    """Resamples series that hold ``strata[0]`` values of one ticker, then the next, and so on."""

    strata: Sequence[int]
    seed: int
    shortest_block: int = 1

    @classmethod
    def of(cls, study: Study) -> "BlockBootstrap":
        return cls(study.strata, study.seed)

    @property
    def block(self) -> int:
        return max(math.ceil(math.sqrt(sum(self.strata))), self.shortest_block)

    @property
    def resamples(self) -> int:
        return min(max(RESAMPLED_VALUES // sum(self.strata), FEWEST_RESAMPLES), MOST_RESAMPLES)

    def estimate(self, statistic: Statistic, *series: Floats) -> Estimate:
        return Estimate(*map(float, self._band(statistic, series)))

    def curve(self, x: Floats, statistic: Statistic, *series: Floats) -> Curve:
        return Curve(x, *self._band(statistic, series))

    def _band(self, statistic: Statistic, series: Sequence[Floats]) -> tuple[Floats, ...]:
        """The statistic and its interval.

        A series may have one row per shuffle. The value then averages over the rows and the
        resamples take them in turn, so that the interval includes the luck of the shuffle.
        """
        tables = np.broadcast_arrays(*map(np.atleast_2d, series))
        blocks = sum(self.strata) / self.block
        with warnings.catch_warnings():
            # A resample may hold no defined value; that is counted below.
            warnings.filterwarnings("ignore", "All-NaN slice|Mean of empty slice")
            value = np.nanmean(statistic(*tables), axis=0)
            missing = np.full_like(value, np.nan)
            if blocks < FEWEST_BLOCKS:
                return value, missing, missing
            resampled = self.resample(statistic, tables, np.random.default_rng([self.seed, 2]))
            low, high = expanded_percentiles(resampled, blocks)
        trusted = np.isfinite(resampled).mean(axis=0) >= LEAST_DEFINED_SHARE
        return value, np.where(trusted, low, missing), np.where(trusted, high, missing)

    def resample(
        self,
        statistic: Statistic,
        tables: Sequence[Floats],
        rng: np.random.Generator,
        count: int = 0,
    ) -> Floats:
        """The statistic of each resample, along the first axis."""
        shuffles, size = tables[0].shape
        count, batch = count or self.resamples, max(BATCH_VALUES // size, 1)
        drawn = self._of_one_ticker(tables) if len(self.strata) == 1 else self._of_pool(tables)
        results = []
        for done in range(0, count, batch):
            rows = np.arange(done, min(done + batch, count)) % shuffles
            results.append(statistic(*drawn(rows[:, None], self._starts(len(rows), rng))))
        return np.concatenate(results)

    def _of_one_ticker(self, tables: Sequence[Floats]) -> Resampler:
        """Copies whole blocks, which is several times as quick as finding each value's place."""
        size, length = self.strata[0], self._blocks[0][0]
        circles = [np.concatenate([table, table[:, : length - 1]], axis=1) for table in tables]
        blocks = [sliding_window_view(circle, length, axis=1) for circle in circles]
        return lambda rows, first: [
            one[rows, first].reshape(len(rows), -1)[:, :size] for one in blocks
        ]

    def _of_pool(self, tables: Sequence[Floats]) -> Resampler:
        lengths, offsets, sizes, steps = self._blocks
        flat = [table.ravel() for table in tables]
        ends, turns = np.repeat(offsets + sizes, lengths), np.repeat(sizes, lengths)

        def drawn(rows: Ints, first: Ints) -> list[Floats]:
            places = np.repeat(first, lengths, axis=1)
            places += steps
            np.subtract(places, turns, out=places, where=places >= ends)
            places += rows * len(steps)
            return [values.take(places) for values in flat]

        return drawn

    @cached_property
    def _blocks(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Each block's length, and the start and size of its ticker; each value's step into it."""
        sizes = np.array([size for size in self.strata if size])
        # A thin ticker in a large pool must still be cut into several blocks.
        longest = np.minimum(self.block, -(-sizes // FEWEST_BLOCKS))
        counts = -(-sizes // longest)
        lengths = np.repeat(longest, counts)
        lengths[np.cumsum(counts) - 1] -= counts * longest - sizes
        steps = np.arange(sizes.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return lengths, np.repeat(np.cumsum(sizes) - sizes, counts), np.repeat(sizes, counts), steps

    def _starts(self, resamples: int, rng: np.random.Generator) -> Ints:
        _, offsets, sizes, _ = self._blocks
        return offsets + (rng.random((resamples, len(sizes))) * sizes).astype(np.int64)


def expanded_percentiles(resampled: Floats, blocks: float) -> Floats:
    """The ends of a 95% interval, moved outward for a small number b of blocks.

    They are the percentiles Φ(±√(b / (b − 1)) t), with t the 97.5% point of Student's t on b − 1
    degrees of freedom. This is Hesterberg (2015), with blocks in place of single observations.
    """
    tail = ndtr(math.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, 0.025))
    quantile = np.nanquantile if np.isnan(resampled).any() else np.quantile  # the first is slow
    return quantile(resampled, [tail, 1 - tail], axis=0)


def jackknife_margin(without_one: Floats, groups: float) -> Floats:
    """Half a 95% interval, from the n values that each leave out one group, along the first axis.

    It is t √((n − 1) / n · Σ (θᵢ − θ̄)²), as in Efron (1982), with t on ``groups`` − 1 degrees of
    freedom. Unequal groups count as fewer.
    """
    return stdtrit(groups - 1, 0.975) * np.sqrt((len(without_one) - 1) * without_one.var(axis=0))
