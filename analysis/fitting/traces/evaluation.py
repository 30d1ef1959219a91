"""Cross-validating the models of a request, and scoring their held-out traces."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.fitting.family import Data, Progress, Request
from analysis.fitting.traces.data import predictor_for
from analysis.predictors.continuous.batch import Array
from analysis.predictors.continuous.choices import OPENING_S, SUBSETS
from analysis.predictors.continuous.forecaster import Recipe
from analysis.predictors.continuous.predictor import TracePredictor
from analysis.predictors.continuous.validation import HeldOut, cross_validate, listed_splits
from analysis.predictors.continuous.videos import Video, videos_of
from analysis.predictors.splits import Split, make_splits
from analysis.readers.traces import checked_traces
from analysis.stats.trace_agreement import METRICS, agreement
from qoelab.errors import UserError
from qoelab.text import listing, quoted

DEFAULT_MODELS = ("ensemble", "narx", "rnn", "hw", "linear")
BASELINE = "linear"
SHORT_S = 15

Traces = Mapping[str, Array]


@dataclass(frozen=True)
class Evaluation:
    recipe: Recipe
    first_second: int
    splits: int
    videos: list[Video]  # those that were tested
    ranked: list[str]  # the models asked for, the best first
    methods: dict[str, str]  # how each model, asked for or compared, is combined
    predictions: dict[str, Traces]  # by model
    by_video: pd.DataFrame  # model, video and METRICS
    by_method: pd.DataFrame  # the same, with `combine`
    by_subset: pd.DataFrame  # the same, with `inputs`; empty unless asked for
    settings: pd.DataFrame


def evaluate(data: Data, request: Request, progress: Progress) -> Evaluation:
    """The baseline and an ensemble's members are always compared too: they cost nothing more."""
    asked = request.models or DEFAULT_MODELS
    members = [name for model in asked for name in predictor_for(model, data, request).members()]
    models = {name: predictor_for(name, data, request) for name in (*asked, *members, BASELINE)}
    recipe, warm_start = models[BASELINE].recipe, models[BASELINE].warm_start
    table = checked_traces(data.table, [*models[BASELINE].columns(), "mos"])
    videos, splits = videos_of(table, recipe.quality), _splits(data, table, request)
    first = _first_second(videos, request.options.get("score_from"), warm_start)
    subsets = [recipe.subset]
    if request.options.get("ablate"):
        subsets += [name for name in _usable_subsets(videos, splits) if name != recipe.subset]

    def held_out(subset: str, of: Mapping[str, TracePredictor]) -> HeldOut:
        return cross_validate(
            videos,
            splits,
            replace(recipe, subset=subset),
            {name: model.members() for name, model in of.items()},
            [warm_start],
            request.seed,
            lambda fraction: progress((subsets.index(subset) + fraction) / len(subsets)),
        )

    main = held_out(recipe.subset, models)
    keys = {name: (name, model.method, warm_start) for name, model in models.items()}
    predictions: dict[str, Traces] = {name: main.predictions[key] for name, key in keys.items()}
    tested = [video for video in videos if video.name in predictions[BASELINE]]
    by_video = pd.concat(_scored(tested, predictions[name], first, model=name) for name in models)
    by_method = pd.concat(
        _scored(tested, traces, first, model=name, combine=method)
        for (name, method, _), traces in main.predictions.items()
        if name in asked
    )
    by_subset = []
    for subset in subsets if len(subsets) > 1 else []:
        found = main if subset == recipe.subset else held_out(subset, {n: models[n] for n in asked})
        by_subset += [
            _scored(tested, found.predictions[keys[name]], first, model=name, inputs=subset)
            for name in asked
        ]
    errors = by_video.groupby("model")["rmse"].median()
    return Evaluation(
        recipe,
        first,
        len(splits),
        tested,
        sorted(asked, key=lambda name: errors[name]),
        {name: model.method for name, model in models.items()},
        predictions,
        by_video.reset_index(drop=True),
        by_method,
        pd.concat(by_subset) if by_subset else pd.DataFrame(),
        main.settings,
    )


def _scored(videos: Sequence[Video], traces: Traces, first: int, **labels: str) -> pd.DataFrame:
    rows = [
        labels
        | {"video": v.name}
        | agreement(traces[v.name][first:], v.mos[first:], v.ci95[first:])
        for v in videos
    ]
    return pd.DataFrame(rows, columns=[*labels, "video", *METRICS])


def _splits(data: Data, table: pd.DataFrame, request: Request) -> list[Split]:
    videos = table.drop_duplicates("video")
    if request.split == "listed":
        if "splits" not in data.extras:
            raise UserError("The split 'listed' needs a folder with a splits.csv.")
        return listed_splits(list(videos["video"]), data.extras["splits"])
    if videos["content"].nunique() < 2:
        raise UserError(
            f"Every video shows {quoted(str(videos['content'].iloc[0]))}, so no content can be "
            "held out. Add a second content, or list a split in a splits.csv."
        )
    return make_splits(videos, request.split, request.seed)


def _first_second(videos: Sequence[Video], asked: int | None, warm_start: bool) -> int:
    if asked is None:
        short = np.median([len(video) for video in videos]) < SHORT_S
        asked = 0 if short and not warm_start else OPENING_S
    if warm_start and asked < OPENING_S:
        raise UserError(
            f"A warm start is given the first {OPENING_S} seconds, so they cannot be scored. Score "
            f"from second {OPENING_S} or later."
        )
    if all(len(video) <= asked for video in videos):
        raise UserError(
            f"Scoring begins at second {asked}, and no video is longer than that: "
            f"{listing(f'{video.name} has {len(video)} s' for video in videos[:3])}."
        )
    return asked


def _usable_subsets(videos: Sequence[Video], splits: Sequence[Split]) -> list[str]:
    """Those that every fold's training videos give something to learn from."""
    quality = any(np.isfinite(video.quality).any() for video in videos)
    stalls = all(any(videos[row].stalled.any() for row in split.train) for split in splits)
    return [
        name for name, inputs in SUBSETS.items() if (quality if "quality" in inputs else stalls)
    ]
