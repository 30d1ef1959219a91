"""Finding out what a file holds, and refusing one that cannot be a source."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import av
from av.container import InputContainer
from av.video.stream import VideoStream

from experiments.media import raw
from experiments.media.info import VideoInfo
from experiments.media.opening import open_container
from qoelab.errors import UserError

COMMON_RATES = [
    *map(Fraction, (1, 2, 5, 10, 12, 15, 20, 24, 25, 30, 48, 50, 60, 100, 120)),
    *(Fraction(rate * 1000, 1001) for rate in (24, 30, 60)),
]
MAX_HOURS = 24
# These keys are the code points of ITU-T H.273.
MATRICES = {1: "bt709", 4: "fcc", 5: "bt601", 6: "bt601", 7: "smpte240m", 9: "bt2020", 10: "bt2020"}
WIDE_GAMUTS = {9: "bt2020", 11: "smpte431", 12: "smpte432"}
HDR_TRANSFERS = {16: "pq", 18: "hlg"}
ICTCP_MATRICES = {14, 15}
# The sample entries of Dolby Vision without a base layer that others can show.
DOLBY_ONLY = {"dvh1", "dvhe", "dav1"}


def probe(path: Path, name: str = "", layout: raw.Layout | None = None) -> VideoInfo:
    """`name` is what the user calls the file, and `layout` overrides a raw file's name."""
    name = name or str(path)
    try:
        if not path.is_file():
            raise UserError(f"{name}: there is no such file.")
        if path.stat().st_size == 0:
            raise UserError(f"{name}: the file is empty.")
        path.open("rb").close()
    except OSError as error:
        raise UserError(f"{name}: {error.strerror}.") from error
    if raw.is_raw(name):
        return raw.describe(name, path.stat().st_size, layout or raw.layout_in_name(name))
    try:
        with open_container(path) as container:
            stream = _video_stream(name, container)
            frame = next(container.decode(stream), None)
        if frame is None:
            raise UserError(f"{name}: the file is broken; not one frame can be decoded.")
        with open_container(path) as container:
            return _describe(name, container, _video_stream(name, container), frame)
    except av.error.ArgumentError as error:
        raise UserError(
            f"{name}: not a video file. Playlists, pictures and text cannot be sources."
        ) from error
    except av.FFmpegError as error:
        raise UserError(f"{name}: not a video, or a broken one ({error.strerror}).") from error


def _video_stream(name: str, container: InputContainer) -> VideoStream:
    for stream in container.streams.video:
        if not stream.disposition & av.stream.Disposition.attached_pic:
            if stream.codec_context is None:
                raise UserError(f"{name}: its video codec is unknown to ffmpeg.")
            return stream
    raise UserError(f"{name}: not a video; it holds no moving picture.")


