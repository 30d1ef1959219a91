from typing import TYPE_CHECKING

from django.db import models
from django.urls import reverse
from django.utils import timezone

from experiments.models import Study, new_token

if TYPE_CHECKING:
    from ratings.models.trials import Trial


class Panel(models.TextChoices):
    """Votes of different panels are never counted, screened or exported together."""

    REAL = "real"
    SIMULATED = "simulated"
    PILOT = "pilot"


# The panels whose sessions a person takes in a browser.
LIVE_PANELS = (Panel.REAL, Panel.PILOT)


class Simulation(models.Model):
    """What was planted in a set of simulated sessions."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="simulations")
    options = models.JSONField()
    qoelab_version = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"simulation {self.pk}"


class Session(models.Model):
    """One participant's run through a study."""

    study = models.ForeignKey(Study, models.PROTECT, related_name="sessions")
    panel = models.CharField(max_length=10, choices=Panel, default=Panel.REAL)
    simulation = models.ForeignKey(Simulation, models.PROTECT, null=True, related_name="sessions")
    number = models.PositiveIntegerField()
    subject = models.CharField(max_length=20)
    token = models.CharField(max_length=32, unique=True, default=new_token)
    enrolment_key = models.CharField(
        max_length=32, unique=True, default=new_token, help_text="Makes a second submit harmless."
    )
    external_id = models.CharField(max_length=100, blank=True)
    group = models.CharField(max_length=100)
    seed = models.BigIntegerField()
    language = models.CharField(max_length=10, default="en")
    user_agent = models.CharField(max_length=300, blank=True)
    consented_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    completion_code = models.CharField(max_length=12, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["study", "panel", "number"], name="session_number"),
            models.UniqueConstraint(
                fields=["study", "external_id"],
                condition=~models.Q(external_id=""),
                name="one_session_an_id",
            ),
        ]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("player", args=[self.token])

    def open_trials(self) -> models.QuerySet["Trial"]:
        return self.trials.filter(completed_at=None)
