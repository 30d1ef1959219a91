"""What the player is told. Nothing here names a source, a condition, a group or a question."""

from typing import Any

from django.urls import reverse
from django.utils import timezone

from qoelab.scales import SCALES
from ratings.models import Session, Trial

# The current trial, and the one that downloads meanwhile.
TRIALS_IN_REACH = 2


def session_state(session: Session) -> dict[str, Any]:
    trials = list(session.open_trials().select_related("stimulus__source")[:TRIALS_IN_REACH])
    if not trials:
        session.refresh_from_db(fields=["completion_code"])
        return {"trial": None, "next": None, "completion_code": session.completion_code}
    current, *following = trials
    return {
        "trial": _media(session, current) | _task(session, current),
        "next": _media(session, following[0]) if following else None,
        "completion_code": None,
    }


def _media(session: Session, trial: Trial) -> dict[str, Any]:
    cuts = list(trial.stimulus.cuts.select_related("clip"))
    info = trial.stimulus.source.info
    return {
        "position": trial.position,
        # The strings differ in their level alone, and the highest covers the rest.
        "mime": f'video/mp4; codecs="{max(cut.clip.codec for cut in cuts)}"',
        "aspect": info.width / info.height,
        "clips": [
            {
                "url": reverse("clip", args=[session.token, trial.position, cut.index]),
                "start_s": cut.start_s,
                "bytes": cut.clip.size_bytes,
            }
            for cut in cuts
        ],
    }


def _task(session: Session, trial: Trial) -> dict[str, Any]:
    played = trial.counted_attempt()
    answered = set(played.ratings.values_list("question", flat=True)) if played else set()
    return {
        "total": session.trials.count(),
        "training": trial.is_training,
        "played_attempt": played.key if played else None,
        **_interlude(trial),
        "questions": [
            {
                "index": index,
                "prompt": question["prompt"],
                "options": _options(question["scale"]),
                "opens_s": question["opens_s"],
                "closes_s": question["closes_s"],
                "answered": question["name"] in answered,
            }
            for index, question in enumerate(trial.stimulus.questions)
        ],
    }


def _options(scale_name: str) -> list[dict[str, Any]]:
    scale = SCALES[scale_name]
    return [{"score": score, "label": scale.labels.get(score, "")} for score in scale.scores]


def _interlude(trial: Trial) -> dict[str, Any]:
    """The screen that comes before a trial, if any."""
    previous = trial.previous()
    interlude, rest_s = None, 0.0
    if trial.attempts.exists():
        interlude = "resume"
    elif previous is None:
        interlude = "instructions"
    elif previous.sitting != trial.sitting:
        interlude = "sitting"
    elif trial.break_before_s and previous.completed_at:
        rested_s = (timezone.now() - previous.completed_at).total_seconds()
        interlude, rest_s = "break", max(0, trial.break_before_s - rested_s)
    elif previous.is_training and not trial.is_training:
        interlude = "trained"
    return {"interlude": interlude, "rest_s": rest_s}
