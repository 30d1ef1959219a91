from typing import Any

from rest_framework import serializers

from experiments.models import StimulusFile


class StimulusCut(serializers.Serializer[Any]):
    segment = serializers.CharField()
    representation = serializers.CharField()
    start_s = serializers.FloatField()
    duration_s = serializers.FloatField()
    is_stall = serializers.BooleanField()
    tone = serializers.BooleanField()
    codec = serializers.CharField(source="clip.codec")
    width = serializers.IntegerField(source="clip.width", allow_null=True)
    height = serializers.IntegerField(source="clip.height", allow_null=True)
    frame_rate = serializers.FloatField(source="clip.frame_rate")
    crf = serializers.FloatField(source="clip.crf", allow_null=True)
    reencoded_because = serializers.CharField(source="clip.reencoded_because")


class BuiltStimulus(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    content = serializers.CharField()
    condition = serializers.CharField()
    duration_s = serializers.FloatField()
    is_ready = serializers.BooleanField()
    size_bytes = serializers.IntegerField(allow_null=True)
    psnr = serializers.FloatField(allow_null=True)
    ssim = serializers.FloatField(allow_null=True)
    ms_ssim = serializers.FloatField(allow_null=True)
    vmaf = serializers.FloatField(allow_null=True)
    cuts = StimulusCut(many=True)
    files = serializers.ListField(child=serializers.CharField(), help_text="Formats written.")


class WorkProgress(serializers.Serializer[Any]):
    total = serializers.IntegerField()
    done = serializers.IntegerField()
    running = serializers.IntegerField()
    waiting = serializers.IntegerField()
    stopped = serializers.IntegerField(help_text="Failed or cancelled.")


class MediaJob(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    work = serializers.CharField()
    subject = serializers.CharField()
    status = serializers.CharField()
    progress = serializers.FloatField()
    error = serializers.CharField()


class MediaStatus(serializers.Serializer[Any]):
    encoding = WorkProgress()
    measuring = WorkProgress()
    files = WorkProgress()
    jobs = MediaJob(many=True, help_text="Some of the running and failed ones.")
    imported_metrics = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())


class MediaJobChoice(serializers.Serializer[Any]):
    job = serializers.IntegerField(
        min_value=1, max_value=2**62, required=False, help_text="By default all of this work's."
    )


class MetricsTable(serializers.Serializer[Any]):
    table = serializers.FileField(help_text="CSV or Excel.")


class ImportedMetrics(serializers.Serializer[Any]):
    metrics = serializers.ListField(child=serializers.CharField())
    stimuli = serializers.IntegerField()
    unit = serializers.CharField()
    ignored = serializers.ListField(child=serializers.CharField())


class StimulusFiles(serializers.Serializer[Any]):
    container = serializers.ChoiceField(StimulusFile.Format.values, default="mp4")
