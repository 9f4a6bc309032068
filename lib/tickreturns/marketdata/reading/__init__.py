"""Bytes, compression, text, numbers and times. Nothing here knows a vendor."""
