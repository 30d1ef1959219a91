from ratings.models.sessions import Panel, Session, Simulation
from ratings.models.trials import PLAYBACK_FIELDS, Attempt, Rating, Trial

__all__ = ["PLAYBACK_FIELDS", "Attempt", "Panel", "Rating", "Session", "Simulation", "Trial"]
