from django.urls import path

from ratings import player_views
from ratings.api import views as api

SESSION = "api/v1/sessions/<token:token>"
TRIAL = f"{SESSION}/trials/<ordinal:position>"
ATTEMPT = f"{TRIAL}/attempts/<token:key>"

urlpatterns = [
    path("session/<token:token>/", player_views.player, name="player"),
    path(SESSION, api.StateView.as_view(), name="state"),
    path(f"{TRIAL}/clips/<ordinal:index>", player_views.clip, name="clip"),
    path(ATTEMPT, api.AttemptView.as_view(), name="attempt"),
    path(f"{ATTEMPT}/playback", api.PlaybackView.as_view(), name="playback"),
    path(f"{ATTEMPT}/ratings/<ordinal:index>", api.RatingView.as_view(), name="rating"),
]
