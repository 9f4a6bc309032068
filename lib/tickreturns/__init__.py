"""Aggregated tick returns: the library behind the executable book."""
