"""Turning a design into a study with stimuli and clips."""

import hashlib
import json
from typing import Any

from django.db import transaction

from experiments import tasks
from experiments.design.schema import Design, Representation, stimulus_name
from experiments.design.timeline import Piece, SourceGrid
from experiments.fit import too_short
from experiments.media.info import Recipe
from experiments.models import Clip, Cut, Source, Stimulus, Study
from experiments.signals import redesigning
from experiments.sources import register_all
from qoelab.errors import UserError
from qoelab.models import Job

# Raise this when the same recipe is to give other pictures; clips made before stay as they are.
CLIP_FORMAT_VERSION = 1


def register_study(design: Design) -> Study:
    """Store a design, or find it stored. A study that has no real participant yet is replaced."""
    sources = register_all(design.sources)
    if refusals := too_short(design, {name: source.info for name, source in sources.items()}):
        raise UserError("\n".join(refusals))
    fingerprint = _fingerprint(design, sources)
    with transaction.atomic():
        study, _ = Study.objects.select_for_update().get_or_create(slug=design.name)
        if study.fingerprint != fingerprint:
            if study.frozen_at:
                raise UserError(
                    f"Study '{study}' has real participants, so its design and sources are frozen. "
                    "Give the changed study another `name`; clips are shared between studies."
                )
            redesigning.send(Study, study=study)
            study.stimuli.all().delete()
            _add_stimuli(study, design, sources)
        study.fingerprint = fingerprint
        study.design_json = design.model_dump_json()
        study.save()
    return study


def queue_missing_clips(study: Study) -> list[Job]:
    jobs = []
    with transaction.atomic():
        for clip in study.clips().order_by("pk"):
            if not clip.is_ready:
                clip.job, clip.encoded_at = tasks.encode_clip.enqueue(clip.pk), None
                clip.save(update_fields=["job", "encoded_at"])
                jobs.append(clip.job)
    return jobs


def _add_stimuli(study: Study, design: Design, sources: dict[str, Source]) -> None:
    grids = {
        file.name: SourceGrid(design, file, sources[file.name].info.frame_rate)
        for file in design.sources
    }
    for content, condition_name in design.stimuli():
        source, condition = sources[content], design.conditions[condition_name]
        pieces = grids[content].pieces(condition)
        rate = source.info.frame_rate
        stimulus = Stimulus.objects.create(
            study=study,
            source=source,
            name=stimulus_name(content, condition_name),
            content=content,
            condition=condition_name,
            duration_s=float(sum(piece.frames for piece in pieces) / rate),
            questions=grids[content].questions(condition),
        )
        Cut.objects.bulk_create(
            Cut(
                stimulus=stimulus,
                index=index,
                segment=piece.segment,
                representation=piece.representation,
                start_s=float((piece.first_frame - pieces[0].first_frame) / rate),
                clip=_clip(source, piece, design.representations[piece.representation]),
            )
            for index, piece in enumerate(pieces)
        )


def _clip(source: Source, piece: Piece, rung: Representation) -> Clip:
    inputs = Recipe(
        piece.first_frame,
        piece.frames,
        *source.info.size_for(rung.width, rung.height),
        crf=rung.crf,
        qp=rung.qp,
        bitrate_kbps=rung.bitrate_kbps,
        vmaf=rung.vmaf,
        may_shrink=rung.vmaf is not None and rung.height is None,
    ).to_json()
    key = _hash([CLIP_FORMAT_VERSION, source.sha256, sorted(inputs.items())])
    return Clip.objects.get_or_create(key=key, defaults={"source": source, "inputs": inputs})[0]


def _fingerprint(design: Design, sources: dict[str, Source]) -> str:
    """The same for the same study, wherever its files lie and whatever the lab calls it."""
    # Without defaults, a setting that a later release adds does not make a stored study differ.
    data = design.model_dump(exclude_defaults=True, exclude={"title"})
    for source in data["sources"]:
        source["file"] = sources[source["name"]].sha256
    return _hash(data)


def _hash(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()
