"""The pages that a participant goes through before the player."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from experiments.models import Study
from qoelab.errors import UserError
from ratings.enrolment import enrol
from ratings.forms import ConsentForm
from ratings.models import Panel

COOKIE = "qoelab-session"
COOKIE_AGE_S = 90 * 24 * 3600
ID_PARAMETERS = ("id", "PROLIFIC_PID")


@login_not_required
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    study = get_object_or_404(Study, token=token)
    sessions = study.sessions.filter(panel=Panel.REAL)
    given = (request.GET.get(name, "").strip() for name in ID_PARAMETERS)
    given_id = next((text for text in given if text and text.isprintable()), "")
    if given_id and (returning := sessions.filter(external_id=given_id).first()):
        return redirect(returning)
    form = ConsentForm(
        request.POST if request.method == "POST" else None,
        initial={"participant_id": given_id},
        needs_tester_number=study.design.assignment == "parity",
    )
    if form.is_valid():
        return _start(request, study, form)
    if not study.is_built():
        return _not_ready(request)
    # Lab computers are shared, so a cookie only offers to continue; an id in the link decides.
    cookie = request.COOKIES.get(COOKIE, "")
    earlier = sessions.filter(token=cookie).first() if cookie.isalnum() and not given_id else None
    context = {"texts": study.design.texts, "form": form, "earlier": earlier}
    return render(request, "participant/welcome.html", context)


def _start(request: HttpRequest, study: Study, form: ConsentForm) -> HttpResponse:
    try:
        session = enrol(
            study,
            enrolment_key=form.cleaned_data["enrolment_key"],
            external_id=form.cleaned_data["participant_id"],
            user_agent=request.headers.get("User-Agent", ""),
        )
    except UserError:
        return _not_ready(request)
    response = redirect(session)
    response.set_cookie(
        COOKIE, session.token, COOKIE_AGE_S, path=request.path, httponly=True, samesite="Lax"
    )
    return response


def _not_ready(request: HttpRequest) -> HttpResponse:
    return render(request, "participant/not_ready.html", status=409)
