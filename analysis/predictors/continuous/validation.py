"""Cross-validation. A fold trains each member once, for every model and ensemble that has it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from analysis.predictors.continuous.batch import Array
from analysis.predictors.continuous.choices import CAUSAL_METHODS, METHODS
from analysis.predictors.continuous.forecaster import Recipe, train_forecaster
from analysis.predictors.continuous.videos import Video
from analysis.predictors.parallel import parallel_map
from analysis.predictors.splits import Split
from qoelab.progress import Progress, no_progress

# With fewer rated seconds than this in all folds together, starting processes is not worth it.
MANY_SECONDS = 8000

Key = tuple[str, str, bool]  # the model, how it is combined, and whether it started warm


@dataclass(frozen=True)
class HeldOut:
    predictions: dict[Key, dict[str, Array]]  # by video
    settings: pd.DataFrame  # a row for each split and setting, as the inner splits judged it


def cross_validate(
    videos: Sequence[Video],
    splits: Sequence[Split],
    recipe: Recipe,
    models: Mapping[str, Sequence[str]],
    warm_starts: Sequence[bool],
    seed: int,
    progress: Progress = no_progress,
) -> HeldOut:
    """`models` gives the members of each model."""
    members = tuple(dict.fromkeys(name for names in models.values() for name in names))
    work = partial(_fold, videos, replace(recipe, models=members), models, warm_starts, seed)
    splits = merged_splits(splits)
    seconds = sum(len(videos[row]) for split in splits for row in split.train)
    long_items = seconds > MANY_SECONDS and members != ("linear",)
    return joined(parallel_map(work, splits, progress, long_items))


def joined(parts: Sequence[HeldOut]) -> HeldOut:
    """Of other videos, or of other models."""
    predictions: dict[Key, dict[str, Array]] = {}
    for part in parts:
        for key, traces in part.predictions.items():
            predictions.setdefault(key, {}).update(traces)
    return HeldOut(predictions, pd.concat([part.settings for part in parts], ignore_index=True))


def listed_splits(names: Sequence[str], listed: pd.DataFrame) -> list[Split]:
    """From the `test_video` and `train_video` of a splits.csv."""
    row = {name: number for number, name in enumerate(names)}
    return [
        Split(str(test), np.sort([row[name] for name in train]), np.array([row[str(test)]]))
        for test, train in listed.groupby("test_video", sort=False)["train_video"]
    ]


def merged_splits(splits: Sequence[Split]) -> list[Split]:
    """Splits with the same training videos are fitted once."""
    merged: dict[bytes, Split] = {}
    for split in splits:
        if same := merged.get(split.train.tobytes()):
            tested = np.concatenate([same.test, split.test])
            split = Split(f"{same.label}, {split.label}", split.train, tested)
        merged[split.train.tobytes()] = split
    return list(merged.values())


def _fold(
    videos: Sequence[Video],
    recipe: Recipe,
    models: Mapping[str, Sequence[str]],
    warm_starts: Sequence[bool],
    seed: int,
    split: Split,
) -> HeldOut:
    forecaster, tried = train_forecaster([videos[row] for row in split.train], recipe, seed)
    tested = [videos[row] for row in split.test]
    predictions = {}
    for warm_start in warm_starts:
        forecasts = forecaster.forecasts(tested, warm_start)
        for model, members in models.items():
            among = forecaster.chosen(members)
            for method in CAUSAL_METHODS if recipe.causal else METHODS:
                predictions[model, method, warm_start] = {
                    video.name: forecaster.combined(each, method, among)
                    for video, each in zip(tested, forecasts, strict=True)
                }
    settings = pd.DataFrame(
        {
            "split": split.label,
            "model": candidate.model,
            "setting": ", ".join(f"{name} {value:g}" for name, value in candidate.setting.items()),
            "inner_rmse": candidate.inner_error * forecaster.ratings.sd,
            "steps": candidate.steps,
        }
        for candidate in tried
    )
    least = settings.groupby("model")["inner_rmse"].transform("min")
    return HeldOut(predictions, settings.assign(chosen=settings["inner_rmse"] == least))
