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
File = Annotated[str, Field(min_length=1, max_length=4000, pattern=r"^[^\x00]*$")]
Score = Annotated[int, Field(ge=0, le=100)]
Role = Literal["training", "anchor", "test", "gold", "trap"]
Codec = Literal["h264", "vp9", "av1"]

# Only these trials' votes are results. The others teach participants, or check on them.
RATED_ROLES: tuple[Role, ...] = ("anchor", "test")
CHECK_ROLES: tuple[Role, ...] = ("gold", "trap")
# A ready-made stimulus is one segment of this name, planned at this length if none is given.
WHOLE_SEGMENT = "video"
NOMINAL_SECONDS = 10


def exact(seconds: float) -> Fraction:
    """The decimal that was written, so that 0.1 + 0.2 ends on the frame where 0.3 does."""
    return Fraction(str(seconds))


class Part(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True
    )


class SourceFile(Part):
    name: Name
    file: File | None = None
    start: Offset = 0
    ready_made: dict[Name, File] = {}

    @model_validator(mode="after")
    def _has_a_file(self) -> Self:
        if self.file is None and not self.ready_made:
            raise ValueError("give the video's `file`, or `ready_made` stimuli")
        return self


class Representation(Part):
    width: Pixels | None = None
    height: Pixels | None = None
    frame_rate: Annotated[float, Field(ge=1, le=240)] | None = None
    codec: Codec = "h264"
    # 0 would be lossless H.264, a profile that browsers need not play.
    crf: Annotated[float, Field(ge=1, le=63)] | None = None
    qp: Annotated[int, Field(ge=1, le=63)] | None = None
    bitrate_kbps: Annotated[int, Field(ge=10, le=200000)] | None = None
    vmaf: Annotated[float, Field(gt=0, lt=100)] | None = None

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if sum(rate is not None for rate in (self.crf, self.qp, self.bitrate_kbps, self.vmaf)) != 1:
            raise ValueError("give exactly one of crf, qp, bitrate_kbps and vmaf")
        if self.width and not self.height:
            raise ValueError("give a height as well as the width, or the height alone")
        if self.codec == "h264" and (self.crf or self.qp or 0) > 51:
            raise ValueError("H.264's crf and qp end at 51; use a lower one")
        return self


class Segment(Part):
    name: Name
    duration: Seconds
    representation: Name | None = None
    stall: bool = False
    tone: bool = False

    @model_validator(mode="after")
    def _plays_or_stalls(self) -> Self:
        if self.stall and self.representation:
            raise ValueError("a stall has no representation; remove one of the two")
        if not self.stall and not self.representation:
            raise ValueError("give a representation, or make this segment a stall")
        return self


class Expect(Part):
    low: Score
    high: Score

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.low > self.high:
            raise ValueError("low is above high; swap them")
        return self


class Condition(Part):
    start: Offset = 0
    segments: Annotated[list[Segment], Field(max_length=500)] = []
    questions: Names
    anchor: Name | None = None
    reference: bool = False
    expect: Expect | None = None
    trap: Score | None = None
    ready_made: bool = False
    nominal_duration: Seconds | None = Field(None, alias="duration")

    @model_validator(mode="after")
    def _has_a_timeline(self) -> Self:
        if self.ready_made:
            if self.segments or self.start or self.anchor or self.trap is not None:
                raise ValueError(
                    "a ready-made stimulus is shown as it is; remove segments, start, anchor and "
                    "trap"
                )
        elif all(segment.stall for segment in self.segments):
            raise ValueError("add a segment that plays video")
        elif self.nominal_duration:
            raise ValueError("the segments give this condition its length; remove `duration`")
        return self

    def ranges(self) -> Iterator[tuple[Segment, Fraction, Fraction]]:
        """Each segment with its start and end in the source's time, where a stall takes none."""
        start = exact(self.start)
        for segment in self.segments:
            end = start if segment.stall else start + exact(segment.duration)
            yield segment, start, end
            start = end

    @property
    def duration(self) -> Fraction:
        """Wall time, stalls included."""
        if self.ready_made:
            return exact(self.nominal_duration or NOMINAL_SECONDS)
        return sum((exact(segment.duration) for segment in self.segments), Fraction())

    @property
    def end(self) -> Fraction:
        """Where it ends in the source's time."""
        return max((end for _, _, end in self.ranges()), default=Fraction())

    def accepts(self, score: float) -> bool:
        """Whether an answer passes this condition's trap or gold check."""
        if self.trap is not None:
            return score == self.trap
        return self.expect is None or self.expect.low <= score <= self.expect.high


class Question(Part):
    scale: Literal["acr5", "acr11", "continuous"]
    prompt: Text = "How was the quality of this video?"
    span: Names | None = None
    when: Literal["during", "after", "continuous"] = "after"
    window: Seconds = 5

    @model_validator(mode="after")
    def _suits_its_time(self) -> Self:
        if self.when == "continuous" and (self.scale != "continuous" or self.span):
            raise ValueError("a question asked throughout has the continuous scale and no span")
        return self


class Subset(Part):
    sources: Annotated[int, Field(ge=1, le=2000)] | None = None
    conditions: Annotated[int, Field(ge=1, le=2000)] | None = None


class Group(Part):
    sources: Names | None = None
    repeats: Annotated[int, Field(ge=1, le=100)] = 1
    subset: Subset | None = None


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
    representations: Annotated[dict[Name, Representation], Field(max_length=2000)] = {}
    questions: Annotated[dict[Name, Question], Field(min_length=1)]
    conditions: Annotated[dict[Name, Condition], Field(min_length=1, max_length=2000)]
    blocks: Annotated[list[Block], Field(min_length=1, max_length=100)]
    groups: Annotated[dict[Name, Group], Field(min_length=1, max_length=100)] = {"ALL": Group()}
    assignment: Literal["balanced", "parity"] = "balanced"
    order: Literal["balanced", "shuffle"] = "balanced"
    display: Literal["fit", "native"] = "fit"
    sittings: Annotated[int, Field(ge=1, le=100)] = 1
    breaks: Breaks | None = None
    long_absence: Seconds = 120
    clip_grid: Annotated[float, Field(ge=0.01, le=86400)] | None = None
    screening: Literal["none", "p913", "p913-hrc", "bt500", "correlation"] = "p913"
    texts: Texts = Texts()

    def block_sources(self, block: Block, group: Group) -> list[str]:
        """The sources that a group sees in a block. Only rated blocks differ between groups."""
        names = block.sources or [source.name for source in self.sources]
        if block.role not in RATED_ROLES or group.sources is None:
            return names
        allowed = set(group.sources)
        return [name for name in names if name in allowed]

    def repeats(self, block: Block, group: Group) -> int:
        return group.repeats if block.role in RATED_ROLES else 1

    def block_stimuli(self, block: Block, group: Group) -> list[tuple[str, str]]:
        """The pairs of source and condition in a block that have a video to show."""
        files = {source.name: source for source in self.sources}
        return [
            (name, condition)
            for name in self.block_sources(block, group)
            for condition in block.conditions
            if (
                condition in files[name].ready_made
                if self.conditions[condition].ready_made
                else files[name].file
            )
        ]

    def stimuli(self) -> list[tuple[str, str]]:
        """Every pair of source and condition that somebody sees."""
        pairs: dict[tuple[str, str], None] = {}
        for block in self.blocks:
            for group in self.groups.values():
                pairs.update(dict.fromkeys(self.block_stimuli(block, group)))
        return list(pairs)


def stimulus_name(source: str, condition: str) -> str:
    return f"{source}_{condition}"
