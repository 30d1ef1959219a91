from typing import Any

from django.apps import AppConfig

from experiments.signals import redesigning


class RatingsConfig(AppConfig):
    name = "ratings"

    def ready(self) -> None:
        redesigning.connect(_drop_simulated_panel)


def _drop_simulated_panel(study: Any, **_: Any) -> None:
    study.sessions.filter(panel="simulated").delete()
    study.simulations.all().delete()
