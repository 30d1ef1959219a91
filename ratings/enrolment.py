"""Starting a session: a group, a seed and the whole order."""

from typing import Any

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from experiments.design import ordering
from experiments.models import Study
from qoelab.errors import UserError
from ratings.models import Panel, Session, Trial


@transaction.atomic
def enrol(
    study: Study, *, enrolment_key: str = "", external_id: str = "", user_agent: str = ""
) -> Session:
    """Start a real participant's session, or return the one that their id or key already has."""
    study = lock_built_study(study)
    sessions = study.sessions.filter(panel=Panel.REAL)
    if external_id and (known := sessions.filter(external_id=external_id).first()):
        return known
    if enrolment_key and (known := sessions.filter(enrolment_key=enrolment_key).first()):
        return known
    if study.frozen_at is None:
        Study.objects.filter(pk=study.pk).update(frozen_at=timezone.now())
    number = next_number(study, Panel.REAL)
    tester_number = int(external_id[-1]) if external_id[-1:].isdecimal() else None
    session, _ = start_session(
        study,
        number=number,
        subject=ordering.subject_label(number),
        group=ordering.assign_group(study.design, number, tester_number),
        seed=ordering.session_seed(study.design.seed, number),
        external_id=external_id,
        user_agent=user_agent[:300],
        **({"enrolment_key": enrolment_key} if enrolment_key else {}),
    )
    return session


def lock_built_study(study: Study) -> Study:
    """Hold off other enrolments and a redesign until the transaction ends."""
    study = Study.objects.select_for_update().get(pk=study.pk)
    if not study.is_built():
        raise UserError(f"Study '{study}' is not fully encoded. Run `qoelab build` on its file.")
    return study


def next_number(study: Study, panel: Panel) -> int:
    return (
        int(study.sessions.filter(panel=panel).aggregate(last=Max("number", default=0))["last"]) + 1
    )


def start_session(study: Study, **fields: Any) -> tuple[Session, list[Trial]]:
    session = Session.objects.create(study=study, **fields)
    stimuli = dict(study.stimuli.values_list("name", "pk"))
    trials = Trial.objects.bulk_create(
        Trial(
            session=session,
            position=planned.position,
            sitting=planned.sitting,
            role=planned.role,
            stimulus_id=stimuli[planned.stimulus],
            view=planned.view,
            break_before_s=planned.break_before_s,
        )
        for planned in ordering.draw_order(study.design, session.group, session.seed)
    )
    return session, trials
