from django.urls import path

from ratings import lab_views, participant_views

urlpatterns = [
    path("", lab_views.studies, name="studies"),
    path("studies/<slug:slug>/run/", lab_views.run, name="run"),
    path("join/<token:token>/", participant_views.welcome, name="welcome"),
]
