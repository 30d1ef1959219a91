"""Finding out what a file holds, and refusing one that cannot be a source."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from experiments.media.info import VideoInfo
from qoelab.errors import UserError

MAX_SIDE = 8192
COMMON_RATES = [
    *map(Fraction, (1, 2, 5, 10, 12, 15, 20, 24, 25, 30, 48, 50, 60)),
    *(Fraction(rate * 1000, 1001) for rate in (24, 30, 60)),
]
# ffmpeg plays playlists and draws text files as if they were videos.
NOT_VIDEO = {"hls", "dash", "concat", "imf", "tty", "bin", "xbin", "idf", "adf"}
# These keys are the code points of ITU-T H.273.
MATRICES = {1: "bt709", 4: "fcc", 5: "bt601", 6: "bt601", 7: "smpte240m", 9: "bt2020", 10: "bt2020"}
WIDE_GAMUTS = {9: "bt2020", 11: "smpte431", 12: "smpte432"}
HDR_TRANSFERS = {16, 18}


def probe(path: Path) -> VideoInfo:
    if not path.is_file():
        raise UserError(f"{path}: there is no such file.")
    if path.stat().st_size == 0:
        raise UserError(f"{path}: the file is empty.")
    try:
        with _open(path) as container:
            stream = _video_stream(path, container)
            frame = next(container.decode(stream), None)
        if frame is None:
            raise UserError(f"{path}: the file is broken; not one frame can be decoded.")
        with _open(path) as container:
            return _describe(path, container, _video_stream(path, container), frame)
    except av.FFmpegError as error:
        raise UserError(f"{path}: not a video, or a broken one ({error.strerror}).") from error


def _open(path: Path) -> InputContainer:
    options = {"protocol_whitelist": "file"}
    return av.open(f"file:{path.absolute()}", "r", options=options, metadata_errors="replace")


def _video_stream(path: Path, container: InputContainer) -> VideoStream:
    if container.format.name in NOT_VIDEO:
        raise UserError(f"{path}: not a video, but text or a playlist.")
    for stream in container.streams.video:
        if not stream.disposition & av.stream.Disposition.attached_pic:
            if stream.codec_context is None:
                raise UserError(f"{path}: its video codec is unknown to ffmpeg.")
            return stream
    raise UserError(f"{path}: not a video; it holds no moving picture.")


def _describe(
    path: Path, container: InputContainer, stream: VideoStream, frame: av.VideoFrame
) -> VideoInfo:
    codec = stream.codec_context
    if codec.color_trc in HDR_TRANSFERS or frame.color_trc in HDR_TRANSFERS:
        raise UserError(f"{path}: an HDR video. Clips are SDR, so convert it to SDR first.")
    if not 16 <= min(frame.width, frame.height) <= max(frame.width, frame.height) <= MAX_SIDE:
        raise UserError(
            f"{path}: {frame.width}×{frame.height} is outside 16 to {MAX_SIDE} pixels a side."
        )
    times = _frame_times(path, container, stream, frame)
    rate, variable = _frame_rate(times, stream)
    frames = round((times[-1] - times[0]) * rate) + 1 if variable else len(times)
    width, height = round(frame.width * (stream.sample_aspect_ratio or 1)), frame.height
    rotation = round(frame.rotation) % 360
    if rotation in (90, 270):
        width, height = height, width
    # Players take untagged HD for BT.709, and anything smaller for BT.601.
    is_hd = frame.width >= 1280 or frame.height > 576
    return VideoInfo(
        width=width,
        height=height,
        frame_rate=rate,
        frames=frames,
        variable_rate=variable,
        interlaced=bool(frame.interlaced_frame),
        rotation=rotation,
        container=container.format.name,
        codec=codec.name,
        pixel_format=frame.format.name,
        matrix=MATRICES.get(frame.colorspace, "bt709" if is_hd else "bt601"),
        full_range=frame.color_range == 2 or frame.format.name.startswith(("yuvj", "gray")),
        wide_gamut=WIDE_GAMUTS.get(frame.color_primaries, ""),
        stream=stream.index,
        first_time_s=times[0],
    )


def _frame_times(
    path: Path, container: InputContainer, stream: VideoStream, first: av.VideoFrame
) -> list[float]:
    """When each frame is shown. Reading packets without decoding them keeps this quick."""
    promised = stream.frames
    stamps = []
    packets = 0
    for packet in container.demux(stream):
        if packet.is_corrupt:
            raise UserError(f"{path}: the file is broken or cut off at frame {packets + 1}.")
        packets += packet.size > 0
        if packet.size and not packet.is_discard:
            stamps.append((packet.pts, packet.dts))
    if len(stamps) < 2:
        raise UserError(f"{path}: not a video, but a single picture.")
    # Only MP4's index counts frames reliably; an edit list may hide some of them.
    hides_frames = stream.duration is not None and _covers(stamps, stream.duration)
    if "mp4" in container.format.name and packets < promised and not hides_frames:
        raise UserError(f"{path}: the file is cut off after {packets} of its {promised} frames.")
    tick = float(stream.time_base or 0)
    shown = [pts for pts, _ in stamps if pts is not None]
    if len(shown) == len(stamps) and container.format.name != "avi":
        start = first.pts if first.pts is not None else min(shown)
        times = sorted({pts * tick for pts in shown if pts >= start})
    else:
        times = sorted({dts * tick for _, dts in stamps if dts is not None})
        if len(times) < len(stamps):
            times = []
    if len(times) < 2:
        return [n / float(stream.guessed_rate or 25) for n in range(len(stamps))]
    return times


def _covers(stamps: list[tuple[int | None, int | None]], duration: int) -> bool:
    shown = [pts for pts, _ in stamps if pts is not None] or [0]
    return (max(shown) - min(shown)) * (1 + 2 / len(shown)) >= duration


def _frame_rate(times: list[float], stream: VideoStream) -> tuple[Fraction, bool]:
    """A constant rate to show the source at, and whether its own rate varies."""
    measured = Fraction((len(times) - 1) / (times[-1] - times[0])).limit_denominator(1001)
    for rate in (stream.guessed_rate, stream.average_rate, *COMMON_RATES, measured):
        if rate and rate.denominator <= 1001 and _keeps_time(times, float(rate)):
            return Fraction(rate), False
    # Follow the fast stretches, so that slow ones repeat frames and few are dropped.
    gaps = sorted(later - earlier for earlier, later in pairwise(times))
    fast = 1 / gaps[len(gaps) // 10]
    return min(COMMON_RATES, key=lambda rate: abs(rate - fast)), True


def _keeps_time(times: list[float], rate: float) -> bool:
    return all(abs((time - times[0]) * rate - n) < 0.3 for n, time in enumerate(times))
