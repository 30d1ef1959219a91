"""Studies' screened mean traces, beside what was shown in each second, as data to fit."""

from collections.abc import Sequence

import pandas as pd

from analysis.fitting.family import Data, Request
from analysis.fitting.traces.data import seconds_within
from analysis.fitting.traces.pictures import with_study_pictures
from analysis.predictors.continuous.choices import DATA_SET, PAM_DVQI, WITHOUT_QUALITY
from analysis.predictors.deep.pictures import display_size
from analysis.predictors.saved import Range
from analysis.reports.study import stored_exclusions
from analysis.reports.study_traces import study_samples, timeline_of
from analysis.reports.traces import with_timeline
from analysis.stats.trace_screening import screen_traces
from analysis.stats.traces import as_seconds, in_use, mean_traces, resample, z_scores
from experiments import metrics
from experiments.models import Study
from qoelab.errors import UserError
from qoelab.progress import Progress, part_of
from qoelab.scales import SCALES
from qoelab.text import count
from ratings.models import Panel


def read_studies(
    studies: Sequence[Study], panel: str, request: Request, progress: Progress
) -> Data:
    screening, as_z = request.options.get("screening") or "dtw", request.options.get("z_scores")
    rated, timelines, notes = [], [], []
    for done, study in enumerate(studies):
        seconds, note = _screened(study, panel, screening)
        if request.options.get("inputs") not in WITHOUT_QUALITY:
            share = part_of(progress, done / len(studies), (done + 1) / len(studies))
            metrics.ensure_measured(study, share)
        timeline, seconds = timeline_of(study), z_scores(seconds) if as_z else seconds
        if PAM_DVQI in request.models:
            display = display_size(request.options.get("display"))
            timeline = with_study_pictures(timeline, study, display)
        if len(studies) > 1:
            timeline[DATA_SET] = study.slug
            # Contents keep their names, so that one shown in two studies is held out of both.
            for table in (timeline, seconds):
                table["video"] = f"{study.slug}/" + table["video"]
        rated.append(seconds)
        timelines.append(timeline)
        notes += note
    seconds = as_seconds(pd.concat(rated))
    table = with_timeline(mean_traces(seconds), pd.concat(timelines))
    slider = SCALES["continuous"]
    slugs = ", ".join(study.slug for study in studies)
    return Data(
        ", ".join(study.title for study in studies),
        table,
        panel == Panel.SIMULATED,
        None if as_z else Range(name="continuous", low=slider.low, high=slider.high),
        {"study": slugs, "panel": panel, "screening": screening, "z_scores": bool(as_z)},
        {"seconds": seconds_within(seconds, table)},
        notes,
    )


def _screened(study: Study, panel: str, screening: str) -> tuple[pd.DataFrame, list[str]]:
    seconds = resample(study_samples(study, panel, stored_exclusions(study, panel)))
    if len(seconds):
        screened = screen_traces(seconds, reject=screening != "none")
        if len(used := in_use(screened.seconds)):
            left_out = int((screened.traces["excluded"] != "").sum())
            note = f"Screening left out {count(left_out, 'trace')} of '{study}'."
            return used, [note] if left_out else []
    raise UserError(
        f"'{study}' has no usable slider traces from its {panel} panel yet. Run the study, or "
        "simulate a panel."
    )
