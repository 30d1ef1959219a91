"""The names that options take. The web process imports this, so it imports nothing."""

SUBSETS = {
    "G": ("quality", "stalled", "memory"),
    "V": ("quality",),
    "R": ("stalled", "stalls"),
    "RM": ("stalled", "stalls", "memory"),
}
CAUSAL_METHODS = ("best", "mean", "median", "mode")
METHODS = (*CAUSAL_METHODS, "dtw-single", "dtw-prob")
# M as the authors of a data set worked it out, knowing which of its rates were impairments.
MEMORY_COLUMN = "since_impairment_norm"
MEMBERS = "narx,rnn,hw"
# The seconds that a warm start is given, and that are not scored.
OPENING_S = 10
