"""An account's library."""

from collections import Counter
from collections.abc import Iterable

from django.contrib.auth.models import AnonymousUser
from django.db.models import QuerySet

from experiments.design.schema import SourceFile
from experiments.models import LibraryEntry
from qoelab.models import User


def entries_of(user: User | AnonymousUser) -> QuerySet[LibraryEntry]:
    entries = LibraryEntry.objects.select_related("source", "job")
    return entries if user.is_superuser else entries.filter(owner=user.pk)


def ready_entries(user: User | AnonymousUser) -> QuerySet[LibraryEntry]:
    return entries_of(user).filter(source__isnull=False)


def source_files(entries: Iterable[LibraryEntry]) -> list[SourceFile]:
    """The entries as a study's sources. Equal names get a number."""
    taken: Counter[str] = Counter()
    files = []
    for entry in entries:
        name = stem = entry.content_name
        while taken[name]:
            taken[stem] += 1
            name = f"{stem[:90]}-{taken[stem]}"
        taken[name] = 1
        files.append(SourceFile(name=name, file=entry.reference))
    return files
