"""What watching P does to the rating of C."""

import pandas as pd

from analysis.stats.scores import mean_interval


def by_duration(votes: pd.DataFrame) -> pd.DataFrame:
    """ΔMOS = C in the test video − its anchor, paired within subject. Replays are left out."""
    votes = votes[~votes["replay"]]
    anchors = votes.groupby(["subject", "stimulus", "question"])["score"].mean().rename("alone")
    pairs = votes[votes["anchor"] != ""].join(anchors, on=["subject", "anchor", "question"])
    pairs = pairs.assign(delta=pairs["score"] - pairs["alone"]).dropna(subset="delta")
    table = mean_interval(pairs, ["p_duration_s"], "delta").rename(columns={"mos": "delta_mos"})
    return table[["p_duration_s", "delta_mos", "ci95", "n"]].sort_values("p_duration_s")
