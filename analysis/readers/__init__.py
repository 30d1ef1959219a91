"""Ratings files, read into one long table. Plain functions, with no Django."""

from analysis.readers.long import read_ratings

__all__ = ["read_ratings"]
