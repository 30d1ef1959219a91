from analysis.models.runs import Run

__all__ = ["Run"]
