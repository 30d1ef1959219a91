"""What the trial before does to a rating."""

import pandas as pd

from analysis.stats.scores import mean_interval


def predecessor_table(votes: pd.DataFrame) -> pd.DataFrame:
    conditions = votes.groupby("stimulus")["condition"].first()
    votes = votes.assign(predecessor_condition=votes["predecessor"].map(conditions))
    keys = ["predecessor_condition", "condition"]
    return mean_interval(votes.dropna(subset=keys), keys).drop(columns="sd").sort_values(keys)
