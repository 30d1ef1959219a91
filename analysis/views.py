"""A study's results page and its downloads."""

from typing import get_args

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from analysis.runs import current_run
from experiments.access import study_for
from experiments.design.schema import Design
from ratings.panels import chosen_panel, panels_of

METHODS = get_args(Design.model_fields["screening"].annotation)


@require_safe
def results(request: HttpRequest, slug: str) -> HttpResponse:
    from analysis.reports.folder import read_page

    study = study_for(request.user, slug)
    panel = chosen_panel(study, request.GET.get("panel"))
    wanted = request.GET.get("screening", "")
    screening = wanted if wanted in METHODS else study.design.screening
    run = current_run(study, panel, screening)
    context = {
        "study": study,
        "step": "results",
        "panel": panel,
        "panels": panels_of(study),
        "methods": METHODS,
        "screening": screening,
        "run": run,
    }
    if run and run.is_done:
        context["report"] = read_page(run.folder)
        context["files"] = reverse("run-file", args=[slug, run.pk, "-"]).removesuffix("-")
    return render(request, "lab/results.html", context)


@require_safe
def run_file(request: HttpRequest, slug: str, run_id: int, name: str) -> FileResponse:
    run = get_object_or_404(study_for(request.user, slug).runs, pk=run_id)
    if not run.is_done or name not in {path.name for path in run.folder.iterdir()}:
        raise Http404
    return FileResponse((run.folder / name).open("rb"), as_attachment=True)
