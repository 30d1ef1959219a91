from analysis.models import Run
from qoelab.jobs.queue import Progress, job_kind


@job_kind(queue="analysis")
def analyse_study(run_id: int, progress: Progress) -> None:
    from analysis.reports.folder import write_report
    from analysis.reports.study import study_report

    run = Run.objects.get(pk=run_id)
    write_report(study_report(run.study, run.panel, run.screening), run.folder)
