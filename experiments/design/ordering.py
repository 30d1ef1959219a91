"""Who is in which group, and the order in which they see the stimuli."""

import hashlib
import random
from collections import Counter
from dataclasses import dataclass

from experiments.design.schema import Block, Design, Group, Role, stimulus_name

# The time allowed for one answer after playback, when breaks are planned.
ANSWER_S = 4


@dataclass(frozen=True)
class PlannedTrial:
    position: int
    sitting: int
    role: Role
    content: str
    condition: str
    view: int
    break_before_s: float

    @property
    def stimulus(self) -> str:
        return stimulus_name(self.content, self.condition)


def subject_label(number: int) -> str:
    return f"s{number:03d}"


def assign_group(design: Design, number: int, tester_number: int | None = None) -> str:
    """The group of the `number`th participant: in turn, or by their tester number's parity."""
    groups = list(design.groups)
    if design.assignment == "parity":
        return groups[(number if tester_number is None else tester_number) % 2]
    return groups[(number - 1) % len(groups)]


def session_seed(study_seed: int, number: int) -> int:
    digest = hashlib.sha256(f"{study_seed}:{number}".encode()).digest()
    return int.from_bytes(digest[:4]) >> 1


def draw_order(design: Design, group_name: str, seed: int, place: int = 0) -> list[PlannedTrial]:
    """A participant's trials. `place` counts from 0 within the group, and balances the panel."""
    rng = random.Random(seed)
    group = design.groups[group_name]
    lengths = {name: trial_seconds(design, name) for name in design.conditions}
    views: Counter[tuple[bool, str, str]] = Counter()
    trials: list[PlannedTrial] = []
    for sitting, sources in enumerate(_split_sources(design, group, rng), start=1):
        since_break = 0.0
        for block in design.blocks:
            for content, condition in _shuffled(design, block, group, sources, rng):
                pause = 0.0
                if design.breaks and since_break >= design.breaks.every:
                    pause, since_break = design.breaks.duration, 0.0
                since_break += lengths[condition]
                seen = (block.role == "training", content, condition)
                views[seen] += 1
                position = len(trials) + 1
                trials.append(
                    PlannedTrial(
                        position, sitting, block.role, content, condition, views[seen], pause
                    )
                )
    return trials


def trial_seconds(design: Design, condition_name: str) -> float:
    """How long a trial is expected to take, answers included."""
    condition = design.conditions[condition_name]
    answers = sum(design.questions[name].when == "after" for name in condition.questions)
    return float(condition.duration) + ANSWER_S * answers


def _split_sources(design: Design, group: Group, rng: random.Random) -> list[set[str]]:
    """Each sitting's sources. Splitting by source keeps a test and its anchor together."""
    rated = (block for block in design.blocks if block.role != "training")
    sources = sorted({name for block in rated for name in design.block_sources(block, group)})
    rng.shuffle(sources)
    return [set(sources[sitting :: design.sittings]) for sitting in range(design.sittings)]


def _shuffled(
    design: Design, block: Block, group: Group, sitting_sources: set[str], rng: random.Random
) -> list[tuple[str, str]]:
    stimuli = [
        (source, condition)
        for source, condition in design.block_stimuli(block, group)
        if block.role == "training" or source in sitting_sources
    ] * design.repeats(block, group)
    rng.shuffle(stimuli)
    return stimuli
