"""Measuring a clip's VMAF against its source."""

import json
import os
import tempfile
from pathlib import Path
from statistics import fmean

import ffmpeg

from experiments.media import runner
from experiments.media.excerpt import Excerpt, numbered
from qoelab.errors import UserError


def mean_vmaf(reference: Excerpt, clip: Path, progress: runner.Progress) -> float:
    """The mean over frames, at the source's size, with frames paired by their number."""
    width, height = reference.info.size_for()

    def compare(source: runner.Stream) -> float:
        encoded = numbered(ffmpeg.input(f"file:{clip.absolute()}").video, reference.info)
        encoded = encoded.filter("scale", width, height, flags="bicubic")
        graph = ffmpeg.filter(
            [encoded, source],
            "libvmaf",
            log_fmt="json",
            log_path="vmaf.json",
            n_threads=min(os.cpu_count() or 1, 8),
            shortest=1,
        )
        with tempfile.TemporaryDirectory() as folder:
            try:
                runner.run(
                    graph.output("-", format="null"), reference.frames, progress, Path(folder)
                )
            except runner.FfmpegError as error:
                if "libvmaf" in str(error) and "No such filter" in str(error):
                    raise UserError(
                        f"{runner.binary()} has no libvmaf. Unset QOELAB_FFMPEG to use the ffmpeg "
                        "that comes with qoelab."
                    ) from error
                raise
            frames = json.loads((Path(folder) / "vmaf.json").read_text())["frames"]
        if len(frames) != reference.frames:
            raise runner.FfmpegError(f"VMAF compared {len(frames)} of {reference.frames} frames")
        return fmean(frame["metrics"]["vmaf"] for frame in frames)

    return reference.feed(width, height, compare)
