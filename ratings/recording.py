"""Storing what a browser reports. Each function may be called twice with the same message."""

import secrets
from datetime import datetime
from typing import Any

from django.db import transaction

from qoelab.scales import SCALES
from ratings.models import Attempt, Rating, Session, Trial


class Refused(Exception):
    """A message that contradicts the session. Sending it again will not help."""


def follows_directly(previous: Trial, trial: Trial) -> bool:
    """Whether, by the plan, `previous` is still fresh in the mind when `trial` starts."""
    return (
        not previous.is_training and previous.sitting == trial.sitting and not trial.break_before_s
    )


@transaction.atomic
def start_attempt(session: Session, position: int, key: str, at: datetime) -> Attempt:
    trial = _locked_trial(session, position)
    earlier = list(trial.attempts.all())
    if known := next((attempt for attempt in earlier if attempt.key == key), None):
        return known
    # A past trial is accepted: votes that waited in another computer's outbox are still kept.
    if session.open_trials().filter(position__lt=position).exists():
        raise Refused("An earlier trial is still open.")
    if len(earlier) >= 1000:
        raise Refused("This trial has had too many attempts.")
    return Attempt.objects.create(
        trial=trial,
        key=key,
        number=len(earlier) + 1,
        is_replay=any(_was_seen(attempt) for attempt in earlier),
        predecessor=_real_predecessor(session, trial, at),
        started_at=at,
    )


@transaction.atomic
def record_playback(
    session: Session, position: int, key: str, outcome: str, record: dict[str, Any], at: datetime
) -> None:
    attempt = _locked_attempt(session, position, key)
    if attempt.outcome:
        if attempt.outcome != outcome:
            raise Refused("This attempt already has another outcome.")
        return
    counts = outcome == Attempt.Outcome.ENDED and attempt.trial.counted_attempt() is None
    Attempt.objects.filter(pk=attempt.pk).update(
        outcome=outcome, counts=counts, stopped_at=at, **record
    )
    if counts:
        _complete_if_answered(session, attempt, at)


@transaction.atomic
def record_rating(
    session: Session,
    position: int,
    key: str,
    index: int,
    *,
    score: int,
    during_playback: bool,
    response_ms: int,
    at: datetime,
) -> None:
    attempt = _locked_attempt(session, position, key)
    questions = attempt.trial.stimulus.questions
    if index >= len(questions):
        raise Refused("There is no such question.")
    question = questions[index]
    if known := attempt.ratings.filter(question=question["name"]).first():
        if known.score != score:
            raise Refused("This question already has another answer.")
        return
    if score not in SCALES[question["scale"]].scores:
        raise Refused("The score is not on the question's scale.")
    if during_playback and question["when"] == "during":
        asked, seen = Rating.Asked.DURING, _was_seen(attempt)
    else:
        asked = Rating.Asked.LATE if question["when"] == "during" else Rating.Asked.AFTER
        seen = attempt.outcome == Attempt.Outcome.ENDED
    if not seen:
        raise Refused("The video has not been played.")
    attempt.ratings.create(
        question=question["name"], score=score, asked=asked, response_ms=response_ms, voted_at=at
    )
    if attempt.counts:
        _complete_if_answered(session, attempt, at)


def _locked_trial(session: Session, position: int) -> Trial:
    # Two tabs, or a retry that overtakes its original, write one after the other.
    Session.objects.select_for_update().only("pk").get(pk=session.pk)
    trial = session.trials.select_related("stimulus").filter(position=position).first()
    if trial is None:
        raise Refused("There is no such trial.")
    return trial


def _locked_attempt(session: Session, position: int, key: str) -> Attempt:
    attempt = _locked_trial(session, position).attempts.filter(key=key).first()
    if attempt is None:
        raise Refused("This attempt was never started.")
    return attempt


def _was_seen(attempt: Attempt) -> bool:
    return attempt.outcome != Attempt.Outcome.REFUSED and not (
        attempt.outcome != Attempt.Outcome.ENDED and attempt.played_s == 0
    )


def _real_predecessor(session: Session, trial: Trial, at: datetime) -> Trial | None:
    previous = trial.previous()
    if previous is None or not follows_directly(previous, trial):
        return None
    shown = previous.counted_attempt()
    if shown is None or shown.stopped_at is None:
        return None
    absent_s = (at - shown.stopped_at).total_seconds()
    return previous if absent_s <= session.study.design.long_absence else None


def _complete_if_answered(session: Session, attempt: Attempt, at: datetime) -> None:
    if attempt.ratings.count() < len(attempt.trial.stimulus.questions):
        return
    Trial.objects.filter(pk=attempt.trial_id).update(completed_at=at)
    if not session.open_trials().exists():
        # The prefix keeps a spreadsheet from reading a code such as 12E345 as a number.
        code = "Q" + secrets.token_hex(4).upper()
        Session.objects.filter(pk=session.pk).update(finished_at=at, completion_code=code)
