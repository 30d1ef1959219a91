from django.urls import path

from analysis import views

urlpatterns = [
    path("studies/<slug:slug>/results/", views.results, name="results"),
    path("studies/<slug:slug>/results/<ordinal:run_id>/<name>", views.run_file, name="run-file"),
]
