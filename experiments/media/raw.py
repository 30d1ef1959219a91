"""Raw YUV: pictures with no header, so that their layout comes from the file's name or a form."""

import re
from dataclasses import dataclass
from fractions import Fraction

from experiments.media.info import VideoInfo
from qoelab.errors import UserError

SUFFIX = ".yuv"
CONTAINER = "rawvideo"
# For each pixel format: bytes a sample, and how many pixels across and down share their colour.
PIXEL_FORMATS = {
    **{
        f"yuv{name}p{depth}": (2 if depth else 1, *shared)
        for name, shared in {"420": (2, 2), "422": (2, 1), "444": (1, 1)}.items()
        for depth in ("", "10le", "12le", "16le")
    },
    "nv12": (1, 2, 2),
    "uyvy422": (1, 2, 1),
    "yuyv422": (1, 2, 1),
}
MIN_SIDE, MAX_SIDE, MAX_RATE = 16, 8192, 1000

_SIZE = re.compile(r"(?<![0-9])([0-9]{2,4})[x×]([0-9]{2,4})(?![0-9])")
_RATE = r"([0-9]{1,3}(?:[.,][0-9]{1,3})?)"
_NAMED_RATE = re.compile(rf"(?<![0-9]){_RATE} ?(?:fps|hz)")
_RATE_AFTER_SIZE = re.compile(rf"[_@ p-]{_RATE}(?![0-9a-z]|[_-]?bit)")
_DEPTH = re.compile(r"(?<![0-9])(8|10|12|16)[_-]?b(?:its?)?(?![a-z])|4[24][024]p(10|12|16)")
_SAMPLING = re.compile(r"(?<![0-9])(420|422|444)(?![0-9])")


@dataclass(frozen=True)
class Layout:
    width: int
    height: int
    frame_rate: Fraction
    pixel_format: str = "yuv420p"

    def __str__(self) -> str:
        return f"{self.width}x{self.height} {self.frame_rate} fps {self.pixel_format}"

    @property
    def frame_bytes(self) -> int:
        sample, across, down = PIXEL_FORMATS[self.pixel_format]
        colour = -(-self.width // across) * -(-self.height // down)
        return sample * (self.width * self.height + 2 * colour)


def exact_rate(rate: float) -> Fraction:
    """23.976, 29.97 and 59.94 are short for television's rates."""
    television = Fraction(round(rate) * 1000, 1001)
    if rate != round(rate) and abs(television - rate) < 0.006:
        return television
    return Fraction(rate).limit_denominator(1000)


def is_raw(name: str) -> bool:
    return name.lower().endswith(SUFFIX)


def layout_in_name(name: str) -> Layout | None:
    """Reads names such as `Cactus_1920x1080_50.yuv` and `park_3840x2160_59.94fps_422_10bit.yuv`."""
    stem = name.lower().rpartition("/")[2].removesuffix(SUFFIX)
    if not (size := _SIZE.search(stem)):
        return None
    rest = stem[size.end() :]
    rate = _NAMED_RATE.search(stem) or _RATE_AFTER_SIZE.match(rest)
    if not rate or _SAMPLING.fullmatch(rate[1]):
        return None
    rest = f"{stem[: size.start()]} {rest}"
    sampling, depth = _SAMPLING.search(rest), _DEPTH.search(rest)
    bits = (depth[1] or depth[2]) if depth else "8"
    planar = f"yuv{sampling[1] if sampling else 420}p{'' if bits == '8' else bits + 'le'}"
    pixel_format = next(
        (kind for kind in ("nv12", "uyvy422", "yuyv422") if kind[:4] in rest), planar
    )
    frame_rate = exact_rate(float(rate[1].replace(",", ".")))
    return Layout(int(size[1]), int(size[2]), frame_rate, pixel_format)


def describe(name: str, size_bytes: int, layout: Layout | None) -> VideoInfo:
    if layout is None:
        raise UserError(
            f"{name}: raw YUV does not state its size and frame rate. Click its name in the "
            "library to give them, or name it like park_1920x1080_25fps_yuv420p.yuv."
        )
    sides = sorted((layout.width, layout.height))
    if sides[0] < MIN_SIDE or sides[1] > MAX_SIDE or not 1 <= layout.frame_rate <= MAX_RATE:
        raise UserError(
            f"{name}: {layout} is outside {MIN_SIDE} to {MAX_SIDE} pixels a side, or 1 to "
            f"{MAX_RATE} fps."
        )
    frames, rest = divmod(size_bytes, layout.frame_bytes)
    if rest or frames < 2:
        raise UserError(
            f"{name}: read as {layout}, it holds {size_bytes / layout.frame_bytes:.2f} frames. "
            "Its size or pixel format is another, or the file is cut off."
        )
    return VideoInfo(
        width=layout.width,
        height=layout.height,
        frame_rate=layout.frame_rate,
        frames=frames,
        variable_rate=False,
        interlaced=False,
        rotation=0,
        container=CONTAINER,
        codec=CONTAINER,
        pixel_format=layout.pixel_format,
        matrix=usual_matrix(layout.width, layout.height),
        full_range=False,
        wide_gamut="",
        stream=0,
        first_time_s=0.0,
    )


def usual_matrix(width: int, height: int) -> str:
    """Players take untagged HD for BT.709, and anything smaller for BT.601."""
    return "bt709" if width >= 1280 or height > 576 else "bt601"
