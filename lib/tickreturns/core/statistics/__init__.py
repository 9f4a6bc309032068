"""Measurements on intervals. They return small typed results and import no plotting."""
