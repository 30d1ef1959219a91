"""Exact frames of a source, upright, at a constant rate, in 8-bit 4:2:0 BT.709."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import ffmpeg

from experiments.media.info import VideoInfo
from experiments.media.runner import FfmpegError, Stream
from qoelab.errors import UserError

Result = TypeVar("Result")

# Others have no index of key frames, and a seek can land on a frame that cannot be decoded.
INDEXED_CONTAINERS = ("mp4", "matroska", "yuv4mpegpipe")
SEEK_MARGIN_S = 1.0


@dataclass(frozen=True)
class Excerpt:
    path: Path
    info: VideoInfo
    first_frame: int
    frames: int

    def feed(self, width: int, height: int, consume: Callable[[Stream], Result]) -> Result:
        """Call `consume` with the frames at a size.

        Seeking only saves time. If `consume` fails after a seek, it is given the frames again,
        decoded from the start of the file.
        """
        start_s = float(self.first_frame / self.info.frame_rate)
        indexed = any(name in self.info.container for name in INDEXED_CONTAINERS)
        if indexed and start_s > 2 * SEEK_MARGIN_S:
            try:
                return consume(self._converted(self._sought(start_s), width, height))
            except FfmpegError:
                pass
        try:
            return consume(self._converted(self._from_start(), width, height))
        except FfmpegError as error:
            if "No space left" in str(error):
                raise UserError("The disk is full. Free some space, then build again.") from error
            end_s = start_s + float(self.frames / self.info.frame_rate)
            raise UserError(
                f"{self.path}: cannot encode {start_s:g} s to {end_s:g} s; the file may be "
                f"broken. ffmpeg says: {error}"
            ) from error

    def _input(self, **options: object) -> Stream:
        # Rebuilding the graph when the picture's size changes would restart the frame count.
        source = ffmpeg.input(
            f"file:{self.path.absolute()}", protocol_whitelist="file", reinit_filter=0, **options
        )
        stream = source[str(self.info.stream)]
        return stream.filter("bwdif", mode="send_frame") if self.info.interlaced else stream

    def _sought(self, start_s: float) -> Stream:
        origin = self.info.first_time_s
        stream = self._input(
            ss=f"{origin + start_s - SEEK_MARGIN_S:.6f}",
            seek_timestamp=1,
            noaccurate_seek=None,
            copyts=None,
        )
        return stream.filter("setpts", f"round(PTS-({origin:.9f})/TB)")

    def _from_start(self) -> Stream:
        if self.info.variable_rate:
            return self._input().filter("setpts", "PTS-STARTPTS")
        return numbered(self._input(), self.info)

    def _converted(self, stream: Stream, width: int, height: int) -> Stream:
        info = self.info
        # After `fps`, a frame's time stamp is its number in the source.
        stream = stream.filter("fps", str(info.frame_rate))
        if info.variable_rate:
            # The last frame's duration is often unknown, and `fps` may then drop it.
            stream = stream.filter("tpad", stop_mode="clone", stop=1)
        stream = stream.filter(
            "trim", start_pts=self.first_frame, end_pts=self.first_frame + self.frames
        )
        stream = stream.filter("setpts", "N").filter(
            "scale",
            width,
            height,
            flags="lanczos+accurate_rnd",
            in_color_matrix=info.matrix,
            in_range="full" if info.full_range else "auto",
            out_color_matrix="bt709",
            out_range="limited",
        )
        stream = stream.filter("format", "yuv420p")
        if info.wide_gamut:
            stream = stream.filter(
                "colorspace",
                all="bt709",
                iall="bt709",
                iprimaries=info.wide_gamut,
                format="yuv420p",
            )
        return stream.filter(
            "setparams",
            field_mode="prog",
            range="limited",
            colorspace="bt709",
            color_primaries="bt709",
            color_trc="bt709",
        )


def numbered(stream: Stream, info: VideoInfo) -> Stream:
    """Stamp frames by their count, whatever time base the container had."""
    return stream.filter("settb", str(1 / info.frame_rate)).filter("setpts", "N")
