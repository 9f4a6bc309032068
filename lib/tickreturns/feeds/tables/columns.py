"""Which column of a table is which, and whose layout the table has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from tickreturns.errors import TickReturnsError
from tickreturns.reading.text.layout import INDEX_HEADERS
from tickreturns.reading.text.spelling import column_key

Dialect = Literal["taq", "tardis", "generic"]

NUMERIC = ("time", "price", "size", "bid", "ask", "correction", "nanoseconds", "received")
ROLES = ("time", "date", "symbol", "price", "size", "side", "bid", "ask")

# Header names by role, as column_key spells them.
_GENERIC = {
    "time": "time timestamp datetime ts",
    "date": "date",
    "symbol": "symbol ticker sym",
    "price": "price tradeprice px",
    "size": "size shares quantity qty amount volume",
    "side": "side aggressor aggressorside",
    "bid": "bid bidprice bestbid bidpx bids0price",
    "ask": "ask askprice bestask askpx offer asks0price",
}
_TAQ = {
    "time": "timem",
    "nanoseconds": "timemnano",
    "date": "date",
    "symbol": "symroot",
    "suffix": "symsuffix",
    "price": "price",
    "size": "size",
    "exchange": "ex",
    "condition": "trscond",
    "correction": "trcorr",
    "bid": "bestbid",
    "ask": "bestask",
}
_OF_DIALECT = {"generic": {}, "taq": _TAQ, "tardis": {"received": "localtimestamp"}}
_OF_TRADES = ("size", "side", "exchange", "condition", "correction")


@dataclass(frozen=True)
class Columns:
    """The position of each role's column, time first."""

    dialect: Dialect
    positions: dict[str, int]

    @property
    def has_trades(self) -> bool:
        """Whether a row is a trade."""
        return "price" in self.positions

    @property
    def has_quotes(self) -> bool:
        """Whether a row has the best bid and ask."""
        return "bid" in self.positions


def is_header(names: Sequence[str], mapping: Mapping[str, str]) -> bool:
    """Whether these are the column names of trades or quotes, if perhaps incomplete ones."""
    keys = [column_key(name) for name in names]
    found = {role for role, at in _candidates(keys, mapping).items() if at}
    return len(found) >= 2 and bool(found & {"price", "bid", "ask"} or _dialect(keys) == "taq")


def identify(names: Sequence[str], mapping: Mapping[str, str], place: str) -> Columns:
    """The columns by role. `mapping` overrides the usual names; an empty name drops a role."""
    keys = [column_key(name) for name in names]
    listed = ", ".join(repr(name[:40]) for name in names[:30])

    def refusal(cause: str) -> TickReturnsError:
        return TickReturnsError(f"{place}: {cause}; its columns are {listed}")

    for role, name in mapping.items():
        if role not in ROLES:
            raise TickReturnsError(f"--columns cannot set {role!r}: choose from {', '.join(ROLES)}")
        # One mapping serves a trade file and its quote file, so each may lack some of it.
        if name and role in ("date", "symbol") and column_key(name) not in keys:
            raise refusal(f"there is no column {name!r} for the {role}")
    if "issnapshot" in keys:
        raise refusal("it holds changes to book levels, not trades or best quotes")
    found = {role: at for role, at in _candidates(keys, mapping).items() if at}
    if "time" not in found and (
        index := [at for at, key in enumerate(keys) if key in INDEX_HEADERS]
    ):
        found = {"time": index[:1], **found}
    if "price" not in found:
        found = {role: at for role, at in found.items() if role not in _OF_TRADES}
    for role, at in found.items():
        if len(at) > 1:
            both = f"{names[at[0]]!r} and {names[at[1]]!r}"
            raise refusal(f"both {both} could be the {role}: choose with --columns {role}=NAME")

    dialect = _dialect(keys)
    if dialect == "taq" and "bid" in keys and "bid" not in found:
        raise refusal(
            "it has each exchange's own quote (cqm), not the best one: use the NBBO table"
        )
    quoted = "bid" in found or "ask" in found
    for role in ("time", "bid", "ask") if quoted else ("time", "price"):
        if role not in found:
            raise refusal(f"no column is known as the {role}: name it with --columns {role}=NAME")
    for role in ("size", "side"):
        if "price" in found and mapping.get(role) and role not in found:
            raise refusal(f"there is no column {mapping[role]!r} for the {role}")
    return Columns(dialect, {role: at[0] for role, at in found.items()})


def _dialect(keys: Sequence[str]) -> Dialect:
    if "timem" in keys or "symroot" in keys:
        return "taq"
    return "tardis" if {"symbol", "timestamp", "localtimestamp"} <= set(keys) else "generic"


def _candidates(keys: Sequence[str], mapping: Mapping[str, str]) -> dict[str, list[int]]:
    usual = _GENERIC | _OF_DIALECT[_dialect(keys)]
    chosen = {role: column_key(name) for role, name in mapping.items()}
    candidates = {}
    for role, names in usual.items():
        if role in chosen and not chosen[role]:
            continue
        if chosen.get(role) in keys:
            wanted = {chosen[role]}
        elif role in chosen and role != "time":
            wanted = set()
        else:  # a trade file and its quote file often name their times differently
            wanted = set(names.split()) - set(chosen.values())
        candidates[role] = [at for at, key in enumerate(keys) if key in wanted]
    return candidates
