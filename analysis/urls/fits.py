from django.urls import path

from analysis.fitting import api, views

FIT = "fits/<ordinal:fit_id>"

urlpatterns = [
    path("fits/", views.all_fits, name="fits"),
    path("fits/predict/", views.predict, name="predict"),
    path("studies/<slug:slug>/fits/", views.study_fits, name="study-fits"),
    path(f"{FIT}/", views.fit_page, name="fit"),
    path(f"{FIT}/cancel/", views.cancel_fit, name="cancel-fit"),
    path(f"{FIT}/retry/", views.retry_fit, name="retry-fit"),
    path(f"{FIT}/delete/", views.delete_fit, name="delete-fit"),
    path(f"{FIT}/files/<str:name>", views.fit_file, name="fit-file"),
    path(f"{FIT}/models/<str:name>", views.fit_model, name="fit-model"),
    path("api/v1/fits", api.FitList.as_view(), name="api-fits"),
    path(f"api/v1/{FIT}", api.FitDetail.as_view(), name="api-fit"),
    path(f"api/v1/{FIT}/cancel", api.CancelFit.as_view(), name="api-cancel-fit"),
    path(f"api/v1/{FIT}/retry", api.RetryFit.as_view(), name="api-retry-fit"),
    path(f"api/v1/{FIT}/files/<str:name>", api.FitFile.as_view(), name="api-fit-file"),
    path(f"api/v1/{FIT}/models/<str:name>", api.FitModel.as_view(), name="api-fit-model"),
    path("api/v1/models", api.ModelKinds.as_view(), name="api-models"),
    path("api/v1/predictions", api.Predict.as_view(), name="api-predictions"),
]
