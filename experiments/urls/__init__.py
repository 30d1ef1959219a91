from experiments.urls import studies

urlpatterns = [*studies.urlpatterns]
