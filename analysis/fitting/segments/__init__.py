"""The whole-stimulus models as a family."""

from analysis.fitting.segments.family import FAMILY

__all__ = ["FAMILY"]
