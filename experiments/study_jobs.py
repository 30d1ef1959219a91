"""Building a study that was designed on a page."""

from experiments.models import Study
from qoelab.jobs.queue import Progress, job_kind


# Not on the media queue, where it would wait behind the clips of every other study.
@job_kind(queue="analysis")
def build_study(study_id: int, progress: Progress) -> None:
    from experiments.building import queue_missing_clips, register_study
    from experiments.lifecycle import mark_built

    study = Study.objects.filter(pk=study_id).first()
    if study is None:
        return
    progress(0)
    if study.status == Study.Status.DRAFT:
        study = register_study(study.design)
        mark_built(study)
    queue_missing_clips(study)
