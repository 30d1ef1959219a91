from django.urls import path

from experiments import views

urlpatterns = [
    path("studies/<slug:slug>/sources/", views.sources, name="study-sources"),
    path("studies/<slug:slug>/design/", views.design, name="design"),
    path("studies/<slug:slug>/build/", views.build, name="build"),
]
