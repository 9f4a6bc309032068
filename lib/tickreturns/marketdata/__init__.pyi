from .downloads.catalogue import (
    ENTRIES as ENTRIES,
    SAMPLE as SAMPLE,
    entry_named as entry_named,
    source_of as source_of,
)
from .downloads.fetching import fetch as fetch
from .executions.account import REASONS as REASONS, total as total
from .executions.details import extract_orders as extract_orders
from .executions.evidence import summarize_flags as summarize_flags
from .executions.faults import Sort as Sort
from .executions.findings import merge_note as merge_note
from .executions.hours import parse_hours as parse_hours
from .executions.merging import parse_span as parse_span
from .executions.price_levels import PriceLevels as PriceLevels
from .executions.session import (
    AFTER as AFTER,
    SIMULATED as SIMULATED,
    Account as Account,
    Flag as Flag,
    Session as Session,
    SessionInfo as SessionInfo,
    not_given as not_given,
)
from .feeds.common.partners import NoSymbolError as NoSymbolError
from .feeds.formats import described as described, format_named as format_named
from .feeds.simulated import (
    ORDERS_PER_SESSION as ORDERS_PER_SESSION,
    Liquidity as Liquidity,
)
from .ingestion import ingest as ingest, ingest_frame as ingest_frame
from .ingestion.wording import (
    counted as counted,
    explained_sessions as explained_sessions,
    listed as listed,
)
from .reading.date_range import Dates as Dates, date_ranges as date_ranges
from .reading.days import midnight_ns as midnight_ns
from .rebuilding.options import ORDER_BOOK_OPTIONS as ORDER_BOOK_OPTIONS
from .rebuilding.outputs import write_order_book as write_order_book
from .simulation import (
    simulated_messages as simulated_messages,
    simulated_sessions as simulated_sessions,
)
from .store import Store as Store
from .store.activity import RANKING as RANKING
from .store.layout import session_paths as session_paths
