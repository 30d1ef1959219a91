"""A panel's sessions, trials and ratings as tables. docs/results.md describes the columns."""

from typing import Any

import pandas as pd
from django.db.models import Count, QuerySet

from experiments.models import Cut, Study
from ratings.models import PLAYBACK_FIELDS, Attempt, Panel, Rating, Trial

_TRIAL_COLUMNS = {
    "subject": "session__subject",
    "group": "session__group",
    "position": "position",
    "sitting": "sitting",
    "role": "role",
    "stimulus": "stimulus__name",
    "content": "stimulus__content",
    "condition": "stimulus__condition",
    "view": "view",
}
_ATTEMPT_COLUMNS = {
    "attempt": "number",
    "counts": "counts",
    "replay": "is_replay",
    "outcome": "outcome",
    "predecessor": "predecessor__stimulus__name",
    "predecessor_condition": "predecessor__stimulus__condition",
}
RATINGS_COLUMNS = [
    *("subject", "group", "stimulus", "content", "condition", "question", "score", "position"),
    *("view", "predecessor", "timestamp", "excluded", "scale", "role", "sitting", "attempt"),
    *("replay", "asked", "response_ms", "predecessor_condition", "anchor", "p_duration_s"),
]


def ratings_table(study: Study, panel: str) -> pd.DataFrame:
    """Every vote, with the reason if it is not to be used. Unfinished sessions are included."""
    votes = Rating.objects.filter(
        attempt__trial__session__study=study, attempt__trial__session__panel=panel
    ).order_by("attempt__trial__session__number", "attempt__trial__position", "attempt", "pk")
    table = _table(
        votes,
        _through("attempt__trial", _TRIAL_COLUMNS)
        | _through("attempt", _ATTEMPT_COLUMNS)
        | {name: name for name in ("question", "score", "asked", "response_ms")}
        | {"timestamp": "voted_at"},
    )
    table["excluded"] = ""
    table.loc[~table["counts"].astype(bool), "excluded"] = "duplicate"
    table.loc[table["outcome"] != Attempt.Outcome.ENDED, "excluded"] = "interrupted"
    table.loc[table["role"] == "training", "excluded"] = "training"
    table = table.merge(_questions(study), on=["stimulus", "question"], how="left")
    return table[RATINGS_COLUMNS].assign(simulated=panel == Panel.SIMULATED)


def trials_table(study: Study, panel: str) -> pd.DataFrame:
    """The stored order: a row for each attempt, and one for each trial not yet reached."""
    trials = Trial.objects.filter(session__study=study, session__panel=panel)
    own = {name: name for name in ("started_at", "stopped_at", *PLAYBACK_FIELDS)}
    return _table(
        trials.order_by("session__number", "position", "attempts__number"),
        _TRIAL_COLUMNS | _through("attempts", _ATTEMPT_COLUMNS | own),
    ).convert_dtypes()


def sessions_table(study: Study, panel: str) -> pd.DataFrame:
    sessions = study.sessions.filter(panel=panel).annotate(
        trials_planned=Count("trials"), trials_done=Count("trials__completed_at")
    )
    columns = (
        *("subject", "group", "external_id", "seed", "trials_planned", "trials_done"),
        *("consented_at", "finished_at", "completion_code", "user_agent"),
    )
    return _table(sessions.order_by("number"), {name: name for name in columns})


def stimuli_table(study: Study) -> pd.DataFrame:
    """A row for each clip of each stimulus."""
    cuts = Cut.objects.filter(stimulus__study=study).order_by("stimulus", "index")
    table = _table(
        cuts,
        {"stimulus": "stimulus__name"}
        | {name: f"stimulus__{name}" for name in ("content", "condition")}
        | {name: name for name in ("segment", "representation", "start_s")}
        | {name: f"clip__{name}" for name in ("width", "height", "crf", "vmaf", "size_bytes")}
        | {"clip": "clip__key", "inputs": "clip__inputs", "ffmpeg": "clip__ffmpeg_version"},
    )
    inputs = table.pop("inputs")
    for name in ("first_frame", "frames", "qp", "bitrate_kbps"):
        table[name] = [recipe.get(name) for recipe in inputs]
    table["vmaf_target"] = [recipe.get("vmaf") for recipe in inputs]
    return table


def _questions(study: Study) -> pd.DataFrame:
    """What the design says of each question: its scale, and the anchor that it is compared with."""
    stimuli = list(study.stimuli.all())
    names = {(stimulus.content, stimulus.condition): stimulus.name for stimulus in stimuli}
    conditions = study.design.conditions
    rows = []
    for stimulus in stimuli:
        condition = conditions[stimulus.condition]
        for question in stimulus.questions:
            anchor, p_duration_s = "", None
            if condition.anchor and question["name"] in conditions[condition.anchor].questions:
                anchor = names.get((stimulus.content, condition.anchor), "")
                # As designed: sources of different frame rates round it differently.
                p_duration_s = round(conditions[condition.anchor].start - condition.start, 6)
            rows.append((stimulus.name, question["name"], question["scale"], anchor, p_duration_s))
    return pd.DataFrame(rows, columns=["stimulus", "question", "scale", "anchor", "p_duration_s"])


def _through(relation: str, columns: dict[str, str]) -> dict[str, str]:
    return {name: f"{relation}__{field}" for name, field in columns.items()}


def _table(rows: QuerySet[Any], columns: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values_list(*columns.values())), columns=list(columns))
