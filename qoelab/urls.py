from django.contrib.auth import views as auth
from django.urls import include, path, register_converter

from qoelab import converters

register_converter(converters.Token, "token")
register_converter(converters.Ordinal, "ordinal")

urlpatterns = [
    path("login/", auth.LoginView.as_view(template_name="lab/login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("", include("experiments.urls")),
    path("", include("ratings.urls")),
    path("", include("analysis.urls")),
]
