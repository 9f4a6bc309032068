"""Databento's records, as DBN or as a table."""
