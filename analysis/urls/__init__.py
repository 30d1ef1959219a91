from analysis.urls import results

urlpatterns = [*results.urlpatterns]
