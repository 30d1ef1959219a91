from functools import cached_property
from pathlib import Path

from django.conf import settings
from django.db import models

from experiments.media.info import Recipe, VideoInfo
from qoelab.models import Job


class Source(models.Model):
    """An original video, known by its content. The file stays where the experimenter keeps it."""

    sha256 = models.CharField(max_length=64, unique=True)
    path = models.TextField()
    size_bytes = models.BigIntegerField()
    modified_ns = models.BigIntegerField()
    properties = models.JSONField()

    def __str__(self) -> str:
        return self.path

    @cached_property
    def info(self) -> VideoInfo:
        return VideoInfo.from_json(self.properties)


class Clip(models.Model):
    """A range of a source's frames in one representation, shared by all who need it."""

    key = models.CharField(max_length=64, unique=True, help_text="A hash of source and recipe.")
    source = models.ForeignKey(Source, models.PROTECT, related_name="clips")
    inputs = models.JSONField()
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    encoded_at = models.DateTimeField(null=True)
    size_bytes = models.BigIntegerField(default=0)
    codec = models.CharField(max_length=40, blank=True)
    width = models.PositiveIntegerField(null=True)
    height = models.PositiveIntegerField(null=True)
    crf = models.FloatField(null=True)
    vmaf = models.FloatField(null=True)
    encodes = models.PositiveSmallIntegerField(default=0)
    ffmpeg_version = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return self.key[:12]

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe(**self.inputs)

    @property
    def path(self) -> Path:
        return Path(settings.HOME, "clips", self.key[:2], f"{self.key}.mp4")

    @property
    def is_ready(self) -> bool:
        return self.encoded_at is not None and self.path.exists()
