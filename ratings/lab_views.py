"""The experimenter's view of who is taking part."""

from django.core.paginator import Paginator
from django.db.models import Count, Max, Q, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from experiments.access import Role, studies_of, study_for
from experiments.models import Cut
from qoelab.address import link_for
from ratings.admission import start_pilot
from ratings.language import language_for
from ratings.models import Attempt, Panel, Rating, Trial
from ratings.panels import chosen_panel, panels_of

SESSIONS_A_PAGE = 50


@require_safe
def studies(request: HttpRequest) -> HttpResponse:
    real = Q(sessions__panel=Panel.REAL)
    listed = (
        studies_of(request.user)
        .order_by("-created_at")
        .annotate(
            started=Count("sessions", filter=real),
            finished=Count("sessions", filter=real & Q(sessions__finished_at__isnull=False)),
            simulated=Count("sessions", filter=Q(sessions__panel=Panel.SIMULATED)),
        )
    )
    unbuilt = Cut.objects.filter(clip__encoded_at=None).values_list("stimulus__study", flat=True)
    return render(request, "lab/studies.html", {"studies": listed, "unbuilt": set(unbuilt)})


@require_safe
def run(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_for(request.user, slug)
    panel = chosen_panel(study, request.GET.get("panel"))
    sessions = study.sessions.filter(panel=panel)
    page = Paginator(sessions, SESSIONS_A_PAGE).get_page(request.GET.get("page"))
    shown = list(page)
    trials = (
        Trial.objects.filter(session__in=shown)
        .values("session")
        .annotate(total=Count("pk"), done=Count("completed_at"), latest=Max("completed_at"))
    )
    playback = (
        Attempt.objects.filter(trial__session__in=shown)
        .values("trial__session")
        .annotate(
            replays=Count("pk", filter=Q(is_replay=True)),
            dropped=Sum("dropped_frames"),
            stalled=Sum("stalls"),
            unfocused=Sum("focus_losses"),
            left_fullscreen=Sum("fullscreen_exits"),
        )
    )
    trials_of = {row["session"]: row for row in trials}
    playback_of = {row["trial__session"]: row for row in playback}
    context = {
        "study": study,
        "step": "run",
        "panel": panel,
        "panels": panels_of(study),
        "link": link_for(request, study.participant_path),
        "is_built": study.is_built(),
        "groups": sessions.values("group")
        .annotate(started=Count("pk"), finished=Count("finished_at"))
        .order_by("group"),
        "votes": Rating.objects.filter(attempt__trial__session__in=sessions).count(),
        "page": page,
        "rows": [(s, trials_of[s.pk], playback_of.get(s.pk)) for s in shown],
    }
    return render(request, "lab/run.html", context)


@require_POST
def pilot(request: HttpRequest, slug: str) -> HttpResponse:
    study = study_for(request.user, slug, Role.EXPERIMENTER)
    return redirect(start_pilot(study, language_for(request, study.design)))
