"""What makes a stock's diffusion constant vary: the width of its steps or their number."""

from dataclasses import dataclass

import numpy as np

from tickreturns.core.selection import Selection, is_test_symbol, resolve
from tickreturns.core.statistics.measures import centred, mean, ratio
from tickreturns.core.statistics.results import Estimate, NoFit
from tickreturns.core.statistics.summary import Summary, summarize
from tickreturns.core.statistics.within import within
from tickreturns.core.study import Study, TooLittleDataError, selected, study_of
from tickreturns.core.ticks import Floats, Ticks
from tickreturns.marketdata import Store

MOST_ON_THEIR_OWN = 12
FEWEST_BINS, MOST_BINS, TICKERS_A_BIN = 3, 8, 10


@dataclass(frozen=True)
class Regime:
    """One ticker on its own, or a bin of tickers whose spreads are about as many ticks wide."""

    study: Study
    binned: bool
    own: bool  # of the edition's tickers, not a peer
    width_share: Estimate | NoFit
    summary: Summary

    @property
    def spreads(self) -> Floats:
        """Each ticker's mean spread in ticks."""
        return np.array([max(ticks.spread_in_ticks, 1) for ticks in self.study.ticks])

    @property
    def spread(self) -> float:
        return float(np.median(self.spreads))

    @property
    def one_tick_share(self) -> float:
        """The share of market orders that met a spread of at most one tick."""
        return (
            sum(ticks.one_tick_spreads for ticks in self.study.ticks) / self.summary.market_orders
        )


def width_share(study: Study) -> Estimate | NoFit:
    """The part of the variance of D, within tickers, that is due to the step width.

    It is ours. With c the ticker's mean square step, DN = nc + n(Δg² − c). The covariances
    of the two terms with their sum add up to its variance, and intervals with no move count too.
    """

    def share(whole: Floats, moves: Floats) -> Floats:
        width = whole - moves * ratio(mean(whole), mean(moves))[..., None]
        return ratio(mean(centred(width) * centred(whole)), mean(centred(whole) ** 2))

    return within(study, share, study.intervals.diffusion, study.intervals.moves)


def regimes(study: Study, peers: str = "auto") -> tuple[list[Regime], list[str]]:
    """The tickers and their peers, widest spread first and in bins if many; and who is left out."""
    length, seed = study.interval_length, study.seed
    selection = study.selection or Selection(Store())
    ticks, causes = list(study.ticks), []
    for name in _peer_names(study, peers, selection):
        try:
            ticks += selected(selection, [name], length, seed).ticks
        except TooLittleDataError as error:
            causes.append(str(error))
    return grouped(study, ticks, binned=len(ticks) > MOST_ON_THEIR_OWN), causes


def grouped(study: Study, ticks: list[Ticks], *, binned: bool) -> list[Regime]:
    """Tickers on their own or in bins, cut into intervals as ``study`` is."""
    ordered, found = sorted(ticks, key=lambda one: -one.spread_in_ticks), []
    for group in _bins(ordered) if binned else ([one] for one in ordered):
        part = study_of(group, study.interval_length, study.seed)
        own = not set(part.tickers).isdisjoint(study.tickers)
        found.append(Regime(part, binned, own, width_share(part), summarize(part)))
    return found


def _bins(ordered: list[Ticks]) -> list[list[Ticks]]:
    """About equally many tickers in each. Spreads that round alike stay together."""
    count = min(max(len(ordered) // TICKERS_A_BIN, FEWEST_BINS), MOST_BINS)
    spreads = np.round([max(one.spread_in_ticks, 1) for one in ordered], 1)
    middles = np.searchsorted(-spreads, -spreads) + np.searchsorted(-spreads, -spreads, "right") - 1
    places = middles * count // (2 * len(ordered))
    return [[ordered[i] for i in np.flatnonzero(places == x)] for x in np.unique(places)]


def _peer_names(study: Study, peers: str, selection: Selection) -> list[str]:
    if peers != "auto":
        named = (
            resolve(peers, selection.store, selection.dates) if peers not in ("", "none") else ()
        )
        return [name for name in named if name not in study.tickers]
    room = MOST_ON_THEIR_OWN - len(study.tickers)
    if room <= 0 or study.simulated:
        return []
    # One date decides, since a store of whole markets holds millions of sessions.
    infos = selection.store.sessions_on(max(info.date for info in study.sessions))
    infos.sort(key=lambda info: -info.account.market_orders)
    names = (info.ticker for info in infos if not is_test_symbol(info.ticker))
    return [name for name in names if name not in study.tickers][:room]
