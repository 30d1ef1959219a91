"""qoelab's routes and the load benchmark's peer: a bare view that does one INSERT."""

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.urls import include, path
from django.views.decorators.csrf import csrf_exempt


@login_not_required
@csrf_exempt
def insert(request: HttpRequest) -> JsonResponse:
    with connection.cursor() as cursor:
        cursor.execute("INSERT INTO bare (body) VALUES (%s)", [request.body.decode()])
    return JsonResponse({"stored": True})


urlpatterns = [
    path("bare", insert),
    # Here it skips the same middleware as a vote does.
    path("api/v1/sessions/bare", insert),
    path("", include("qoelab.urls")),
]
