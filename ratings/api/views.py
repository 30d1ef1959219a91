from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ratings import recording
from ratings.api import serializers
from ratings.api.state import session_state
from ratings.models import Panel, Session


class ParticipantView(APIView):
    """The secret in the address is the credential. No cookie is read, so none can be forged."""

    authentication_classes = ()
    permission_classes = ()

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.headers["Cache-Control"] = "no-store"
        self.session = get_object_or_404(Session, token=kwargs["token"], panel=Panel.REAL)

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, recording.Refused):
            return Response({"detail": str(exc)}, status.HTTP_409_CONFLICT)
        return super().handle_exception(exc)

    def read(self, kind: type[serializers.Message]) -> dict[str, Any]:
        message = kind(data=self.request.data)
        message.is_valid(raise_exception=True)
        return dict(message.validated_data)


def _stored() -> Response:
    # The outbox looks for this body: a captive portal also answers 200.
    return Response({"stored": True})


class StateView(ParticipantView):
    def get(self, request: Request, token: str) -> Response:
        return Response(session_state(self.session))


class AttemptView(ParticipantView):
    def put(self, request: Request, token: str, position: int, key: str) -> Response:
        recording.start_attempt(self.session, position, key, **self.read(serializers.Message))
        return _stored()


class PlaybackView(ParticipantView):
    def put(self, request: Request, token: str, position: int, key: str) -> Response:
        record = self.read(serializers.Playback)
        outcome, at = record.pop("outcome"), record.pop("at")
        recording.record_playback(self.session, position, key, outcome, record, at)
        return _stored()


class RatingView(ParticipantView):
    def put(self, request: Request, token: str, position: int, key: str, index: int) -> Response:
        recording.record_rating(self.session, position, key, index, **self.read(serializers.Vote))
        return _stored()
