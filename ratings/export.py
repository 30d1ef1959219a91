"""A panel's tables as CSV, written while they are read, so that memory stays flat."""

import csv
import io
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path

from experiments.models import Study
from qoelab.spreadsheet import guard
from ratings import people, rows

TABLES = ("ratings", "trials", "sessions", "applicants", "consents")
ROWS_A_CHUNK = 2000


def write_ratings(study: Study, panel: str, path: Path) -> None:
    write_table(study, panel, "ratings", path)


def write_table(study: Study, panel: str, name: str, path: Path, identified: bool = False) -> None:
    """The file appears only when it is whole."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.writelines(stream_table(study, panel, name, identified))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def stream_table(study: Study, panel: str, name: str, identified: bool = False) -> Iterator[bytes]:
    remote = study.design.remote
    if name in ("ratings", "trials"):
        names = (*study.stimuli.values_list("name", flat=True), *study.design.groups)
        is_ascii = "".join(
            (*names, *study.design.questions, *study.design.representations)
        ).isascii()
        if name == "ratings":
            return as_csv(rows.RATINGS_COLUMNS, rows.rating_rows(study, panel), is_ascii)
        return as_csv(rows.TRIALS_COLUMNS, rows.trial_rows(study, panel), is_ascii)
    if name == "sessions":
        columns = people.session_columns(remote, identified)
        return small_csv(columns, people.session_rows(study, panel, identified))
    if name == "applicants":
        columns = people.applicant_columns(remote, identified)
        return small_csv(columns, people.applicant_rows(study, panel, identified))
    versions = study.consents.values_list("version", "created_at", "text")
    return small_csv(["consent_version", "first_agreed_at", "text"], versions)


def small_csv(columns: list[str], source: Iterable[rows.Row]) -> Iterator[bytes]:
    """For a table of free text, which has to be seen whole to know whether it is ASCII."""
    text = b"".join(as_csv(columns, iter(source), is_ascii=True))
    yield text if text.isascii() else "\ufeff".encode() + text


def as_csv(columns: list[str], source: Iterator[rows.Row], is_ascii: bool) -> Iterator[bytes]:
    # Without the mark Excel misreads what is not ASCII; with it, old versions of R spoil a name.
    yield (("" if is_ascii else "\ufeff") + ",".join(columns) + "\n").encode()
    guarded = lru_cache(maxsize=20_000)(guard)
    while chunk := list(islice(source, ROWS_A_CHUNK)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [guarded(cell) if type(cell) is str else cell for cell in row] for row in chunk
        )
        yield text.getvalue().encode()
