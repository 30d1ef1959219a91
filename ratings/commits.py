"""Committing participants' messages.

SQLite has one writer at a time, and each commit waits for the disk, which allows a few hundred a
second. So the messages that arrive during one commit share the next. PostgreSQL does this itself.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db import DEFAULT_DB_ALIAS, OperationalError, connections, transaction

from ratings.rawsql import Sql
from ratings.statements import IF_UNCHANGED

Change = Callable[[Sql], None]


class Write(NamedTuple):
    """A statement, and the state of the session that it was decided on."""

    statement: str
    values: tuple[object, ...]
    session_id: int
    revision: int


@dataclass
class _Waiting:
    change: Change
    is_settled: bool = False
    error: Exception | None = None


_turn = threading.Condition()
_queue: list[_Waiting] = []
_is_writing = False


def commit(change: Change) -> None:
    """Make a change, all or nothing, and return once it is on disk.

    It may run in another thread, and may be rolled back and run again.
    """
    connection = connections[DEFAULT_DB_ALIAS]
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        sql = Sql()  # first, so that the transaction starts with no health check
        with transaction.atomic():
            change(sql)
        return
    own = _Waiting(change)
    if batch := _wait_for_turn(own):
        _write_for_all(batch)
    if own.error:
        raise own.error


def commit_if_unchanged(sql: Sql, write: Write, now: datetime) -> bool:
    """On PostgreSQL, in one round trip. False, and nothing written, if the session has moved on."""
    guarded = IF_UNCHANGED.format(write.statement)
    return bool(sql.run(guarded, now, write.session_id, write.revision, *write.values))


def _wait_for_turn(own: _Waiting) -> list[_Waiting]:
    """What this thread is to write: nothing, if another has written its change meanwhile."""
    global _is_writing
    with _turn:
        _queue.append(own)
        _turn.wait_for(lambda: own.is_settled or not _is_writing)
        if own.is_settled:
            return []
        batch = _queue.copy()
        _queue.clear()
        _is_writing = True
        return batch


def _write_for_all(batch: list[_Waiting]) -> None:
    global _is_writing
    # Should this thread die, nobody may be told that their vote is stored.
    errors: list[Exception | None] = [OperationalError("The write was cut off.")] * len(batch)
    try:
        errors = _write([waiting.change for waiting in batch])
    finally:
        with _turn:
            for waiting, error in zip(batch, errors, strict=True):
                waiting.error, waiting.is_settled = error, True
            _is_writing = False
            _turn.notify_all()


def _write(changes: list[Change]) -> list[Exception | None]:
    try:
        with transaction.atomic():
            sql = Sql()
            for change in changes:
                change(sql)
    except Exception as error:
        # A full disk or a locked database is everybody's trouble. A refusal is one message's.
        if len(changes) == 1 or isinstance(error, OperationalError):
            return [error] * len(changes)
        return [_write([change])[0] for change in changes]
    return [None] * len(changes)
