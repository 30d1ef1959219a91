"""Where a session stands, found by the secret in its address."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from ratings.models import FormerToken
from ratings.rawsql import Sql

# The current trial, and the one that downloads meanwhile.
TRIALS_IN_REACH = 2

SESSION_BY_TOKEN = "s.token = %s AND s.panel <> 'simulated'"


class UnknownSession(Exception):
    """No participant has this address."""


class OpenTrial(NamedTuple):
    position: int
    stimulus_id: int
    role: str
    sitting: int
    break_before_s: float
    previous_role: str | None
    previous_sitting: int | None
    previous_completed_at: datetime | None
    attempts: int
    total: int


@dataclass(frozen=True)
class Standing:
    """`status` is running, finished, or moved (handed over to another computer)."""

    status: str
    trials: list[OpenTrial]


# With the session in a subquery, the trials are read in the index's order, and only as needed.
_OPEN = f"""
    WHERE t.completed_at IS NULL
        AND t.session_id = (SELECT s.id FROM ratings_session s WHERE {SESSION_BY_TOKEN})
    ORDER BY t.position LIMIT {TRIALS_IN_REACH}"""
SELECT_OPEN_TRIAL = """
    SELECT t.position, t.stimulus_id, t.role, t.sitting, t.break_before_s,
        p.role, p.sitting, p.completed_at,
        (SELECT COUNT(*) FROM ratings_attempt a WHERE a.trial_id = t.id),
        (SELECT MAX(position) FROM ratings_trial WHERE session_id = t.session_id)
    FROM ratings_trial t
    LEFT JOIN ratings_trial p ON p.session_id = t.session_id AND p.position = t.position - 1"""
_STANDING = SELECT_OPEN_TRIAL + _OPEN
_IN_REACH = f"SELECT t.position, t.stimulus_id FROM ratings_trial t {_OPEN}"
_TOUCH = f"""
    UPDATE ratings_session AS s SET revision = revision + 1, active_at = %s
    WHERE {SESSION_BY_TOKEN}"""


def standing(token: str) -> Standing:
    sql = Sql()
    if rows := sql.rows(_STANDING, token):
        return Standing("running", [OpenTrial(*row) for row in rows])
    if sql.rows(f"SELECT 1 FROM ratings_session s WHERE {SESSION_BY_TOKEN}", token):
        return Standing("finished", [])
    if present_token(token):
        return Standing("moved", [])
    raise UnknownSession


def stimuli_in_reach(token: str) -> dict[int, int]:
    """The stimuli whose clips a participant may have now, by position."""
    return dict(Sql().rows(_IN_REACH, token))


def present_token(former: str) -> str | None:
    """The token that a session got when it was handed over to another computer."""
    found = FormerToken.objects.filter(token=former).values_list("session__token", flat=True)
    return found.first()


def lock_session(sql: Sql, token: str, now: datetime) -> str:
    """Note a change to a session, which holds its row until the transaction ends.

    Returns its present token. A former one is as good here: that computer may still hold votes.
    """
    if sql.run(_TOUCH, now, token):
        return token
    present = present_token(token)
    if present and sql.run(_TOUCH, now, present):
        return present
    raise UnknownSession
