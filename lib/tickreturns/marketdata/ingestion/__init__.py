"""Reading market data into the store."""

from tickreturns.ingestion.files import ingest
from tickreturns.ingestion.frames import ingest_frame
from tickreturns.ingestion.report import IngestError, IngestReport

__all__ = ["IngestError", "IngestReport", "ingest", "ingest_frame"]
