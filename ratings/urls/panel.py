from django.urls import path

from ratings import lab_views
from ratings.pages import entry, steps, withdrawal
from ratings.setup import material

urlpatterns = [
    path("", lab_views.studies, name="studies"),
    path("studies/<slug:slug>/run/", lab_views.run, name="run"),
    path("studies/<slug:slug>/pilot/", lab_views.pilot, name="pilot"),
    path("join/<token:token>/", entry.welcome, name="welcome"),
    path("go/", entry.enter_code, name="enter-code"),
    path("start/<token:token>/", steps.applicant, name="applicant"),
    path("start/<token:token>/noise", material.noise, name="setup-noise"),
    path("start/<token:token>/clips/<ordinal:index>", material.clip, name="setup-clip"),
    path("withdraw/<token:token>/", withdrawal.withdraw, name="withdraw"),
]
