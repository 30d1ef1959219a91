"""The data dictionary: a row for each table, and for each of its columns."""

from typing import Any

import pandas as pd

from analysis.downloads import records

_TYPES = {
    "boolean": "true or false",
    "integer": "number",
    "floating": "number",
    "mixed-integer-float": "number",
    "datetime": "date and time",
    "datetime64": "date and time",
}


def data_dictionary(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for name, table in tables.items():
        rows.append((f"{name}.csv", "", "table", _describe_table(name)))
        rows += [
            (f"{name}.csv", str(title), _type(column), _describe_column(name, str(title)))
            for title, column in table.items()
        ]
    return pd.DataFrame(rows, columns=["file", "column", "type", "description"])


def _describe_table(table: str) -> str:
    return records.TABLES.get(table, "")


def _describe_column(table: str, column: str) -> str:
    return records.describe(table, column) or records.SHARED.get(column, "")


def _type(column: "pd.Series[Any]") -> str:
    return _TYPES.get(pd.api.types.infer_dtype(column), "text")
