"""Where ``fetch`` was first published; programs still import it from here."""

from tickreturns.downloads.fetching import fetch

__all__ = ["fetch"]
