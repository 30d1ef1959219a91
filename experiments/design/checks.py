"""Checks that span several parts of a study file."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from experiments.design.schema import Condition, Design, exact, stimulus_name
from qoelab.text import suggestion

Location = tuple[str | int, ...]

MAX_TRIALS = 10_000
MAX_CLIPS_A_STIMULUS = 2_000


@dataclass(frozen=True)
class Problem:
    location: Location
    message: str


def find_problems(design: Design) -> Iterator[Problem]:
    found = False
    for problem in _check_names(design):
        found = True
        yield problem
    if not found:
        yield from _check_stimuli(design)


def _check_names(design: Design) -> Iterator[Problem]:
    sources = [source.name for source in design.sources]
    yield from _repeated(("sources",), sources)
    for name, condition in design.conditions.items():
        yield from _check_condition(design, ("conditions", name), condition)
    for index, block in enumerate(design.blocks):
        at: Location = ("blocks", index)
        yield from _names((*at, "conditions"), block.conditions, design.conditions, "condition")
        yield from _names((*at, "sources"), block.sources or [], set(sources), "source")
    for name, group in design.groups.items():
        yield from _names(("groups", name, "sources"), group.sources or [], set(sources), "source")
    if design.assignment == "parity" and len(design.groups) != 2:
        yield Problem(("assignment",), "parity needs two groups: the even one, then the odd one.")


def _check_stimuli(design: Design) -> Iterator[Problem]:
    if sizes := list(_check_session_sizes(design)):
        yield from sizes
        return
    names = Counter(stimulus_name(*pair) for pair in design.stimuli())
    for name in (name for name, times in names.items() if times > 1):
        yield Problem(("sources",), f"two stimuli would be called '{name}'. Rename a source.")


def _check_condition(design: Design, at: Location, condition: Condition) -> Iterator[Problem]:
    segments = [segment.name for segment in condition.segments]
    yield from _repeated((*at, "segments"), segments)
    for index, segment in enumerate(condition.segments):
        where = (*at, "segments", index, "representation")
        if rung := segment.representation:
            yield from _unknown(where, rung, design.representations, "representation")
    yield from _names((*at, "questions"), condition.questions, design.questions, "question")
    for index, name in enumerate(condition.questions):
        span = design.questions[name].span if name in design.questions else None
        if span and not _is_run(span, segments):
            yield Problem(
                (*at, "questions", index),
                f"question '{name}' spans {', '.join(span)}, but this condition's segments are "
                f"{', '.join(segments)}. A span lists neighbouring segments in their order.",
            )
    if design.clip_grid and condition.duration / exact(design.clip_grid) > MAX_CLIPS_A_STIMULUS:
        yield Problem(
            ("clip_grid",),
            f"this cuts '{at[-1]}' into more than {MAX_CLIPS_A_STIMULUS:,} clips. Make it longer.",
        )
    if condition.anchor is not None:
        yield from _unknown((*at, "anchor"), condition.anchor, design.conditions, "condition")
        if anchor := design.conditions.get(condition.anchor):
            yield from _check_anchor((*at, "anchor"), condition, anchor)


def _check_anchor(at: Location, condition: Condition, anchor: Condition) -> Iterator[Problem]:
    own = list(condition.ranges())
    if anchor is condition or any(piece not in own for piece in anchor.ranges()):
        yield Problem(
            at,
            f"'{condition.anchor}' is not a part of this condition shown alone. Give its segments "
            "the same names, durations and representations, and set its start to where they "
            "begin in the source.",
        )
    elif not set(condition.questions) & set(anchor.questions):
        yield Problem(at, f"'{condition.anchor}' shares no question with this condition. Add one.")


def _check_session_sizes(design: Design) -> Iterator[Problem]:
    for name, group in design.groups.items():
        rated: set[str] = set()
        trials = 0
        for block in design.blocks:
            sources = design.block_sources(block, group)
            times = design.sittings if block.role == "training" else group.repeats
            trials += len(sources) * len(block.conditions) * times
            rated.update(sources if block.role != "training" else ())
        if not rated:
            yield Problem(("blocks",), f"group {name} sees only training. Add a test block.")
        elif trials > MAX_TRIALS:
            yield Problem(
                ("blocks",),
                f"group {name} would see {trials:,} trials; the limit is {MAX_TRIALS:,}. "
                "Use fewer sources, conditions or repeats.",
            )
        elif design.sittings > len(rated):
            yield Problem(
                ("sittings",),
                f"sittings are split by source, and group {name} has {len(rated)}. "
                f"Use at most {len(rated)}.",
            )


def _is_run(span: list[str], segments: list[str]) -> bool:
    return span[0] in segments and segments[segments.index(span[0]) :][: len(span)] == span


def _names(at: Location, names: list[str], known: Collection[str], noun: str) -> Iterator[Problem]:
    yield from _repeated(at, names)
    for index, name in enumerate(names):
        yield from _unknown((*at, index), name, known, noun)


def _unknown(at: Location, name: str, known: Collection[str], noun: str) -> Iterator[Problem]:
    if name not in known:
        yield Problem(at, f"there is no {noun} '{name}'. {suggestion(name, sorted(known))}")


def _repeated(at: Location, names: Iterable[str]) -> Iterator[Problem]:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            yield Problem((*at, index), f"'{name}' is listed twice. Rename or remove one.")
        seen.add(name)
