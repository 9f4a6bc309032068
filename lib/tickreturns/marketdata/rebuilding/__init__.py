"""The order book itself as a result, for ``tr.order_book`` and ``tickreturns order-book``.

``sources`` opens a file or a DataFrame with the feeds that ``ingest`` uses. ``rebuild`` passes the
messages through the engine and takes snapshots, ``clock`` samples those at regular times, and
``outputs`` makes a DataFrame or a file of them. Nothing is stored.
"""
