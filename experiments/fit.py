"""Where a design asks more of its sources than they have."""

import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from experiments.design.schema import Design, exact
from experiments.media.info import VMAF_TOLERANCE, VideoInfo
from experiments.models import Cut, Study
from qoelab.text import listing


def too_short(design: Design, infos: Mapping[str, VideoInfo]) -> list[str]:
    ends = {name: condition.end for name, condition in design.conditions.items()}
    needed: dict[str, Fraction] = defaultdict(Fraction)
    for content, condition in design.stimuli():
        needed[content] = max(needed[content], ends[condition])
    messages = []
    for source in design.sources:
        if not needed[source.name]:
            continue
        info, end = infos[source.name], exact(source.start) + needed[source.name]
        if end * info.frame_rate >= info.frames + Fraction(1, 2):
            factor = math.floor(info.duration_s / end * 1000) / 1000
            messages.append(
                f"{source.file}: too short. It lasts {info.duration_s:.4g} s and the study needs "
                f"{float(end):g} s. Remove it, or shorten the study to {factor:g} of its length "
                "(`qoelab new --time-scale`)."
            )
    return messages


def rungs_above_source(design: Design, infos: Mapping[str, VideoInfo]) -> list[str]:
    enlarged: dict[str, dict[str, None]] = defaultdict(dict)
    for source, condition in design.stimuli():
        for segment in design.conditions[condition].segments:
            if segment.representation is None:
                continue
            rung = design.representations[segment.representation]
            info = infos[source]
            width, height = info.size_for(rung.width, rung.height)
            if width > info.width or height > info.height:
                enlarged[segment.representation][f"{source} ({info.width}×{info.height})"] = None
    return [
        f"Representation {name} is larger than {listing(sources)}, so it cannot look better than "
        "the source's own size. `qoelab new --scale-ladder` fits the ladder to the sources."
        for name, sources in enlarged.items()
    ]


def smallest_size(infos: Mapping[str, VideoInfo]) -> tuple[int, int]:
    """The largest landscape size that enlarges no source."""
    sides = [sorted((info.width, info.height)) for info in infos.values()]
    return min(long for _, long in sides), min(short for short, _ in sides)


def study_warnings(study: Study) -> list[str]:
    """What an experimenter should know about the stimuli, before the test and in its report."""
    infos = {s.content: s.source.info for s in study.stimuli.select_related("source")}
    measured = Cut.objects.filter(stimulus__study=study, clip__vmaf__isnull=False)
    missed = [
        f"{cut.stimulus.name}: VMAF {cut.clip.recipe.vmaf:g} cannot be reached; the nearest encode "
        f"has {cut.clip.vmaf:.1f}."
        for cut in measured.select_related("clip", "stimulus").order_by("stimulus", "index")
        if abs((cut.clip.vmaf or 0) - (cut.clip.recipe.vmaf or 0)) > VMAF_TOLERANCE
    ]
    return rungs_above_source(study.design, infos) + missed
