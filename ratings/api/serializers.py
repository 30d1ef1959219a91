import math
from datetime import timedelta
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from ratings.models import Attempt

MAX_COUNT = 2**31 - 1
MAX_AGE = timedelta(days=365)


def _count(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=MAX_COUNT, **options)


def _finite(value: float) -> None:
    if not math.isfinite(value):
        raise serializers.ValidationError("A finite number is required.")


def _measure() -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=1e6, required=False, validators=[_finite])


class Message(serializers.Serializer[None]):
    """A message from the outbox. It gives its age, since a participant's clock may be wrong."""

    age_ms = serializers.IntegerField(default=0)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        age_ms = min(max(attrs.pop("age_ms"), 0), MAX_AGE.total_seconds() * 1000)
        return attrs | {"at": timezone.now() - timedelta(milliseconds=age_ms)}


class Playback(Message):
    outcome = serializers.ChoiceField(Attempt.Outcome.choices)
    played_s = _measure()
    total_frames = _count(required=False, allow_null=True)
    dropped_frames = _count(required=False, allow_null=True)
    stalls = _count(required=False)
    stalled_ms = _count(required=False)
    shown_width = _count(required=False)
    shown_height = _count(required=False)
    screen_width = _count(required=False)
    screen_height = _count(required=False)
    pixel_ratio = _measure()
    fullscreen = serializers.BooleanField(required=False)
    fullscreen_exits = _count(required=False)
    focus_losses = _count(required=False)
    error = serializers.CharField(max_length=300, required=False, allow_blank=True)


class Vote(Message):
    score = serializers.IntegerField()
    during_playback = serializers.BooleanField(default=False)
    response_ms = _count()
