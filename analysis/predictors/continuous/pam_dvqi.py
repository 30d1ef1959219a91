"""`lstm`, with its quality read off the pictures by a frame-quality network."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from analysis.predictors.continuous.choices import (
    ATTENTIONS,
    BACKBONE,
    EPOCHS,
    PAM_DVQI,
    PICTURE,
    PICTURE_QUALITY,
)
from analysis.predictors.continuous.predictor import TracePredictor, one_of
from analysis.predictors.deep import require_deep
from analysis.predictors.saved import TENSORS, number
from analysis.readers.traces import checked_traces
from qoelab.errors import UserError
from qoelab.progress import Progress, no_progress, part_of

if TYPE_CHECKING:
    from analysis.predictors.deep.quality import PictureQuality


class PamDvqi(TracePredictor):
    """Takes the options `backbone`, `attention`, `epochs` and `pretrain` (a column) too.

    The table has a `picture` for each second that plays, as deep.timelines makes them.
    """

    name = PAM_DVQI
    summary = "lstm, with quality read off the pictures by a neural network. Slow to train."
    suffix = ".safetensors"
    default_inputs = ("VST", "ST")
    picture_quality: PictureQuality

    def __init__(self, options: Mapping[str, Any] | None = None) -> None:
        super().__init__({**(options or {}), "quality": PICTURE_QUALITY})
        self.attention = one_of(self.options.get("attention") or ATTENTIONS[0], ATTENTIONS)

    def members(self) -> tuple[str, ...]:
        return ("lstm",)

    def fit(self, table: pd.DataFrame, seed: int = 0, progress: Progress = no_progress) -> Self:
        if not self.recipe.quality:
            raise UserError(f"The inputs {self.recipe.subset} have no quality. Use `lstm`.")
        self._require(table, ["video", "content", "mos"])
        scored = self.learn_quality(table, table, seed, part_of(progress, 0, 0.95))
        return super().fit(scored, seed, part_of(progress, 0.95, 1))

    def predict(self, table: pd.DataFrame) -> pd.DataFrame:
        return super().predict(table if PICTURE_QUALITY in table else self.measured(table))

    def measured(self, table: pd.DataFrame, progress: Progress = no_progress) -> pd.DataFrame:
        """With the column `picture_quality`."""
        pictures = _pictures(table)
        return table.assign(**{PICTURE_QUALITY: self.picture_quality.of(pictures, progress)})

    def learn_quality(
        self, train: pd.DataFrame, scored: pd.DataFrame, seed: int, progress: Progress
    ) -> pd.DataFrame:
        """Train the network on one table, and return the other with the network's output."""
        require_deep(self.name)
        pictures = pd.concat([_pictures(train), _pictures(scored)]).dropna()
        from analysis.predictors.deep.network import DEVICE
        from analysis.predictors.deep.network_training import Plan
        from analysis.predictors.deep.pictures import CropStore
        from analysis.predictors.deep.quality import learn_picture_quality

        pretrain = str(self.options.get("pretrain") or "")
        backbone = str(self.options.get("backbone") or BACKBONE)
        plan = Plan(backbone, self.attention, int(self.options.get("epochs") or EPOCHS), seed)
        train = checked_traces(train, [pretrain, "mos"] if pretrain else ["mos"])
        with self._workspace() as folder:
            store = CropStore(folder)
            store.fill(pictures, part_of(progress, 0, 0.1))
            self.picture_quality = learn_picture_quality(
                plan, train, pretrain, store, folder, part_of(progress, 0.1, 0.85)
            )
            values = self.picture_quality.of(scored[PICTURE], part_of(progress, 0.85, 1), store)
        self.training |= {
            "network_trained_on": f"{pretrain}, then ratings" if pretrain else "ratings",
            "backbone": Path(backbone).resolve().name if Path(backbone).is_dir() else backbone,
            "attention": plan.attention,
            "epochs": plan.epochs,
            "pictures": int(train[PICTURE].nunique()),
            "device": DEVICE,
        }
        return scored.assign(**{PICTURE_QUALITY: values})

    def describe(self) -> str:
        labels = self.training.get("network_trained_on")
        return f"It takes a video file. Its frame-quality network was trained on {labels}."

    def parameters(self) -> dict[str, Any]:
        quality = self.picture_quality
        network = {
            "architecture": quality.network.architecture,
            "mean": quality.mean,
            "sd": quality.sd,
            "display": list(quality.display),
        }
        return super().parameters() | {"network": network, TENSORS: quality.network.tensors()}

    def restore(self, parameters: dict[str, Any]) -> None:
        require_deep(self.name)
        from analysis.predictors.deep.network import restored
        from analysis.predictors.deep.quality import PictureQuality
        from experiments.media.raw import MAX_SIDE

        super().restore(parameters)
        stored = parameters["network"]
        width, height = (int(number(side, 1, MAX_SIDE)) for side in stored["display"])
        tensors = {name: np.asarray(values) for name, values in parameters[TENSORS].items()}
        network = restored(str(stored["architecture"]), self.attention, tensors)
        scale = number(stored["mean"]), number(stored["sd"], 0)
        self.picture_quality = PictureQuality(network, *scale, (width, height))

    @contextmanager
    def _workspace(self) -> Iterator[Path]:
        if self.checkpoints:
            yield self.checkpoints
        else:
            with tempfile.TemporaryDirectory() as folder:
                yield Path(folder)


def _pictures(table: pd.DataFrame) -> pd.Series[Any]:
    from analysis.predictors.deep.pictures import Picture

    if not any(isinstance(value, Picture) for value in table.get(PICTURE, ())):
        raise UserError(
            f"{PAM_DVQI} predicts from pictures, and this data has none. Give it a study, or a "
            "folder that has the videos in videos/. `lstm` takes a quality column instead."
        )
    return table[PICTURE]
