"""Mean opinion scores."""

import numpy as np
import pandas as pd
from scipy import stats


def mean_interval(table: pd.DataFrame, by: list[str], value: str = "score") -> pd.DataFrame:
    """`n, mos, sd, ci95` for each combination of `by`, taken over subjects' means.

    SD has N − 1, and `ci95` is the half-width t(0.975, n − 1) · SD / √n.
    """
    means = table.groupby([*by, "subject"], sort=False)[value].mean()
    summary = means.groupby(by, sort=False).agg(n="count", mos="mean", sd="std")
    summary["ci95"] = stats.t.ppf(0.975, summary["n"] - 1) * summary["sd"] / np.sqrt(summary["n"])
    return summary.reset_index()
