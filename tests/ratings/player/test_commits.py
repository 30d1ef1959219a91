import threading

import pytest
from django.db import OperationalError, connection, transaction

from qoelab.models import User
from ratings import commits
from tests.support.processes import wait_until


def commit_together(changes):
    """Commit each from a thread of its own, while the first holds the turn. Returns the errors."""
    errors, holding, go = {}, threading.Event(), threading.Event()

    def run(name, change):
        try:
            commits.commit(change)
        except Exception as error:
            errors[name] = type(error)
        connection.close()

    def hold(sql):
        holding.set()
        go.wait()

    threads = [threading.Thread(target=run, args=("hold", hold))]
    threads[0].start()
    holding.wait()
    for name, change in changes.items():
        threads.append(threading.Thread(target=run, args=(name, change)))
        threads[-1].start()
    wait_until(lambda: connection.vendor != "sqlite" or len(commits._queue) == len(changes))
    go.set()
    for thread in threads:
        thread.join()
    return errors


def adding(name, then=lambda: None):
    def change(sql):
        User.objects.create(username=name)
        then()

    return change


def fail(error):
    raise error


@pytest.mark.parametrize("trouble", [ValueError, OperationalError])
def test_exactly_those_that_are_told_so_are_stored(transactional_db, trouble):
    changes = {"a": adding("a"), "b": adding("b", lambda: fail(trouble)), "c": adding("c")}
    errors = commit_together(changes)
    assert errors["b"] is trouble
    assert set(User.objects.values_list("username", flat=True)) == set(changes) - set(errors)
    assert trouble is OperationalError or list(errors) == ["b"]


def test_messages_that_wait_share_a_commit_on_sqlite(transactional_db):
    writers = set()

    def note_writer():
        transaction.on_commit(lambda: writers.add(threading.current_thread().name))

    assert commit_together({name: adding(name, note_writer) for name in "abc"}) == {}
    assert len(writers) == (1 if connection.vendor == "sqlite" else 3)
