"""Sentences and figures that a chapter no longer shows, but that released notebooks ask for.

Each module here is named after one in ``chapters/text/``. An old name is looked up here first.
"""
