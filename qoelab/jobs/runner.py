"""Claiming and running jobs inside one worker process."""

import logging
import threading
import time

from django.db.models import F, QuerySet
from django.utils import timezone

from qoelab.errors import UserError
from qoelab.jobs.queue import KINDS, Progress
from qoelab.models import Job

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
PROGRESS_INTERVAL_S = 0.5


class Abandoned(Exception):
    """The worker is stopping, or the job has been given to another."""


class Runner:
    def __init__(self, name: str) -> None:
        self.name = name
        self.stopping = threading.Event()
        self.active: set[int] = set()

    def run_pending(self, queue: str) -> None:
        while not self.stopping.is_set() and (job := self.claim(queue)):
            self.active.add(job.pk)
            try:
                self._run(job)
            finally:
                self.active.discard(job.pk)

    def claim(self, queue: str) -> Job | None:
        pending = Job.objects.filter(queue=queue, status=Job.Status.PENDING)
        while job := pending.order_by("attempts", "pk").first():
            # Two workers may pick the same row; the condition lets only one update it.
            if pending.filter(pk=job.pk, attempts=job.attempts).update(
                status=Job.Status.RUNNING,
                worker=self.name,
                attempts=F("attempts") + 1,
                progress=0,
                heartbeat_at=timezone.now(),
            ):
                job.attempts += 1
                return job
        return None

    def _run(self, job: Job) -> None:
        row = Job.objects.filter(
            pk=job.pk, status=Job.Status.RUNNING, worker=self.name, attempts=job.attempts
        )
        try:
            KINDS[job.kind].work(job.target, self._progress(row))
        except UserError as error:
            row.update(status=Job.Status.FAILED, error=str(error), finished_at=timezone.now())
        except Exception as error:
            # Ctrl-C reaches a job's child process a moment before it reaches `stopping`.
            if isinstance(error, Abandoned) or self.stopping.wait(0.3):
                row.update(status=Job.Status.PENDING, attempts=F("attempts") - 1)
            else:
                logger.exception("Job %s failed on attempt %s", job, job.attempts)
                retry_or_fail(row, f"{type(error).__name__}: {error}")
        else:
            row.update(status=Job.Status.DONE, progress=1, error="", finished_at=timezone.now())

    def _progress(self, row: QuerySet[Job]) -> Progress:
        last_saved = time.monotonic()

        def report(fraction: float) -> None:
            nonlocal last_saved
            if self.stopping.is_set():
                raise Abandoned
            if time.monotonic() - last_saved >= PROGRESS_INTERVAL_S:
                last_saved = time.monotonic()
                if not row.update(progress=min(fraction, 1)):
                    raise Abandoned

        return report


def retry_or_fail(running: QuerySet[Job], error: str) -> None:
    running.filter(attempts__gte=MAX_ATTEMPTS).update(
        status=Job.Status.FAILED, error=error, finished_at=timezone.now()
    )
    running.update(status=Job.Status.PENDING, error=error)
