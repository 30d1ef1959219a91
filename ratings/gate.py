"""What a session's address shows when it is not the player."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import translation

from ratings.admission import due_items
from ratings.enrolment import ensure_order
from ratings.models import Session
from ratings.pages.shared import ending_page


def gate(request: HttpRequest, session: Session) -> HttpResponse | None:
    if session.finished_at is None:
        ensure_order(session)
        return None
    if hasattr(session, "applicant") and due_items(session.applicant, "after"):
        return redirect(session.applicant)
    with translation.override(session.language):
        return ending_page(request, session.study, session.outcome or "completed", session)


def language_of(request: HttpRequest, session: Session) -> str:
    return session.language
