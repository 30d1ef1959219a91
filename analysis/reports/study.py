"""A study's report: that of its ratings, with the record of what was shown."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from analysis.reports.parts import Report
from analysis.reports.ratings import ratings_report
from analysis.stats.exclusions import those_present
from experiments.models import Study
from qoelab.errors import UserError
from qoelab.text import suggestion
from ratings import tables
from ratings.models import Panel


def study_report(
    study: Study,
    panel: str,
    screening: str,
    tables_only: bool = False,
    *,
    exclusions: Mapping[str, str] | None = None,
    target_ci95: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """`exclusions` are left out as well as those that were excluded on the results page."""
    subjects = list(study.sessions.filter(panel=panel).values_list("subject", flat=True))
    for name in exclusions or ():
        if name not in subjects:
            raise UserError(
                f"There is no subject '{name}' to exclude. {suggestion(name, subjects)}"
            )
    stored = dict(study.exclusions.filter(panel=panel).values_list("subject", "reason"))
    both = dict(sorted((stored | dict(exclusions or {})).items()))
    return panel_report(study, panel, screening, tables_only, both, target_ci95, progress)


def panel_report(
    study: Study,
    panel: str,
    screening: str,
    tables_only: bool,
    exclusions: Mapping[str, str],
    target_ci95: float | None,
    progress: Callable[[float], None] | None,
) -> Report:
    provenance: dict[str, Any] = {
        "study": study.slug,
        "panel": str(panel),
        "seed": study.design.seed,
    }
    if panel == Panel.SIMULATED:
        planted = study.simulations.order_by("pk").values_list("options", flat=True)
        provenance["simulations"] = [dict(sorted(options.items())) for options in planted]
    ratings = tables.ratings_table(study, panel)
    report = ratings_report(
        ratings,
        study.title,
        screening,
        provenance,
        tables_only,
        exclusions=those_present(ratings, exclusions),
        target_ci95=target_ci95,
        progress=progress,
    )
    records = {
        "sessions": tables.sessions_table(study, panel),
        "trials": tables.trials_table(study, panel),
        "stimuli": tables.stimuli_table(study),
    }
    return replace(report, tables=report.tables | records)
