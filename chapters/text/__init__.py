"""Computed prose and tables, a module for each chapter. The numbers choose every sentence."""
