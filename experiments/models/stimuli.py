from django.db import models

from experiments.models.footage import Clip, Source
from experiments.models.studies import Study


class Stimulus(models.Model):
    """A condition applied to a source: a timeline of clips, and the questions on it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="stimuli")
    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    name = models.CharField(max_length=201)
    content = models.CharField(max_length=100)
    condition = models.CharField(max_length=100)
    duration_s = models.FloatField()
    questions = models.JSONField(help_text="A list of experiments.design.timeline.TimedQuestion.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="stimulus_name")]

    def __str__(self) -> str:
        return self.name


class Cut(models.Model):
    """A clip's place in a stimulus."""

    stimulus = models.ForeignKey(Stimulus, models.CASCADE, related_name="cuts")
    index = models.PositiveIntegerField()
    segment = models.CharField(max_length=100)
    representation = models.CharField(max_length=100)
    start_s = models.FloatField()
    clip = models.ForeignKey(Clip, models.PROTECT, related_name="cuts")

    class Meta:
        ordering = ["index"]
        constraints = [models.UniqueConstraint(fields=["stimulus", "index"], name="cut_index")]

    def __str__(self) -> str:
        return f"{self.segment} at {self.start_s:g} s"
