"""The names that options take. The web process imports this, so it imports nothing."""

SUBSETS = {
    "G": ("quality", "stalled", "memory"),
    "V": ("quality",),
    "R": ("stalled", "stalls"),
    "RM": ("stalled", "stalls", "memory"),
}
CAUSAL_METHODS = ("best", "mean", "median", "mode")
METHODS = (*CAUSAL_METHODS, "dtw-single", "dtw-prob")
MEMBERS = "narx,rnn,hw"
# The seconds that a warm start is given, and that are not scored.
OPENING_S = 10
