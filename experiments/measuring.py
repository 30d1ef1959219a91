"""Measuring clips and sources, and storing the results."""

import json
from statistics import fmean

from django.utils import timezone

from experiments.clips import excerpt_of, exclusively, make_clip
from experiments.media.compare import Scores, compare_clip, compare_file
from experiments.models import Clip, Source
from experiments.sources import unchanged_path
from qoelab import scratch
from qoelab.progress import Progress

FORMAT_VERSION = 1


def measure_clip(clip: Clip, progress: Progress) -> None:
    make_clip(clip, lambda _: progress(0))
    with exclusively(f"metrics-{clip.key}", progress):
        clip.refresh_from_db()
        if clip.is_measured or not clip.is_measurable:
            return
        scores = _scores(clip, progress)
        stored = {"version": FORMAT_VERSION, "metrics": scores}
        with scratch.folder() as folder:
            (folder / "metrics.json").write_text(json.dumps(stored))
            scratch.publish(folder / "metrics.json", clip.metrics_path)
        known = {name: [v for v in values if v is not None] for name, values in scores.items()}
        means = {name: fmean(values) for name, values in known.items() if values}
        Clip.objects.filter(pk=clip.pk).update(measured_at=timezone.now(), metric_means=means)


def _scores(clip: Clip, progress: Progress) -> Scores:
    recipe = clip.recipe
    if clip.original:
        reference = excerpt_of(clip.original, recipe.first_frame)
        return compare_file(reference, excerpt_of(clip.source), progress)
    reference = excerpt_of(clip.source, recipe.first_frame, recipe.frames)
    return compare_clip(reference, clip.path, clip.frames, progress)


def measure_source(source: Source, progress: Progress) -> None:
    """A video's SI and TI are the highest of its frames'."""
    from experiments.media.siti import siti

    frames = siti(unchanged_path(source), source.info, progress, name=source.name)
    Source.objects.filter(pk=source.pk).update(
        si=max(si for si, _ in frames), ti=max(ti or 0 for _, ti in frames)
    )
