"""What a family of models supplies, so that one set of commands, jobs and pages serves them all.

A family's module is imported by the web process: it leaves pandas to its methods.
"""

from __future__ import annotations

import importlib
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qoelab.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from analysis.predictors.base import Predictor
    from analysis.predictors.saved import Range
    from analysis.reports.parts import Report
    from experiments.models import Study

MODULES = ("analysis.fitting.segments", "analysis.fitting.traces")


@dataclass(frozen=True)
class Option:
    """A setting of one family. It becomes a flag, a form field and an API field."""

    name: str  # warm_start is --warm-start
    kind: type[bool] | type[int] | type[float] | type[str]
    default: bool | int | float | str | None
    help: str
    choices: tuple[str, ...] = ()
    low: float = 0
    high: float = 1_000_000
    studies_only: bool = False  # so not on the form for files
    scoring_only: bool = False  # so not a flag of `fit`, which holds nothing out
    # For one that may name a path on the command line: what a page or the API may give.
    remote_pattern: str = ""


@dataclass(frozen=True)
class Request:
    """What to fit, and how. It has been checked against its family."""

    models: tuple[str, ...] = ()  # none: those that suit the data
    quality: str = ""  # empty: the family chooses
    split: str = "content"
    seed: int = 0
    options: dict[str, Any] = field(default_factory=dict)  # a value for each of Family.options


@dataclass(frozen=True)
class Data:
    title: str
    table: pd.DataFrame  # as Predictor.fit takes it
    simulated: bool = False
    scale: Range | None = None
    provenance: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, pd.DataFrame] = field(default_factory=dict)  # the family's own
    notes: list[str] = field(default_factory=list)
    checkpoints: Path | None = None  # as Predictor.checkpoints


@dataclass(frozen=True)
class Outcome:
    """`report.tables` has `predictions` and `metrics`."""

    report: Report
    models: list[str]  # those that could be evaluated, the best first


class Family(ABC):
    name: str  # as Predictor.family
    title: str
    files: tuple[str, ...]  # what a folder must hold; the first is what `predict` takes
    optional_files: tuple[str, ...] = ()
    splits: tuple[str, ...]
    options: tuple[Option, ...] = ()

    def check(self, request: Request) -> None:  # noqa: B027
        """Refuse what is wrong with a request before any long work."""

    @abstractmethod
    def suits(self, study: Study) -> bool:
        """Whether the study's design gives this family anything to fit."""

    @abstractmethod
    def read_folder(self, folder: Path, request: Request) -> Data: ...

    @abstractmethod
    def read_studies(
        self, studies: Sequence[Study], panel: str, request: Request, progress: Progress
    ) -> Data:
        """Never called inside a request, so it may measure the clips."""

    @abstractmethod
    def evaluate(self, data: Data, request: Request, progress: Progress) -> Outcome:
        """Cross-validate and compare the models."""

    @abstractmethod
    def train(self, data: Data, model: str, request: Request, progress: Progress) -> Predictor:
        """Fit one model on all the data. The caller adds the scale and provenance, and saves it."""

    @abstractmethod
    def read_input(self, path: Path) -> pd.DataFrame:
        """A file like `files[0]`, which needs no scores, for Predictor.predict."""


def families() -> dict[str, Family]:
    found = [importlib.import_module(name).FAMILY for name in MODULES if find_spec(name)]
    return {family.name: family for family in found}
