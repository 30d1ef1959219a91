"""What any report is made of, whether of ratings or of a fitted model."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    spec: dict[str, Any]  # Vega-Lite


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    findings: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)  # keys of Report.tables


@dataclass(frozen=True)
class Report:
    title: str
    simulated: bool
    provenance: dict[str, Any]  # data, options and seed
    tables: dict[str, pd.DataFrame]  # each becomes NAME.csv
    sections: list[Section]
    methods: str = ""
