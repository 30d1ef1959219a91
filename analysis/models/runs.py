from pathlib import Path

from django.conf import settings
from django.db import models

from experiments.models import Study
from qoelab.models import Job


class Run(models.Model):
    """One analysis of one panel's votes, as they stood. Its files are in `folder`."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="runs")
    panel = models.CharField(max_length=10)
    screening = models.CharField(max_length=20)
    votes_version = models.CharField(max_length=64)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"run {self.pk}"

    @property
    def folder(self) -> Path:
        return Path(settings.HOME, "runs", str(self.pk))

    @property
    def is_done(self) -> bool:
        return self.job is not None and self.job.status == Job.Status.DONE