def _describe(
    name: str, container: InputContainer, stream: VideoStream, frame: av.VideoFrame
) -> VideoInfo:
    codec = stream.codec_context
    hdr = HDR_TRANSFERS.get(frame.color_trc) or HDR_TRANSFERS.get(codec.color_trc, "")
    if frame.colorspace in ICTCP_MATRICES or (not hdr and _tag(stream) in DOLBY_ONLY):
        raise UserError(
            f"{name}: this kind of HDR (Dolby Vision or ICtCp) cannot be converted. Export the "
            "video as HDR10, HLG or SDR."
        )
    # Scaling to an even width leaves a pixel shape of nearly 1, which is no reason to scale again.
    shape = float(stream.sample_aspect_ratio or 1)
    width, height = round(frame.width * (shape if abs(shape - 1) > 0.01 else 1)), frame.height
    sides = (width, height, frame.width)
    if min(sides) < raw.MIN_SIDE or max(sides) > raw.MAX_SIDE:
        raise UserError(
            f"{name}: {width}×{height} is outside {raw.MIN_SIDE} to {raw.MAX_SIDE} pixels a side."
        )
    times = _frame_times(name, container, stream, frame)
    if times[-1] - times[0] > MAX_HOURS * 3600:
        raise UserError(f"{name}: its time stamps span more than the limit of {MAX_HOURS} hours.")
    rate, variable = _frame_rate(times, stream)
    if rate > raw.MAX_RATE:
        raise UserError(f"{name}: {float(rate):g} fps is above the limit of {raw.MAX_RATE}.")
    frames = round((times[-1] - times[0]) * rate) + 1 if variable else len(times)
    rotation = round(frame.rotation) % 360
    if rotation in (90, 270):
        width, height = height, width
    usual = "bt2020" if hdr else raw.usual_matrix(frame.width, frame.height)
    return VideoInfo(
        width=width,
        height=height,
        frame_rate=rate,
        frames=frames,
        variable_rate=variable,
        interlaced=bool(frame.interlaced_frame),
        rotation=rotation,
        container=container.format.name,
        codec=codec.codec.canonical_name,
        pixel_format=frame.format.name,
        matrix=MATRICES.get(frame.colorspace, usual),
        full_range=frame.color_range == 2 or frame.format.name.startswith(("yuvj", "gray")),
        wide_gamut=WIDE_GAMUTS.get(frame.color_primaries, ""),
        stream=stream.index,
        first_time_s=times[0],
        is_tagged=frame.colorspace in MATRICES,
        hdr=hdr,
        profile=codec.profile or "",
        sound=_sound(container),
    )


def _sound(container: InputContainer) -> str:
    track = next(iter(container.streams.audio), None)
    if track is None or track.codec_context is None:
        return ""
    codec = track.codec_context
    is_plain = codec.codec.canonical_name != "aac" or codec.profile == "LC"
    return codec.codec.canonical_name if is_plain else f"aac ({codec.profile})"


def _tag(stream: VideoStream) -> str:
    try:
        return stream.codec_context.codec_tag
    except UnicodeDecodeError:
        return ""


def _frame_times(
    name: str, container: InputContainer, stream: VideoStream, first: av.VideoFrame
) -> list[float]:
    """When each frame is shown. Reading packets without decoding them keeps this quick."""
    promised = stream.frames
    stamps = []
    packets = 0
    for packet in container.demux(stream):
        if packet.is_corrupt:
            raise UserError(f"{name}: the file is broken or cut off at frame {packets + 1}.")
        packets += packet.size > 0
        if packet.size and not packet.is_discard:
            stamps.append((packet.pts, packet.dts))
    if len(stamps) < 2:
        raise UserError(f"{name}: not a video, but a single picture.")
    # Only MP4's index counts frames reliably; an edit list may hide some of them.
    hides_frames = stream.duration is not None and _covers(stamps, stream.duration)
    if "mp4" in container.format.name and packets < promised and not hides_frames:
        raise UserError(f"{name}: the file is cut off after {packets} of its {promised} frames.")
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
    # Matroska's rounded time stamps make 59.94 fps into 19001/317.
    stated = [_usual(rate) for rate in (stream.guessed_rate, stream.average_rate) if rate]
    for rate in (*stated, *COMMON_RATES, measured):
        if rate and rate.denominator <= 1001 and _keeps_time(times, float(rate)):
            return Fraction(rate), False
    # Follow the fast stretches, so that slow ones repeat frames and few are dropped.
    gaps = sorted(later - earlier for earlier, later in pairwise(times))
    fast = 1 / gaps[len(gaps) // 10]
    return min(COMMON_RATES, key=lambda rate: abs(rate - fast)), True


def _usual(rate: Fraction) -> Fraction:
    return next((usual for usual in COMMON_RATES if abs(rate / usual - 1) < 1e-5), rate)


def _keeps_time(times: list[float], rate: float) -> bool:
    return all(abs((time - times[0]) * rate - n) < 0.3 for n, time in enumerate(times))
