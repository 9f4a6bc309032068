"""Aggregated tick returns: the library behind the executable book.

The names in ``__all__`` are the public interface, and later releases keep them working.
The submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tickreturns._released import forward_old_paths as _forward_old_paths

if TYPE_CHECKING:
    from tickreturns.claims.rules import Verdict
    from tickreturns.claims.tables import table
    from tickreturns.claims.verdicts import Check, Claim, scorecard
    from tickreturns.downloads.fetching import fetch
    from tickreturns.errors import TickReturnsError
    from tickreturns.executions.session import Account, Flag, Session, SessionInfo
    from tickreturns.feeds.kinds import Kind
    from tickreturns.figures.numbered import figure, figure_data
    from tickreturns.frames import load_frame
    from tickreturns.ingestion import IngestError, IngestReport, ingest, ingest_frame
    from tickreturns.intervals import Intervals, Returns
    from tickreturns.model.draws import Model
    from tickreturns.model.fit import fit_model
    from tickreturns.model.validation import held_out_scores
    from tickreturns.orders import MarketOrders, market_orders
    from tickreturns.publishing.site import build
    from tickreturns.statistics.budget import Causes, causes
    from tickreturns.statistics.custom import attach, estimate
    from tickreturns.statistics.forecast import held_out_errors
    from tickreturns.statistics.local_whittle import LongMemory, long_memory
    from tickreturns.statistics.own_impact import Impact, impact
    from tickreturns.statistics.results import Estimate, NoFit
    from tickreturns.statistics.seasonality_tests import TimeOfDay, time_of_day
    from tickreturns.statistics.summary import Summary, summarize
    from tickreturns.store import Store
    from tickreturns.study import Study, load, shuffle

__all__ = [
    "Account",
    "Causes",
    "Check",
    "Claim",
    "Estimate",
    "Flag",
    "Impact",
    "IngestError",
    "IngestReport",
    "Intervals",
    "Kind",
    "LongMemory",
    "MarketOrders",
    "Model",
    "NoFit",
    "Returns",
    "Session",
    "SessionInfo",
    "Store",
    "Study",
    "Summary",
    "TickReturnsError",
    "TimeOfDay",
    "Verdict",
    "attach",
    "build",
    "causes",
    "estimate",
    "fetch",
    "figure",
    "figure_data",
    "fit_model",
    "held_out_errors",
    "held_out_scores",
    "impact",
    "ingest",
    "ingest_frame",
    "load",
    "load_frame",
    "long_memory",
    "market_orders",
    "scorecard",
    "shuffle",
    "summarize",
    "table",
    "time_of_day",
]

# Each module is imported on first use, so that the command line starts at once.
_HOMES = {
    "claims.rules": "Verdict",
    "claims.tables": "table",
    "claims.verdicts": "Check Claim scorecard",
    "downloads.fetching": "fetch",
    "errors": "TickReturnsError",
    "executions.session": "Account Flag Session SessionInfo",
    "feeds.kinds": "Kind",
    "figures.numbered": "figure figure_data",
    "frames": "load_frame",
    "ingestion": "IngestError IngestReport ingest ingest_frame",
    "intervals": "Intervals Returns",
    "model.draws": "Model",
    "model.fit": "fit_model",
    "model.validation": "held_out_scores",
    "orders": "MarketOrders market_orders",
    "publishing.site": "build",
    "statistics.budget": "Causes causes",
    "statistics.custom": "attach estimate",
    "statistics.forecast": "held_out_errors",
    "statistics.local_whittle": "LongMemory long_memory",
    "statistics.own_impact": "Impact impact",
    "statistics.results": "Estimate NoFit",
    "statistics.seasonality_tests": "TimeOfDay time_of_day",
    "statistics.summary": "Summary summarize",
    "store": "Store",
    "study": "Study load shuffle",
}

_forward_old_paths()


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
