"""What a participant is told, and where they are sent, when their part ends."""

import secrets

from ratings.models import Session


def ending(session: Session) -> tuple[str, str | None]:
    """For a finished session: its code, and the page that takes over from the player, if any."""
    return session.completion_code, None


def conclude(session: Session) -> None:
    """Called once, in the transaction that stores a session's last vote."""
    # The prefix keeps a spreadsheet from reading a code such as 12E345 as a number.
    code = "Q" + secrets.token_hex(4).upper()
    Session.objects.filter(pk=session.pk).update(outcome="completed", completion_code=code)
