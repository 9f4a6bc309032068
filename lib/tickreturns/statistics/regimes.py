"""What makes a stock's diffusion constant vary: the width of its steps or their number."""

from dataclasses import dataclass

import numpy as np

from tickreturns.errors import TickReturnsError
from tickreturns.statistics.bootstrap import Bootstrap
from tickreturns.statistics.measures import centred, mean, ratio
from tickreturns.statistics.results import Estimate
from tickreturns.statistics.summary import Summary, summarize
from tickreturns.store import Store, layout, parquet
from tickreturns.study import Study, load, resolve, study_of
from tickreturns.ticks import Floats

MOST_WITH_PEERS = 12


@dataclass(frozen=True)
class Regime:
    """One ticker on its own."""

    ticker: str
    simulated: bool
    own: bool  # one of the study's tickers, not a peer
    one_tick_share: float  # of market orders that met a spread of at most one tick
    width_share: Estimate
    summary: Summary


def width_share(study: Study) -> Estimate:
    """The part of the variance of D, within tickers, that is due to the step width.

    With c the ticker's mean square step, DN = nc + n(Δg² − c). The covariances of the two
    terms with their sum add up to its variance, and intervals with no move count too.
    """
    cuts = np.cumsum(study.strata)[:-1]
    data = study.intervals
    widths, wholes = [], []
    for whole, moves in zip(
        np.split(data.diffusion, cuts), np.split(data.moves, cuts), strict=True
    ):
        widths.append(centred(whole - moves * whole.sum() / moves.sum()))
        wholes.append(centred(whole))
    return Bootstrap.of(study).estimate(_slope, np.concatenate(widths), np.concatenate(wholes))


def _slope(part: Floats, whole: Floats) -> Floats:
    return ratio(mean(centred(part) * centred(whole)), mean(centred(whole) ** 2))


def regimes(study: Study, peers: str = "auto") -> tuple[list[Regime], list[str]]:
    """Each ticker and its peers, loosest spread first; and why any peer was left out."""
    length, seed = study.interval_length, study.seed
    found = [_regime(study_of([ticks], length, seed), own=True) for ticks in study.ticks]
    causes = []
    for name in _peer_names(study, peers, Store()):
        try:
            found.append(_regime(load([name], interval_length=length, seed=seed), own=False))
        except TickReturnsError as error:
            causes.append(str(error))
    return sorted(found, key=lambda regime: regime.one_tick_share), causes


def _peer_names(study: Study, peers: str, store: Store) -> list[str]:
    if peers != "auto":
        named = resolve(peers, store) if peers not in ("", "none") else ()
        return [name for name in named if name not in study.tickers]
    room = MOST_WITH_PEERS - len(study.tickers)
    if room <= 0 or study.simulated:
        return []
    # One date decides, since a store of whole markets holds millions of sessions.
    last = max(ticks.sessions[-1].date for ticks in study.ticks)
    others = (name for name in store.tickers() if name not in study.tickers)
    paths = (layout.session_path(store.root, name, last) for name in others)
    infos = [parquet.read_footer(path).info for path in paths if path.exists()]
    return [info.ticker for info in sorted(infos, key=lambda info: -info.account.kept)[:room]]


def _regime(single: Study, *, own: bool) -> Regime:
    (ticks,) = single.ticks
    return Regime(
        ticks.ticker,
        ticks.simulated,
        own,
        ticks.one_tick_spreads / ticks.market_orders,
        width_share(single),
        summarize(single),
    )
