"""Plain SQL for the routes that every participant calls on every trial.

Building a query with the ORM takes several times as long as running it.
"""

from datetime import UTC, datetime
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections


class Sql:
    """A cursor for statements that read the same in SQLite and PostgreSQL."""

    def __init__(self) -> None:
        self._connection = connections[DEFAULT_DB_ALIAS]
        # The check is a round trip. A connection that has died costs the player only a retry.
        self._connection.health_check_done = True
        self._cursor = self._connection.cursor()
        if self._connection.vendor == "postgresql":
            from psycopg import Cursor

            # Django's own cursor prepares nothing, and planning these takes longer than running.
            self._connection.connection.prepare_threshold = 0
            self._cursor.cursor = Cursor(self._connection.connection)

    def run(self, statement: str, *values: Any) -> int:
        """Returns the number of rows changed."""
        self._cursor.execute(statement, [self._adapted(value) for value in values])
        return int(self._cursor.cursor.rowcount)

    def rows(self, statement: str, *values: Any) -> list[tuple[Any, ...]]:
        self._cursor.execute(statement, values)
        return list(self._cursor.fetchall())

    def _adapted(self, value: Any) -> Any:
        if isinstance(value, datetime):
            return self._connection.ops.adapt_datetimefield_value(value)
        return value


def seconds_between(start: datetime, end: datetime) -> float:
    """Either may come from SQLite, which returns UTC without saying so."""
    return (end.replace(tzinfo=UTC) - start.replace(tzinfo=UTC)).total_seconds()
