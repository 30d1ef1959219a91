from experiments.models import Clip
from qoelab.jobs.queue import Progress, job_kind


@job_kind(queue="media")
def encode_clip(clip_id: int, progress: Progress) -> None:
    from experiments.clips import make_clip

    make_clip(Clip.objects.select_related("source").get(pk=clip_id), progress)
