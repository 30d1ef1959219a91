"""Long CSV: a row a vote."""

import io
from pathlib import Path

import pandas as pd

from qoelab.errors import UserError
from qoelab.spreadsheet import unguard
from qoelab.text import listing, read_text

MAX_BYTES = 500_000_000
REQUIRED = ("subject", "stimulus", "score")
NUMBERS = ("score", "position", "view", "sitting", "p_duration_s")
FLAGS = ("replay", "is_reference", "simulated")


def read_ratings(path: Path) -> pd.DataFrame:
    text = read_text(path, MAX_BYTES, fix="Save the file as UTF-8.")
    try:
        table = pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False)
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise UserError(f"{path}: not a CSV table ({error}).") from error
    table = table.rename(columns=lambda name: name.strip().lower()).map(unguard)
    if missing := [name for name in REQUIRED if name not in table]:
        raise UserError(f"{path}: these columns are missing: {listing(missing)}.")
    for name in table.columns.intersection(list(NUMBERS)):
        numbers = pd.to_numeric(table[name], errors="coerce")
        if len(bad := table.index[numbers.isna() & (table[name] != "")]):
            raise UserError(f"{path}, row {bad[0] + 2}, column {name}: this is not a number.")
        table[name] = numbers
    for name in table.columns.intersection(list(FLAGS)):
        table[name] = table[name].str.lower().isin(["1", "true"])
    return table.dropna(subset="score")
