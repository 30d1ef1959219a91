"""Finding the encode nearest a VMAF target.

The search runs along one axis of loss, the *level*. Up to 51 it is the CRF. Large pictures stay
above the lowest targets even there, so higher levels shrink the picture, by half for each 6.
"""

import math
from dataclasses import replace
from pathlib import Path

from experiments.media.encode import Encoded, encode
from experiments.media.excerpt import Excerpt
from experiments.media.info import VMAF_TOLERANCE, Recipe, even
from experiments.media.runner import Progress, part_of
from experiments.media.vmaf import mean_vmaf

MAX_ENCODES = 12
MIN_CRF, MAX_CRF = 1, 51
LEVELS_A_HALVING = 6
SMALLEST_SIDE = 32
# On typical footage the logit of VMAF falls in a line: through 50 near this CRF, at this slope.
TYPICAL_MIDPOINT, TYPICAL_SLOPE = 42.0, -0.17


def encode_to_target(excerpt: Excerpt, recipe: Recipe, folder: Path, progress: Progress) -> Encoded:
    """The first encode within the tolerance of `recipe.vmaf`, or else the nearest one tried."""
    target = recipe.vmaf or 0
    halvings = math.log2(min(recipe.width, recipe.height) / SMALLEST_SIDE)
    top = MAX_CRF + (LEVELS_A_HALVING * max(0, halvings) if recipe.may_shrink else 0)
    scores: dict[float, float] = {}
    tried: list[Encoded] = []
    while len(tried) < MAX_ENCODES and (level := next_level(scores, target, top)) is not None:
        # The number of rounds is unknown, so each takes a third of what is left of the bar.
        share = part_of(progress, 1 - (2 / 3) ** len(tried), 1 - (2 / 3) ** (len(tried) + 1))
        path = folder / f"{len(tried)}.mp4"
        encoded = encode(excerpt, _at_level(recipe, level), path, part_of(share, 0, 0.5))
        scores[level] = mean_vmaf(excerpt, path, part_of(share, 0.5, 1))
        tried.append(replace(encoded, vmaf=scores[level]))
    nearest = min(tried, key=lambda encoded: abs((encoded.vmaf or 0) - target))
    return replace(nearest, encodes=len(tried))


def next_level(scores: dict[float, float], target: float, top: float) -> float | None:
    """The level to try, given the VMAF at those tried. None ends the search."""
    if any(abs(score - target) <= VMAF_TOLERANCE for score in scores.values()):
        return None
    level = TYPICAL_MIDPOINT + _logit(target) / TYPICAL_SLOPE
    if scores:
        nearest, *others = sorted(scores, key=lambda at: abs(_logit(scores[at]) - _logit(target)))
        slope = TYPICAL_SLOPE
        if others:
            rise = _logit(scores[others[0]]) - _logit(scores[nearest])
            slope = min(rise / (others[0] - nearest), -0.01)
        level = nearest + (_logit(target) - _logit(scores[nearest])) / slope
    too_good = [at for at, score in scores.items() if score > target]
    too_bad = [at for at, score in scores.items() if score < target]
    if too_good and too_bad and not max(too_good) < level < min(too_bad):
        level = (max(too_good) + min(too_bad)) / 2
    level = round(min(max(level, MIN_CRF), top), 2)
    return None if level in scores else level


def _at_level(recipe: Recipe, level: float) -> Recipe:
    factor = 2 ** (-max(0, level - MAX_CRF) / LEVELS_A_HALVING)
    width, height = even(recipe.width * factor), even(recipe.height * factor)
    return replace(recipe, crf=min(level, MAX_CRF), width=width, height=height)


def _logit(vmaf: float) -> float:
    share = min(max(vmaf / 100, 0.005), 0.995)
    return math.log(share / (1 - share))
