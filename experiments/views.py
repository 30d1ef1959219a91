"""The lab pages on what a study shows."""

from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from experiments import fit
from experiments.access import study_for
from experiments.design import studyfile


@require_safe
def sources(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_for(request.user, slug)
    by_name = {s.content: s.source for s in study.stimuli.select_related("source")}
    return render(
        request, "lab/sources.html", {"study": study, "step": "sources", "sources": by_name}
    )


@require_safe
def design(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_for(request.user, slug)
    context = {"study": study, "step": "design", "file": studyfile.dump(study.design)}
    return render(request, "lab/design.html", context)


@require_safe
def build(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_for(request.user, slug)
    context = {
        "study": study,
        "step": "build",
        "clips": study.clips().aggregate(
            total=Count("pk"), ready=Count("encoded_at"), size=Sum("size_bytes")
        ),
        "stimuli": study.stimuli.prefetch_related("cuts__clip"),
        "warnings": fit.study_warnings(study),
    }
    return render(request, "lab/build.html", context)
