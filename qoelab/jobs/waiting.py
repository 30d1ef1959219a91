"""Waiting for jobs on the command line."""

import time
from collections.abc import Iterable

from qoelab.errors import UserError
from qoelab.jobs.liveness import has_worker
from qoelab.models import Job
from qoelab.processes import ChildWorker
from qoelab.progress import progress_bar


def wait_for(jobs: Iterable[Job], label: str) -> None:
    """Show progress until the jobs end, and raise their errors. Starts a worker if none runs."""
    ids = [job.pk for job in jobs]
    if not ids:
        return
    with progress_bar(label) as show, ChildWorker() as worker:
        while True:
            current = Job.objects.in_bulk(ids).values()
            show(sum(job.progress if job.is_open else 1 for job in current) / len(current))
            queues = {job.queue for job in current if job.is_open}
            if not queues:
                break
            if not all(has_worker(queue) for queue in queues):
                worker.keep_running()
                if worker.starts > 5:
                    raise UserError("The worker keeps stopping; its messages are above.")
            time.sleep(0.2)
    errors = dict.fromkeys(job.error for job in current if job.status != Job.Status.DONE)
    if errors:
        raise UserError("\n".join(errors))
