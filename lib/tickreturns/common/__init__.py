"""Errors, limits and small helpers that every other part uses.

Start with ``errors``, which holds the exception for bad input, and ``display``, by which results
show themselves as tables. ``arguments`` checks the types that public functions are given.
"""
