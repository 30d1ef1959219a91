"""What a participant is told, and where they are sent, when their part ends."""

from ratings.models import Session


def ending(session: Session) -> tuple[str, str | None]:
    """For a finished session: its code, and the page that takes over from the player, if any."""
    return session.completion_code, None
