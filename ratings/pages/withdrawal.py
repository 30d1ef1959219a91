from django.http import Http404, HttpRequest, HttpResponse
from django.utils import translation

from ratings.erasure import erase
from ratings.models import LIVE_PANELS, Applicant, Session
from ratings.pages import shared

# A shorter id, such as a tester number, could be guessed, and it opens the session.
UNGUESSABLE_ID_LENGTH = 12


@shared.public_page
def withdraw(request: HttpRequest, token: str) -> HttpResponse:
    person = (
        Session.objects.filter(token=token, panel__in=LIVE_PANELS).first()
        or Applicant.objects.filter(token=token).first()
    )
    if person is None:
        raise Http404
    study = person.study
    is_proven = (
        not 0 < len(person.external_id) < UNGUESSABLE_ID_LENGTH
        or shared.remembered_key(request, study) == person.enrolment_key
    )
    with translation.override(person.language):
        if not (study.design.remote.self_withdrawal and is_proven):
            return shared.notice(request, study, "ask_to_withdraw", 403)
        if request.method != "POST":
            return shared.page(request, study, "withdraw", back=person.get_absolute_url())
        erase(person)
        response = shared.ending_page(request, study, "withdrawn", person)
    response.delete_cookie(shared.cookie_name(study))
    return response
