"""Which subjects a rule rejects, and why."""

import numpy as np
import pandas as pd

METHODS = ("none", "p913", "p913-hrc", "bt500", "correlation")
MIN_ITEMS = 3


def screen(votes: pd.DataFrame, method: str) -> pd.DataFrame:
    """A row a subject: `subject, group, n, rejected, reason, pcc`. Each group is screened alone."""
    tables = []
    for (group, _), panel in votes.groupby(["group", "scale"], sort=False):
        panel = panel.assign(item=panel.groupby(["stimulus", "question"]).ngroup())
        means = panel.pivot_table(index="item", columns="subject", values="score")
        table = pd.DataFrame({"group": group, "n": panel.groupby("subject").size()})
        reasons = _reasons(panel, means, method)
        table["rejected"] = table.index.isin(list(reasons))
        table["reason"] = [reasons.get(subject, "") for subject in table.index]
        table["pcc"] = _correlations(means)
        tables.append(table.reset_index())
    return pd.concat(tables, ignore_index=True)


def _reasons(panel: pd.DataFrame, means: pd.DataFrame, method: str) -> dict[str, str]:
    if method == "none":
        return {}
    if method == "bt500":
        return _bt500(panel)
    constant = means.columns[(means.nunique() == 1) & (means.count() >= MIN_ITEMS)]
    reasons = dict.fromkeys(constant, "gave the same score to everything")
    if method == "correlation":
        lowest = np.minimum(_correlations(means), _correlations(means, ranks=True))
        low = pd.Series(lowest).loc[lambda r: r < 0.7]
        return reasons | {str(s): f"correlation {r:.3f} is under 0.7" for s, r in low.items()}
    conditions = panel.groupby("item")["condition"].first()
    while True:
        remaining = means.drop(columns=list(reasons))
        r = _correlations(remaining)
        low = r[r < 0.75]
        if method == "p913-hrc":
            low = low[_correlations(remaining.groupby(conditions).mean())[low.index] < 0.8]
        if low.empty:
            return reasons
        reasons[str(low.idxmin())] = f"correlation {low.min():.3f} is under 0.75"


def _correlations(means: pd.DataFrame, ranks: bool = False) -> pd.Series:
    usable = means.loc[:, (means.nunique() > 1) & (means.count() >= MIN_ITEMS)]
    with np.errstate(invalid="ignore", divide="ignore"):
        r = usable.corrwith(means.mean(axis=1), method="spearman" if ranks else "pearson")
    return r.reindex(means.columns)


def _bt500(panel: pd.DataFrame) -> dict[str, str]:
    deviation = panel["score"] - panel.groupby("item")["score"].transform("mean")
    sd = panel.groupby("item")["score"].transform("std")
    m2, m4 = ((deviation**power).groupby(panel["item"]).transform("mean") for power in (2, 4))
    limit = sd * np.where((m4 / m2**2).between(2, 4), 2, np.sqrt(20))
    p = ((deviation >= limit) & (sd > 0)).astype(int).groupby(panel["subject"]).sum()
    q = ((deviation <= -limit) & (sd > 0)).astype(int).groupby(panel["subject"]).sum()
    share = (p + q) / panel.groupby("subject").size()
    out = share[(share > 0.05) & ((p - q).abs() / (p + q) < 0.3)]
    return {str(s): f"{x:.1%} of scores are outliers, on both sides" for s, x in out.items()}
