"""What a session's address shows when it is not the player."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from ratings.language import texts_of
from ratings.models import Session


def gate(request: HttpRequest, session: Session) -> HttpResponse | None:
    if session.finished_at is None:
        return None
    context = {"texts": texts_of(session.study.design), "code": session.completion_code}
    return render(request, "participant/thanks.html", context)


def language_of(request: HttpRequest, session: Session) -> str:
    return session.language
