"""Asking for a study's results."""

from django.db import transaction

from analysis import tasks
from analysis.models import Run
from experiments.models import Study
from ratings.panels import votes_version


@transaction.atomic
def current_run(study: Study, panel: str, screening: str) -> Run | None:
    """The run on the votes as they stand, which is started if need be. None without votes."""
    if not (version := votes_version(study, panel)):
        return None
    run, created = study.runs.get_or_create(panel=panel, screening=screening, votes_version=version)
    if created:
        run.job = tasks.analyse_study.enqueue(run.pk)
        run.save()
    return run
