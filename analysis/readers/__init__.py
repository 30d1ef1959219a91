"""Ratings files, read into one long table. Plain functions, with no Django."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.readers.options import Options
from analysis.readers.summary import Reading, Summary

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Options", "Reading", "Summary", "read_file", "read_ratings"]


def read_file(
    path: Path | str,
    options: Options | None = None,
    *,
    name: str = "",
    progress: Callable[[float], None] = lambda fraction: None,
    summary: Summary | None = None,
) -> Reading:
    """A file's ratings, a row a vote, and a summary of how it was understood.

    Raises `UserError` for a bad file, and its subclass `OpenChoice` where only an option can
    settle how to read it. Messages call the file `name`. A `summary` that is passed in is filled
    as far as the reading gets, even if it fails.
    """
    from analysis.readers.files import read  # pandas is slow to import, and pages need Options

    summary = summary or Summary()
    return Reading(
        read(Path(path), name or str(path), options or Options(), summary, progress), summary
    )


def read_ratings(path: Path | str, **options: Any) -> "pd.DataFrame":
    """The ratings alone. The keywords are those of `Options`; each choice made is a warning."""
    import warnings

    reading = read_file(path, Options(**options))
    for note in reading.summary.notes:
        if note.option:
            warnings.warn(f"{note.text} The option `{note.option}` changes this.", stacklevel=2)
    return reading.ratings
