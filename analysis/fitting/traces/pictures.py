"""Finding the picture that each second of a study or a folder shows."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.predictors.continuous.choices import PAM_DVQI, PICTURE
from analysis.predictors.deep.pictures import Picture, Size, displayed, fitted
from experiments.clips import make_clip
from experiments.media.info import VideoInfo
from experiments.media.probe import probe
from experiments.media.sampling import ShownVideo
from experiments.models import Clip, Study
from experiments.playthrough import playthroughs
from experiments.sources import folded, videos_in
from qoelab.errors import UserError
from qoelab.progress import no_progress
from qoelab.text import quoted

# Published traces often drop a last, short second.
SLACK_S = 1.5


def with_study_pictures(seconds: pd.DataFrame, study: Study, display: Size | None) -> pd.DataFrame:
    """`seconds` has `video, time_s, stalled`. With no display, a content has its source's size."""
    runs = list(playthroughs(study.stimuli.select_related("source")))
    largest = _largest(
        (run.stimulus.content, (run.played[0].clip.original or run.stimulus.source).info)
        for run in runs
    )
    videos: dict[tuple[int, str], ShownVideo] = {}

    def shown(clip: Clip, content: str) -> ShownVideo:
        if (clip.pk, content) not in videos:
            make_clip(clip, no_progress)
            info = probe(clip.path, f"A clip of {content}")
            size = fitted(info, display or largest[content].size_for())
            videos[clip.pk, content] = displayed(clip.path, info, size, f"A clip of {content}")
        return videos[clip.pk, content]

    rows = []
    for run in runs:
        for second, middle in enumerate(run.middles):
            # One frame is not a video; its second takes a neighbour's picture.
            if (cut := run.shown_at(middle)).clip.frames > 1:
                video = shown(cut.clip, run.stimulus.content)
                picture = Picture(video, video.picture_at(max(0, middle - cut.start_s)))
                rows.append((run.stimulus.name, second, picture))
    found = seconds.merge(pd.DataFrame(rows, columns=["video", "time_s", PICTURE]), "left")
    filled = found.groupby("video")[PICTURE].ffill().groupby(found["video"]).bfill()
    return found.assign(**{PICTURE: filled.where(found["stalled"] == 0)})


def with_folder_pictures(traces: pd.DataFrame, folder: Path, display: Size | None) -> pd.DataFrame:
    """From `videos/`. With no display, a content has the size of its largest video."""
    if not (folder / "videos").is_dir():
        raise UserError(
            f"{PAM_DVQI} predicts from pictures. Give it a study, or on the command line a folder "
            "that has the videos in videos/. `lstm` takes a quality column instead."
        )
    file_of = _finder(folder / "videos")
    contents = traces.groupby("video", sort=False)["content" if "content" in traces else "video"]
    files = {str(name): (file_of(str(name)), one.iloc[0]) for name, one in contents}
    infos = {name: probe(path, f"videos/{path.name}") for name, (path, _) in files.items()}
    largest = _largest((content, infos[name]) for name, (_, content) in files.items())
    pictures = []
    for name, (path, content) in files.items():
        size = fitted(infos[name], display or largest[content].size_for())
        stalled = traces.loc[traces["video"] == name, "stalled"]
        pictures.append(_pictures(displayed(path, infos[name], size), stalled))
    return traces.assign(**{PICTURE: pd.concat(pictures)})


def _finder(folder: Path) -> Callable[[str], Path]:
    files: dict[str, set[Path]] = {}
    for path in videos_in(folder)[0]:
        for name in (path.name, path.stem):
            files.setdefault(folded(name), set()).add(path)

    def file_of(video: str) -> Path:
        if len(found := files.get(folded(video), set())) != 1:
            how_many = "more than one file" if found else "no file"
            raise UserError(f"videos/ has {how_many} named {quoted(video)}, as in traces.csv.")
        return next(iter(found))

    return file_of


def _pictures(video: ShownVideo, stalled: "pd.Series[float]") -> "pd.Series[Any]":
    """A file's length tells whether its stalls are recorded in it or left out."""
    playing = stalled == 0
    excess_s = {
        recorded: abs(video.info.duration_s - seconds)
        for recorded, seconds in ((True, len(stalled)), (False, playing.sum()))
    }
    if min(excess_s.values()) > SLACK_S + (playing.astype(int).diff() < 0).sum() / 2:
        raise UserError(
            f"videos/{video.name} lasts {video.info.duration_s:.4g} s, and traces.csv has "
            f"{len(stalled)} seconds of it, of which {playing.sum()} play. One of the two must fit."
        )
    times = range(len(stalled)) if excess_s[True] <= excess_s[False] else playing.cumsum() - 1
    pictures = [Picture(video, video.picture_at(max(0, time_s))) for time_s in times]
    return pd.Series(pictures, stalled.index).where(playing)


def _largest(videos: Iterable[tuple[str, VideoInfo]]) -> dict[str, VideoInfo]:
    return dict(sorted(videos, key=lambda pair: pair[1].width * pair[1].height))
