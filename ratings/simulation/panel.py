"""Adding finished simulated sessions to a study."""

import random
from dataclasses import asdict, replace
from datetime import timedelta
from statistics import fmean

from django.db import transaction
from django.utils import timezone

from experiments.design import ordering
from experiments.models import Stimulus, Study, new_token
from qoelab import __version__
from qoelab.errors import UserError
from qoelab.jobs.queue import Progress
from qoelab.scales import SCALES
from ratings.enrolment import lock_built_study, next_number, start_session
from ratings.models import Attempt, Panel, Rating, Session, Simulation, Trial
from ratings.recording import follows_directly
from ratings.simulation.options import Options
from ratings.simulation.rater import Rater
from ratings.simulation.truth import longest_lead_in, true_scores

ANSWER_TIME = timedelta(seconds=2)


def simulate(study: Study, options: Options, progress: Progress = lambda _: None) -> Options:
    """Add a simulated panel. Returns the options, with the defaults that were used filled in."""
    if options.outliers > options.participants:
        raise UserError("There cannot be more outliers than participants.")
    with transaction.atomic():
        study = lock_built_study(study)
        stimuli = list(study.stimuli.prefetch_related("cuts__clip__source"))
        lead_in_s = longest_lead_in(stimuli)
        if options.memory_effect and not lead_in_s:
            raise UserError(
                f"A memory effect needs a question on a later segment, and '{study}' has none."
            )
        if options.memory_effect and not options.memory_time:
            options = replace(options, memory_time=round(lead_in_s / 2, 3))
        simulation = Simulation.objects.create(
            study=study, options=asdict(options), qoelab_version=__version__
        )
    panel = _Panel(study, simulation, options, stimuli)
    for index in range(options.participants):
        # A transaction a session: real votes must not wait for the whole panel.
        with transaction.atomic():
            panel.add_session(is_outlier=index >= options.participants - options.outliers)
        progress((index + 1) / options.participants)
    return options


class _Panel:
    def __init__(
        self, study: Study, simulation: Simulation, options: Options, stimuli: list[Stimulus]
    ) -> None:
        self._study, self._simulation, self._options = study, simulation, options
        self._stimuli = {stimulus.pk: stimulus for stimulus in stimuli}
        self._truth = true_scores(stimuli, options.memory_effect, options.memory_time or 1)
        self._typical = fmean(fmean(scores) for scores in self._truth.values())

    def add_session(self, is_outlier: bool) -> None:
        options = self._options
        number = next_number(lock_built_study(self._study), Panel.SIMULATED)
        session, trials = start_session(
            self._study,
            panel=Panel.SIMULATED,
            simulation=self._simulation,
            number=number,
            subject=f"sim{number:03d}",
            group=ordering.assign_group(self._study.design, number),
            seed=ordering.session_seed(options.seed, number),
        )
        rng = random.Random(f"rater {session.seed}")
        rater = Rater(rng, options.bias, options.noise, is_outlier)
        attempts = self._play(trials)
        Rating.objects.bulk_create(r for attempt in attempts for r in self._rate(attempt, rater))
        now = timezone.now()
        session.trials.update(completed_at=now)
        Session.objects.filter(pk=session.pk).update(finished_at=now)

    def _play(self, trials: list[Trial]) -> list[Attempt]:
        attempts = []
        clock = timezone.now()
        for previous, trial in zip([None, *trials], trials, strict=False):
            started_at = clock + timedelta(seconds=trial.break_before_s)
            stopped_at = started_at + timedelta(seconds=self._stimuli[trial.stimulus_id].duration_s)
            clock = stopped_at + ANSWER_TIME
            attempts.append(
                Attempt(
                    trial=trial,
                    key=new_token(),
                    number=1,
                    predecessor=previous
                    if previous and follows_directly(previous, trial)
                    else None,
                    started_at=started_at,
                    stopped_at=stopped_at,
                    outcome=Attempt.Outcome.ENDED,
                    counts=True,
                )
            )
        return Attempt.objects.bulk_create(attempts)

    def _rate(self, attempt: Attempt, rater: Rater) -> list[Rating]:
        stimulus = self._stimuli[attempt.trial.stimulus_id]
        carried = 0.0
        if attempt.predecessor:
            before = fmean(self._truth[attempt.predecessor.stimulus_id])
            carried = self._options.predecessor_effect * (before - self._typical)
        return [
            Rating(
                attempt=attempt,
                question=question["name"],
                score=rater.vote(expected + carried, SCALES[question["scale"]]),
                asked=question["when"],
                response_ms=ANSWER_TIME // timedelta(milliseconds=1),
                voted_at=attempt.started_at
                + timedelta(seconds=question["opens_s"] or stimulus.duration_s)
                + ANSWER_TIME,
            )
            for question, expected in zip(stimulus.questions, self._truth[stimulus.pk], strict=True)
        ]
