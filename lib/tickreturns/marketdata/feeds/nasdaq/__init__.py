"""Nasdaq's ITCH 5.0 and its ancestor at Island."""
