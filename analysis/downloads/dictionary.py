"""The data dictionary: a row for each table, and for each of its columns."""

from typing import Any

import pandas as pd

from analysis.downloads import records
from analysis.stats import adaptation_dictionary, dictionary, trace_dictionary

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
    modules = (records, dictionary, adaptation_dictionary, trace_dictionary)
    return next((module.TABLES[table] for module in modules if table in module.TABLES), "")


def _describe_column(table: str, column: str) -> str:
    for module in (adaptation_dictionary, trace_dictionary):
        if table in module.TABLES and column in module.COLUMNS:
            return module.COLUMNS[column]
    own = records.describe(table, column) or dictionary.describe(table, column)
    if table in records.TABLES:
        return own or records.SHARED.get(column, "")
    return own or records.SHARED.get(column) or dictionary.COLUMNS.get(column, "")


def _type(column: "pd.Series[Any]") -> str:
    return _TYPES.get(pd.api.types.infer_dtype(column), "text")
