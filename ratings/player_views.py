"""The player's page and its clips."""

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from experiments.models import Cut
from qoelab.ranges import ranged_response
from ratings.api.state import TRIALS_IN_REACH
from ratings.models import Panel, Session


@login_not_required
@never_cache
@require_safe
def player(request: HttpRequest, token: str) -> HttpResponse:
    session = get_object_or_404(Session, token=token, panel=Panel.REAL)
    context = {
        "session": session,
        "texts": session.study.design.texts,
        "has_training": session.trials.filter(position=1, role="training").exists(),
    }
    return render(request, "participant/player.html", context)


@login_not_required
@never_cache
@require_safe
def clip(request: HttpRequest, token: str, position: int, index: int) -> HttpResponseBase:
    session = get_object_or_404(Session, token=token, panel=Panel.REAL)
    in_reach = dict(session.open_trials().values_list("position", "stimulus")[:TRIALS_IN_REACH])
    if position not in in_reach:
        raise Http404
    cuts = Cut.objects.select_related("clip")
    wanted = get_object_or_404(cuts, stimulus=in_reach[position], index=index).clip
    if not wanted.is_ready:
        return HttpResponse("This clip is missing. Build the study again.", "text/plain", 503)
    return ranged_response(request, wanted.path, "video/mp4")
