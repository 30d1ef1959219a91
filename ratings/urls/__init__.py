from ratings.urls import panel, player

urlpatterns = [*player.urlpatterns, *panel.urlpatterns]
