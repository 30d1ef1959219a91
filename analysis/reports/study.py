"""A study's report: that of its ratings, with the record of what was shown."""

from dataclasses import replace

from analysis.reports.parts import Report
from analysis.reports.ratings import ratings_report
from experiments.models import Study
from ratings import tables


def study_report(
    study: Study,
    panel: str,
    screening: str,
    tables_only: bool = False,
    *,
    exclusions: dict[str, str] | None = None,
    target_ci95: float | None = None,
    progress: object = None,
) -> Report:
    provenance = {"study": study.slug, "panel": panel, "seed": study.design.seed}
    report = ratings_report(
        tables.ratings_table(study, panel), study.title, screening, provenance, tables_only
    )
    records = {
        "sessions": tables.sessions_table(study, panel),
        "trials": tables.trials_table(study, panel),
        "stimuli": tables.stimuli_table(study),
    }
    return replace(report, tables=report.tables | records)
