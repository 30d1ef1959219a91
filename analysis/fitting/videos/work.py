"""Predicting a file, a folder or a study from its pictures."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from analysis.fitting.traces.pictures import with_folder_pictures, with_study_pictures
from analysis.fitting.work import Predictions, predict_table
from analysis.predictors.continuous.choices import PICTURE_QUALITY, picture_quality_name
from analysis.predictors.continuous.pam_dvqi import PamDvqi
from analysis.predictors.deep.pictures import Size, displayed, fitted
from analysis.predictors.deep.stalls import Stall
from analysis.predictors.deep.timelines import video_timeline
from analysis.readers.traces import read_traces
from experiments import metrics
from experiments.media.info import VideoInfo
from experiments.models import ImportedMetric, Study
from experiments.stimuli.files import require_stimuli
from qoelab.progress import Progress
from qoelab.text import listing


def predict_video(
    model: PamDvqi,
    path: Path,
    info: VideoInfo,
    name: str,
    stalls: Sequence[Stall],
    display: Size | None,
    progress: Progress,
) -> Predictions:
    """With no display, a video that is smaller than those of training is enlarged to their size."""
    size = fitted(info, display or model.picture_quality.display)
    size = size if display else max(size, (info.width, info.height))
    video = displayed(path, info, size, name)
    predictions = _predict(model, video_timeline(video, stalls), progress)
    width, height = model.picture_quality.display
    if not 2 / 3 <= min(size) / min(width, height) <= 3 / 2:
        predictions.warnings.append(
            f"This model was trained on pictures of {width}×{height}, and these are "
            f"{size[0]:.0f}×{size[1]:.0f}. Trust its predictions less."
        )
    return predictions


def predict_folder(
    model: PamDvqi, folder: Path, display: Size | None, progress: Progress
) -> Predictions:
    traces = read_traces(folder / "traces.csv", rated=False)
    return _predict(model, with_folder_pictures(traces, folder, display), progress)


def predict_study(
    model: PamDvqi, study: Study, display: Size | None, progress: Progress
) -> Predictions:
    require_stimuli(study)
    seconds = metrics.second_metrics(study)[["video", "content", "time_s", "stalled"]]
    predictions = _predict(model, with_study_pictures(seconds, study, display), progress)
    if seen := sorted(set(seconds["content"]) & set(model.training.get("contents", []))):
        warning = (
            f"This model was trained on {listing(seen)}, so its output for them fits the ratings "
            "better than it would for new content."
        )
        return replace(predictions, warnings=[*predictions.warnings, warning])
    return predictions


def keep_metric(predictions: Predictions, study: Study) -> str:
    """Store a study's picture quality beside its other metrics. Returns its name."""
    name = picture_quality_name(bool(predictions.model.training.get("simulated")))
    by_video = predictions.table.groupby("video")[PICTURE_QUALITY]
    # Like the measured metrics, it holds its value through a stall.
    held = by_video.ffill().groupby(predictions.table["video"]).bfill()
    values = held.astype(object).where(held.notna(), None).groupby(predictions.table["video"])
    metrics.store_imported(
        [
            ImportedMetric(
                stimulus=stimulus,
                name=name,
                unit=ImportedMetric.Unit.SECOND,
                values=values.get_group(stimulus.name).tolist(),
            )
            for stimulus in study.stimuli.all()
        ]
    )
    return name


def _predict(model: PamDvqi, seconds: pd.DataFrame, progress: Progress) -> Predictions:
    measured = model.measured(seconds, progress)
    predictions = predict_table(model, measured)
    inputs = measured[["video", "time_s", "stalled", PICTURE_QUALITY]].astype({"stalled": int})
    return replace(predictions, table=inputs.merge(predictions.table))
