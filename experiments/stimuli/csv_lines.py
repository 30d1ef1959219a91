"""CSV, a line at a time."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from qoelab.spreadsheet import guard

# Excel splits at semicolons in half the world.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_lines(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], marked: bool = False
) -> Iterator[str]:
    """Excel needs a `marked` file, with a byte-order mark, to read what is not ASCII."""
    yield ("\ufeff" if marked else "") + ",".join(map(_cell, columns)) + "\n"
    for row in rows:
        yield ",".join(_cell(row.get(column)) for column in columns) + "\n"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    text = "" if value is None else guard(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
