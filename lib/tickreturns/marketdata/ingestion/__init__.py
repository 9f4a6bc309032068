"""Reading market data into the store."""

from tickreturns.marketdata.ingestion.files import ingest
from tickreturns.marketdata.ingestion.frames import ingest_frame
from tickreturns.marketdata.ingestion.report import IngestError, IngestReport

__all__ = ["IngestError", "IngestReport", "ingest", "ingest_frame"]
