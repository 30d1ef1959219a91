"""Encoding one clip as fragmented MP4 that a browser can join to the next."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av

from experiments.media import runner
from experiments.media.excerpt import Excerpt
from experiments.media.info import Recipe

KEY_FRAME_INTERVAL_S = 2


@dataclass(frozen=True)
class Encoded:
    path: Path
    recipe: Recipe
    codec: str
    vmaf: float | None = None
    encodes: int = 1


def encode(excerpt: Excerpt, recipe: Recipe, path: Path, progress: runner.Progress) -> Encoded:
    info = excerpt.info
    # Whatever its coded size, a clip is displayed in the source's shape.
    pixel_aspect = Fraction(info.width * recipe.height, info.height * recipe.width)
    interval = max(1, round(KEY_FRAME_INTERVAL_S * info.frame_rate))

    def write(frames: runner.Stream) -> str:
        output = frames.filter("setsar", str(pixel_aspect), max=65535).output(
            f"file:{path}",
            format="mp4",
            vcodec="libx264",
            preset="medium",
            g=interval,
            keyint_min=interval,
            sc_threshold=0,
            r=str(info.frame_rate),
            # Negative offsets start the first picture at 0, which leaves no hole between clips.
            movflags="+frag_keyframe+empty_moov+default_base_moof+negative_cts_offsets",
            video_track_timescale=_timescale(info.frame_rate),
            map_metadata=-1,
            map_chapters=-1,
            fflags="+bitexact",
            # x264 writes its settings into the stream, where a participant could read them.
            **{"bsf:v": "filter_units=remove_types=6"},
            **_rate_control(recipe),
        )
        runner.run(output, recipe.frames, progress)
        return _verified_codec(path, recipe.frames)

    return Encoded(path, recipe, excerpt.feed(recipe.width, recipe.height, write))


def _rate_control(recipe: Recipe) -> dict[str, object]:
    if recipe.bitrate_kbps:
        rate = recipe.bitrate_kbps * 1000
        return {"b:v": rate, "maxrate": 2 * rate, "bufsize": 2 * rate}
    return {"qp": recipe.qp} if recipe.qp else {"crf": recipe.crf}


def _timescale(frame_rate: Fraction) -> int:
    """Ticks a second in which a frame lasts a whole number of ticks."""
    return frame_rate.numerator * max(1, 30000 // frame_rate.numerator)


def _verified_codec(path: Path, frames: int) -> str:
    """The clip's RFC 6381 codec string, once it is known to hold every frame."""
    try:
        with av.open(f"file:{path}", "r") as container:
            found = sum(packet.size > 0 for packet in container.demux(video=0))
            header = container.streams.video[0].codec_context.extradata or b""
    except (av.FFmpegError, IndexError):
        found = 0
    if found != frames:
        raise runner.FfmpegError(f"only {found} of {frames} frames could be read")
    return f"avc1.{header[1:4].hex()}"
