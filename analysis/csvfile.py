"""CSV files that open correctly in Excel, R and pandas."""

from pathlib import Path

import pandas as pd

from qoelab.spreadsheet import guard


def write_csv(table: pd.DataFrame, path: Path) -> None:
    table = table.map(lambda cell: guard(cell) if isinstance(cell, str) else cell)
    text = table.to_csv(index=False, lineterminator="\n")
    # Without the mark Excel misreads what is not ASCII; with it, old versions of R spoil a name.
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig")
