"""Models that give one score for a sequence of segments. A new model is one file in here."""
