"""What is known about a video file, and how a clip is to be made from it."""

from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any, Self

VMAF_TOLERANCE = 1.0


@dataclass(frozen=True)
class VideoInfo:
    """A source as it is meant to be seen: upright, with square pixels, at a constant frame rate."""

    width: int
    height: int
    frame_rate: Fraction
    frames: int
    variable_rate: bool
    interlaced: bool
    rotation: int
    container: str
    codec: str
    pixel_format: str
    matrix: str
    full_range: bool
    wide_gamut: str
    stream: int
    first_time_s: float

    @property
    def duration_s(self) -> float:
        return float(self.frames / self.frame_rate)

    def size_for(self, width: int | None = None, height: int | None = None) -> tuple[int, int]:
        """The coded size of a rung. Rungs are written for landscape and turn with the source."""
        long, short = max(self.width, self.height), min(self.width, self.height)
        height = height or even(short)
        width = width or even(long if height == even(short) else long * height / short)
        return (height, width) if self.height > self.width and width > height else (width, height)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"frame_rate": str(self.frame_rate)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        fields: dict[str, Any] = data | {"frame_rate": Fraction(data["frame_rate"])}
        return cls(**fields)


@dataclass(frozen=True)
class Recipe:
    """Everything but the source that decides a clip's bytes."""

    first_frame: int
    frames: int
    width: int
    height: int
    crf: float | None = None
    qp: int | None = None
    bitrate_kbps: int | None = None
    vmaf: float | None = None
    may_shrink: bool = False

    def to_json(self) -> dict[str, Any]:
        """Unused options are left out, so that adding one changes no stored clip's hash."""
        return {key: value for key, value in asdict(self).items() if value or key == "first_frame"}


def even(pixels: float) -> int:
    return max(2, round(pixels) // 2 * 2)
