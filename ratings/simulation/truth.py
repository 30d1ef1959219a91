"""The score that an unbiased simulated rater gives on average. docs/simulation.md has the model."""

import math
import random
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from experiments.models import Clip, Stimulus
from qoelab.scales import SCALES

# The share of the scale that is left free at each end, so that bias and effects are seldom clipped.
HEADROOM = 0.1
CONTENT_SPREAD = 0.03


def longest_lead_in(stimuli: Sequence[Stimulus]) -> float:
    """The longest time that plays before a rated span."""
    return float(max(q["span_start_s"] for stimulus in stimuli for q in stimulus.questions))


def true_scores(
    stimuli: Sequence[Stimulus], memory_effect: float, memory_time: float
) -> dict[int, list[float]]:
    """For each stimulus's id, the expected answer to each of its questions."""
    by_content = defaultdict(list)
    for stimulus in stimuli:
        by_content[stimulus.content].append(stimulus)
    scores: dict[int, list[float]] = {}
    for content, members in by_content.items():
        offset = random.Random(content).uniform(-CONTENT_SPREAD, CONTENT_SPREAD)
        most_pixels = max(_pixels(cut.clip) for member in members for cut in member.cuts.all())
        spans = {member.pk: _span_qualities(member, most_pixels) for member in members}
        largest_switch = max(abs(switch) for pairs in spans.values() for _, switch in pairs)
        reach = abs(memory_effect) if largest_switch > 1e-9 else 0
        for member in members:
            scores[member.pk] = []
            for question, (quality, switch) in zip(member.questions, spans[member.pk], strict=True):
                scale = SCALES[question["scale"]]
                width = scale.high - scale.low
                usable = max(width * (1 - 2 * HEADROOM) - reach, width / 4)
                score = scale.low + width * (HEADROOM + offset) + usable * quality
                if reach:
                    # 95% of the effect is reached at `memory_time`.
                    formed = 1 - 20 ** (-question["span_start_s"] / memory_time)
                    score += memory_effect * switch / largest_switch * formed
                scores[member.pk].append(score)
    return scores


def _span_qualities(stimulus: Stimulus, most_pixels: int) -> list[tuple[float, float]]:
    """For each question: its span's quality, and the step up to that from what played before."""

    def mean_quality(start_s: float, end_s: float) -> float:
        clips = [cut.clip for cut in stimulus.cuts.all() if start_s <= cut.start_s + 1e-6 < end_s]
        qualities = [_clip_quality(clip, most_pixels) for clip in clips]
        return fmean(qualities, [clip.recipe.frames for clip in clips])

    pairs = []
    for question in stimulus.questions:
        start_s = question["span_start_s"]
        quality = mean_quality(start_s, question["span_end_s"])
        pairs.append((quality, quality - mean_quality(0, start_s) if start_s else 0.0))
    return pairs


def _clip_quality(clip: Clip, most_pixels: int) -> float:
    """From 0 to 1: the measured VMAF, or else a rough guess from size and compression."""
    if clip.vmaf is not None:
        return clip.vmaf / 100
    recipe = clip.recipe
    crf = recipe.crf or recipe.qp or 0
    if recipe.bitrate_kbps:
        pixel_rate = _pixels(clip) * float(clip.source.info.frame_rate)
        crf = 23 - 6 * math.log2(recipe.bitrate_kbps * 1000 / pixel_rate / 0.1)
    return math.sqrt(_pixels(clip) / most_pixels) / (1 + math.exp((crf - 42) / 6))


def _pixels(clip: Clip) -> int:
    return clip.recipe.width * clip.recipe.height
