"""Evaluating, training and predicting: what the commands, the job and the pages all call."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from analysis.fitting.family import Data, Family, Outcome, Request, families
from analysis.fitting.requests import check_files, files_in
from analysis.predictors.base import Predictor
from analysis.predictors.registry import models_of, predictor_class
from experiments.models import Study
from qoelab.errors import UserError
from qoelab.progress import Progress, part_of
from qoelab.spreadsheet import csv_field
from qoelab.tabular.table import column_key
from qoelab.text import listing


@dataclass(frozen=True)
class Predictions:
    model: Predictor
    table: pd.DataFrame
    warnings: list[str]

    def csv(self) -> str:
        rows = [list(self.table.columns), *self.table.astype(object).to_numpy().tolist()]
        return "".join(",".join(map(csv_field, row)) + "\n" for row in rows)


def read_data(
    family: Family,
    request: Request,
    source: Path | Sequence[Study],
    panel: str,
    progress: Progress,
) -> Data:
    if isinstance(source, Path):
        check_files(family, files_in(source), str(source))
        return family.read_folder(source, request)
    for study in source:
        if not family.suits(study):
            raise UserError(f"Study '{study}' has no question that these models could predict.")
    return family.read_studies(source, panel, request, progress)


def retitled(data: Data, title: str) -> Data:
    """An upload's folder has no name of its own."""
    provenance = {
        key: title if value == data.title else value for key, value in data.provenance.items()
    }
    return replace(data, title=title, provenance=provenance)


def evaluate(
    family: Family, data: Data, request: Request, folder: Path, progress: Progress
) -> Outcome:
    from analysis.reports.folder import write_report

    outcome = family.evaluate(data, request, part_of(progress, 0, 0.95))
    write_report(outcome.report, folder, progress=part_of(progress, 0.95, 1))
    return outcome


def train(family: Family, data: Data, name: str, request: Request, progress: Progress) -> Predictor:
    model = family.train(data, name, request, progress)
    model.scale = data.scale or model.scale
    origin = {"data": data.title} | data.provenance
    record = {
        key: value[:200] if isinstance(value, str) else value for key, value in origin.items()
    }
    model.training = record | model.training | {"simulated": data.simulated}
    return model


def published_models() -> list[str]:
    kinds = [kind for family in families() for kind in models_of(family).values()]
    return [kind.name for kind in kinds if kind.is_published()]


def published_model(name: str, quality: str = "") -> Predictor:
    return predictor_class(name).published(column_key(quality))


def predict(model: Predictor, path: Path) -> Predictions:
    """`path` is a file, or a folder that holds the family's."""
    family = families()[model.family]
    table = family.read_input(path / family.files[0] if path.is_dir() else path)
    for name in model.columns():
        if name in table and not pd.api.types.is_numeric_dtype(table[name]):
            words = table[name][pd.to_numeric(table[name], errors="coerce").isna()]
            raise UserError(f"{name} must hold numbers, not {listing(words.unique(), 3)}.")
    return predict_table(model, table)


def predict_table(model: Predictor, table: pd.DataFrame) -> Predictions:
    predictions, warnings = model.predict(table), model.outside_range(table)
    if model.training.get("simulated"):
        predictions["simulated"] = True
        warnings.append("This model was trained on simulated votes. No person gave them.")
    return Predictions(model, predictions, warnings)
