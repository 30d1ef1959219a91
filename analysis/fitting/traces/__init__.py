"""Continuous-time models, as the commands, jobs and pages for fitting take them."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.fitting.family import Data, Family, Option, Outcome, Request
from analysis.predictors.continuous.choices import (
    ATTENTIONS,
    BACKBONE,
    EPOCHS,
    LSTM_SIZE,
    MEMBERS,
    MEMORY_COLUMN,
    METHODS,
    OPENING_S,
    PAM_DVQI,
    SUBSETS,
)
from qoelab.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

    from analysis.predictors.base import Predictor
    from experiments.models import Study

MORE = "More values, after commas, are evaluated as ablations."


class Traces(Family):
    name = "traces"
    title = "Second by second"
    files = ("traces.csv",)
    optional_files = ("rater_traces.csv", "splits.csv")
    splits = ("content", "content-pattern", "listed", "data-set")
    options = (
        Option(
            "inputs",
            str,
            None,
            "G is quality, the stall flag and the time since an impairment; V is quality alone; R "
            "the stall flag and count; RM adds the time to R. VST is quality, the stall flag and "
            "the time since a stall, and its letters name its subsets. By default G, or RM with no "
            "metric; for an LSTM, VST or ST.",
            tuple(SUBSETS),
        ),
        Option(
            "memory",
            str,
            None,
            "The time since an impairment: derived from stalls and rate changes, or given in the "
            f"column {MEMORY_COLUMN}. By default given, if it is there and may be used.",
            ("derived", "given"),
        ),
        Option(
            "combine",
            str,
            None,
            "How forecasts become one. By default mean for the ensemble, and best otherwise.",
            METHODS,
        ),
        Option("members", str, None, f"The models in the ensemble. By default {MEMBERS}."),
        Option("causal", bool, False, "Never look ahead, so that the model can predict live."),
        Option(
            "warm_start",
            bool,
            False,
            f"Start each prediction from the video's first {OPENING_S} true ratings.",
        ),
        Option(
            "score_from",
            int,
            None,
            f"The first second that is scored. By default {OPENING_S}, or 0 for short videos.",
            scoring_only=True,
        ),
        Option(
            "ablate",
            bool,
            False,
            "Also evaluate the other subsets of the inputs.",
            scoring_only=True,
        ),
        Option("z_scores", bool, False, "Fit a study's per-subject z-scores."),
        Option(
            "screening",
            str,
            "dtw",
            "Whether dtw screens a study's traces, or none does.",
            ("dtw", "none"),
        ),
        Option(
            "lstm_size",
            str,
            None,
            f"An LSTM's layers and units. By default {LSTM_SIZE}. {MORE}",
        ),
        Option(
            "backbone",
            str,
            None,
            f"For {PAM_DVQI}: an ImageNet network of timm, by default {BACKBONE}; on the command "
            f"line, a folder too. {MORE}",
            studies_only=True,
            remote_pattern=r"timm/\w[\w.-]*(, *timm/\w[\w.-]*)*",
        ),
        Option(
            "attention",
            str,
            None,
            f"For {PAM_DVQI}: {', '.join(ATTENTIONS)}. By default the first. {MORE}",
            studies_only=True,
        ),
        Option(
            "pretrain",
            str,
            None,
            f"For {PAM_DVQI}: a metric to train on first, for few ratings. By default none.",
            ("vmaf",),
            studies_only=True,
        ),
        Option(
            "epochs",
            int,
            None,
            f"For {PAM_DVQI}: passes over the pictures. By default {EPOCHS}.",
            low=1,
            high=1000,
            studies_only=True,
        ),
        Option(
            "display",
            str,
            None,
            f"For {PAM_DVQI}: the screen that the videos filled, such as 1920x1080. By default "
            "each is seen at the size of its source.",
            studies_only=True,
        ),
    )

    def check(self, request: Request) -> None:
        from analysis.fitting.traces.settings import check_settings

        check_settings(request)

    def suits(self, study: Study) -> bool:
        return any(question.when == "continuous" for question in study.design.questions.values())

    def read_folder(self, folder: Path, request: Request) -> Data:
        from analysis.fitting.traces.data import read_folder

        return read_folder(folder, request)

    def read_studies(
        self, studies: Sequence[Study], panel: str, request: Request, progress: Progress
    ) -> Data:
        from analysis.fitting.traces.studies import read_studies

        return read_studies(studies, panel, request, progress)

    def evaluate(self, data: Data, request: Request, progress: Progress) -> Outcome:
        from analysis.fitting.traces.evaluation import evaluate
        from analysis.fitting.traces.report import evaluation_report

        evaluation = evaluate(data, request, progress)
        return Outcome(evaluation_report(data, request, evaluation), evaluation.ranked)

    def train(self, data: Data, model: str, request: Request, progress: Progress) -> Predictor:
        from analysis.fitting.traces.settings import predictor_for

        return predictor_for(model, data, request).fit(data.table, request.seed, progress)

    def read_input(self, path: Path) -> pd.DataFrame:
        from analysis.readers.traces import read_traces

        return read_traces(path, rated=False)


FAMILY = Traces()
