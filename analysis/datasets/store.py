"""Adding, correcting and deleting an uploaded file. Pages and API routes call these."""

import hashlib
from dataclasses import replace
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from analysis.datasets.tasks import read_dataset
from analysis.models import Dataset
from analysis.readers import Options
from qoelab import scratch
from qoelab.errors import UserError
from qoelab.jobs.control import cancel
from qoelab.models import Job, User


def add(owner: User, upload: "UploadedFile[Any]") -> Dataset:
    """Keep the file as it is, and queue its reading."""
    from qoelab.tabular.grid import MAX_BYTES

    if (upload.size or 0) > MAX_BYTES:
        raise UserError(f"{upload.name} is larger than the limit of {MAX_BYTES / 1e6:g} MB.")
    dataset = Dataset(
        owner=owner, name=(upload.name or "ratings")[-200:], size_bytes=upload.size or 0
    )
    digest = hashlib.sha256()
    with scratch.folder() as folder:
        with (folder / "upload").open("wb") as file:
            for chunk in upload.chunks():
                digest.update(chunk)
                file.write(chunk)
        scratch.publish(folder / "upload", dataset.path)
    dataset.sha256 = digest.hexdigest()
    try:
        with transaction.atomic():
            dataset.save()
            dataset.job = read_dataset.enqueue(dataset.pk)
            dataset.save(update_fields=["job"])
    except BaseException:
        if not Dataset.objects.filter(key=dataset.key).exists():
            dataset.path.unlink(missing_ok=True)
        raise
    return dataset


@transaction.atomic
def correct(dataset: Dataset, options: Options) -> Dataset:
    """Read the file again with these options, in place of the earlier ones."""
    if not (current := Dataset.objects.select_for_update().filter(pk=dataset.pk).first()):
        raise UserError(f"{dataset.name} has been deleted.")
    dataset = current
    if dataset.is_ready and options.given() == dataset.options:
        return dataset
    # A job that is under way has the old options, so it cannot stand for the new one.
    cancel(Job.objects.filter(pk=dataset.job_id or 0))
    dataset.options, dataset.reading = options.given(), {}
    dataset.job = read_dataset.enqueue(dataset.pk)
    dataset.save()
    return dataset


def with_answer(options: Options, option: str, value: str) -> Options:
    """The options, and one answer to a question that the reading asked."""
    change: Any = value
    if option == "columns":
        role, _, column = value.partition("=")
        change = {**options.columns, role: column}
    elif option == "missing":
        change = [*options.missing, value]
    return replace(options, **{option: change})


@transaction.atomic
def delete(dataset: Dataset) -> None:
    """Its results go with it."""
    path = dataset.path
    cancel(Job.objects.filter(pk=dataset.job_id or 0))
    dataset.delete()
    transaction.on_commit(lambda: path.unlink(missing_ok=True))
