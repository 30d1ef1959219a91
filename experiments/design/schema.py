"""The study file's structure. docs/study-file.md describes it for users."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

FORMAT_VERSION = 1


def _check_name(name: str) -> str:
    if not 0 < len(name) <= 100 or not name.isprintable() or name != name.strip():
        raise ValueError("a name is 1 to 100 printable characters, with no space at either end")
    return name


def check_slug(name: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        raise ValueError(
            "a study's name is up to 60 lower-case letters, digits, hyphens and underscores, "
            "such as my-study"
        )
    return name


def _check_even(pixels: int) -> int:
    if pixels % 2:
        raise ValueError(f"4:2:0 video needs an even number of pixels; use {pixels + 1}")
    return pixels


Name = Annotated[str, AfterValidator(_check_name)]
Names = Annotated[list[Name], Field(min_length=1)]
Pixels = Annotated[int, Field(ge=16, le=8192), AfterValidator(_check_even)]
Seconds = Annotated[float, Field(gt=0, le=86400)]
Offset = Annotated[float, Field(ge=0, le=86400)]
Text = Annotated[str, Field(min_length=1, max_length=20000)]
Role = Literal["training", "anchor", "test"]


def exact(seconds: float) -> Fraction:
    """The decimal that was written, so that 0.1 + 0.2 ends on the frame where 0.3 does."""
    return Fraction(str(seconds))


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SourceFile(Part):
    name: Name
    file: Annotated[str, Field(min_length=1, max_length=4000, pattern=r"^[^\x00]*$")]
    start: Offset = 0


class Representation(Part):
    width: Pixels | None = None
    height: Pixels | None = None
    # 0 would be lossless H.264, a profile that browsers need not play.
    crf: Annotated[float, Field(ge=1, le=51)] | None = None
    qp: Annotated[int, Field(ge=1, le=51)] | None = None
    bitrate_kbps: Annotated[int, Field(ge=10, le=200000)] | None = None
    vmaf: Annotated[float, Field(gt=0, lt=100)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if sum(rate is not None for rate in (self.crf, self.qp, self.bitrate_kbps, self.vmaf)) != 1:
            raise ValueError("give exactly one of crf, qp, bitrate_kbps and vmaf")
        if self.width and not self.height:
            raise ValueError("give a height as well as the width, or the height alone")
        return self


class Segment(Part):
    name: Name
    duration: Seconds
    representation: Name


class Condition(Part):
    start: Offset = 0
    segments: Annotated[list[Segment], Field(min_length=1, max_length=500)]
    questions: Names
    anchor: Name | None = None

    def ranges(self) -> Iterator[tuple[Segment, Fraction, Fraction]]:
        """Each segment with its start and end in the source's time. Content runs on."""
        start = exact(self.start)
        for segment in self.segments:
            end = start + exact(segment.duration)
            yield segment, start, end
            start = end

    @property
    def duration(self) -> Fraction:
        return sum((exact(segment.duration) for segment in self.segments), Fraction())

    @property
    def end(self) -> Fraction:
        return exact(self.start) + self.duration


class Question(Part):
    scale: Literal["acr5", "acr11"]
    prompt: Text = "How was the quality of this video?"
    span: Names | None = None
    when: Literal["during", "after"] = "after"
    window: Seconds = 5


class Group(Part):
    sources: Names | None = None
    repeats: Annotated[int, Field(ge=1, le=100)] = 1


class Block(Part):
    role: Role = "test"
    conditions: Names
    sources: Names | None = None


class Breaks(Part):
    every: Seconds
    duration: Seconds


class Texts(Part):
    title: Text = "Video quality study"
    consent: Text = (
        "You will watch short videos and rate their quality.\n\n"
        "We store your ratings, when you gave them, how each video played, and your browser and "
        "screen size. Results are reported without your name.\n\n"
        "Taking part is voluntary. You can stop at any time by closing this page."
    )
    instructions: Text = (
        "Watch each video to its end, then rate the quality of the picture. Rate what you see, "
        "not whether you like the scene. There are no right or wrong answers."
    )
    thanks: Text = "Your ratings are saved. You can close this page."


class Design(Part):
    """A whole study file."""

    version: Annotated[int, Field(ge=FORMAT_VERSION, le=FORMAT_VERSION)]
    name: Annotated[str, AfterValidator(check_slug)]
    title: Annotated[str, Field(max_length=200)] = ""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    sources: Annotated[list[SourceFile], Field(min_length=1, max_length=2000)]
    representations: Annotated[dict[Name, Representation], Field(min_length=1)]
    questions: Annotated[dict[Name, Question], Field(min_length=1)]
    conditions: Annotated[dict[Name, Condition], Field(min_length=1, max_length=2000)]
    blocks: Annotated[list[Block], Field(min_length=1, max_length=100)]
    groups: Annotated[dict[Name, Group], Field(min_length=1, max_length=100)] = {"ALL": Group()}
    assignment: Literal["balanced", "parity"] = "balanced"
    order: Literal["shuffle"] = "shuffle"
    sittings: Annotated[int, Field(ge=1, le=100)] = 1
    breaks: Breaks | None = None
    long_absence: Seconds = 120
    clip_grid: Annotated[float, Field(ge=0.01, le=86400)] | None = None
    screening: Literal["none", "p913", "p913-hrc", "bt500", "correlation"] = "p913"
    texts: Texts = Texts()

    def block_sources(self, block: Block, group: Group) -> list[str]:
        """The sources that a group sees in a block. Training is the same for every group."""
        names = block.sources or [source.name for source in self.sources]
        if block.role == "training" or group.sources is None:
            return names
        allowed = set(group.sources)
        return [name for name in names if name in allowed]

    def repeats(self, block: Block, group: Group) -> int:
        return 1 if block.role == "training" else group.repeats

    def stimuli(self) -> list[tuple[str, str]]:
        """Every pair of source and condition that somebody sees."""
        pairs: dict[tuple[str, str], None] = {}
        for block in self.blocks:
            seen = (self.block_sources(block, group) for group in self.groups.values())
            for source in dict.fromkeys(name for names in seen for name in names):
                pairs.update(dict.fromkeys((source, name) for name in block.conditions))
        return list(pairs)


def stimulus_name(source: str, condition: str) -> str:
    return f"{source}_{condition}"
