"""A report as files: a CSV a table, report.json for the lab pages, and report.html."""

import base64
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from analysis.csvfile import write_csv
from analysis.reports.parts import Report, Section
from qoelab import __version__

FORMAT_VERSION = 1
SHOWN_ROWS = 200


def write_report(report: Report, folder: Path, progress: Any = None) -> None:
    """A report with no sections is written as tables alone."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in report.tables.items():
        marked = table.assign(simulated=True) if report.simulated else table
        write_csv(marked, folder / f"{name}.csv")
    page = {
        "version": FORMAT_VERSION,
        "title": report.title,
        "simulated": report.simulated,
        "provenance": report.provenance | {"qoelab": __version__},
        "methods": report.methods,
        "files": [f"{name}.csv" for name in report.tables],
        "sections": [_section(section, report) for section in report.sections],
    }
    (folder / "report.json").write_text(json.dumps(page), encoding="utf-8")
    if report.sections:
        css = Path(str(finders.find("css/lab.css"))).read_text(encoding="utf-8")
        html = render_to_string("reports/standalone.html", {"report": page, "css": css})
        (folder / "report.html").write_text(html, encoding="utf-8")


def read_page(folder: Path) -> dict[str, Any]:
    """What templates/reports/body.html shows."""
    page: dict[str, Any] = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    return page


def _section(section: Section, report: Report) -> dict[str, Any]:
    import vl_convert

    figures = [
        asdict(figure)
        | {"svg": base64.b64encode(vl_convert.vegalite_to_svg(figure.spec).encode()).decode()}
        for figure in section.figures
    ]
    tables = [_table(name, report.tables[name]) for name in section.tables]
    return asdict(section) | {"figures": figures, "tables": tables}


def _table(name: str, table: pd.DataFrame) -> dict[str, Any]:
    def shown(cell: Any) -> str:
        return "" if pd.isna(cell) else f"{cell:.3f}" if isinstance(cell, float) else str(cell)

    rows = [list(map(shown, row)) for row in table.head(SHOWN_ROWS).itertuples(index=False)]
    return {"name": name, "columns": list(table), "rows": rows, "total": len(table)}
