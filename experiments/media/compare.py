"""Full-reference metrics, a value a frame, at the reference's size and frame rate."""

import json
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import ffmpeg

from experiments.media import runner
from experiments.media.excerpt import Excerpt, numbered, repeated
from experiments.media.info import VideoInfo
from qoelab.progress import Progress

Scores = dict[str, list[float | None]]

# Our name for each metric, libvmaf's feature, and that feature's name in libvmaf's log.
FEATURES = {
    "psnr": ("psnr", "psnr_y"),
    "ssim": ("float_ssim", "float_ssim"),
    "ms_ssim": ("float_ms_ssim", "float_ms_ssim"),
}
# Five scales of an 11-pixel window need this many pixels a side.
MS_SSIM_MIN_SIDE = 176
VMAF_MIN_SIDE = 34
ENLARGING = "bicubic+accurate_rnd"


def compare_clip(
    reference: Excerpt, clip: Path, coded_frames: int, progress: Progress, every: bool = True
) -> Scores:
    """A clip that was encoded from `reference`. Without `every`, VMAF alone, which is quicker."""
    info = reference.info
    shown = repeated(
        ffmpeg.input(f"file:{clip.absolute()}").video,
        coded_frames,
        reference.frames,
        info.frame_rate,
    ).filter("scale", *_size(info), flags=ENLARGING)
    return reference.feed(*_size(info), _against(shown, reference, progress, every))


def compare_file(reference: Excerpt, video: Excerpt, progress: Progress) -> Scores:
    """Any video that lasts as long as `reference`. Frames are paired by their number."""
    size = _size(reference.info)
    if _share_colours(video.info, reference.info):
        reference, video = (
            replace(reference, keeps_colours=True),
            replace(video, keeps_colours=True),
        )

    def measure(frames: runner.Stream) -> Scores:
        shown = repeated(frames, video.frames, reference.frames, reference.info.frame_rate)
        shown = shown.filter("scale", *size, flags=ENLARGING)
        return reference.feed(*size, _against(shown, reference, progress, every=True))

    return video.feed(*video.info.size_for(), measure)


def _share_colours(video: VideoInfo, reference: VideoInfo) -> bool:
    """An untagged encode has its source's matrix, even if it is small enough to suggest another."""
    return video.full_range == reference.full_range and (
        not video.is_tagged
        or (video.matrix, video.wide_gamut) == (reference.matrix, reference.wide_gamut)
    )


def _size(info: VideoInfo) -> tuple[int, int]:
    width, height = info.size_for()
    return max(width, VMAF_MIN_SIDE), max(height, VMAF_MIN_SIDE)


def _against(
    shown: runner.Stream, reference: Excerpt, progress: Progress, every: bool
) -> Callable[[runner.Stream], Scores]:
    features = dict(FEATURES) if every else {}
    if min(_size(reference.info)) < MS_SSIM_MIN_SIDE:
        features.pop("ms_ssim", None)
    names = "|".join(f"name={feature}" for feature, _ in features.values())

    def measure(source: runner.Stream) -> Scores:
        graph = ffmpeg.filter(
            [shown, numbered(source, reference.info.frame_rate)],
            "libvmaf",
            log_fmt="json",
            log_path="scores.json",
            n_threads=min(os.cpu_count() or 1, 8),
            shortest=1,
            **({"feature": names} if names else {}),
        )
        output = graph.output("-", format="null", fps_mode="passthrough")
        with tempfile.TemporaryDirectory() as folder:
            runner.run(output, reference.frames, progress, Path(folder))
            log = Path(folder, "scores.json")
            frames = json.loads(log.read_text())["frames"] if log.exists() else []
        if len(frames) != reference.frames:
            raise runner.FfmpegError(f"{len(frames)} of {reference.frames} frames were compared")
        logged = {metric: key for metric, (_, key) in FEATURES.items() if every} | {"vmaf": "vmaf"}
        return {
            metric: [frame["metrics"].get(key) for frame in frames]
            for metric, key in logged.items()
        }

    return measure
