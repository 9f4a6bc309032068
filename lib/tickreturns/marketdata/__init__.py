"""Market data: vendors' files, downloads, and the store that the analysis reads.

Data passes through the packages in this order:

1. ``reading`` knows bytes, compression, text, numbers and times, and no vendor.
2. ``feeds`` has a reader for each file format, which yields messages, or trades and quotes.
3. ``executions`` makes sessions of those, with the quote before each execution, and checks them.
4. ``store`` keeps the sessions as Parquet, by ticker and date.

``ingestion`` runs these steps on files, and ``downloads`` gets free files for it. ``simulation``
makes the sessions of the simulated market, and ``rebuilding`` gives readers the order book itself.
Start reading at ``ingestion/job.py``.

The other parts import only the names that ``__init__.pyi`` lists.
"""

import lazy_loader

# Each name is imported on first use, since numba, pyarrow and requests are slow to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
