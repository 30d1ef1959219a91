"""What a quality switch does to the rating of the segment after it (Duanmu, Ma and Wang).

The design is known by its names. A rung is Q, S or T (compression, size or frame rate) and a level
from 1 to 3. The condition `Q1-S2` is a pair, with the questions `first` and `second`; `S2-second`
is that half alone.
"""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

PAIR = r"^([QST][123])-([QST][123])$"
FACTORS = ["intensity", "type", "level", "content"]
MEANS = ["content", "condition", "question", "score"]
# Beyond this, interactions with content would add thousands of columns and no insight.
MOST_INTERACTING_CONTENTS = 30


def is_adaptation(votes: pd.DataFrame) -> bool:
    conditions = votes.loc[votes["question"] == "second", "condition"].unique()
    return bool(pd.Series(conditions, dtype="str").str.match(PAIR).any())


def means_from_segments(segments: pd.DataFrame) -> pd.DataFrame:
    """The same ratings, from segments with `pattern`, `segment_mos` and `posthoc_mos`."""
    if not {"pattern", "segment_mos", "posthoc_mos"} <= set(segments):
        return pd.DataFrame(columns=MEANS)
    pairs = segments[segments["pattern"].str.match(PAIR)]
    if "segment" in pairs:
        pairs = pairs.sort_values("segment", kind="stable")
    is_first = ~pairs.duplicated("video")
    half = is_first.map({True: "first", False: "second"}).astype("str")
    rung = pairs["pattern"].str[:2].where(is_first, pairs["pattern"].str[3:])
    in_pair = pairs.assign(condition=pairs["pattern"], question=half, score=pairs["posthoc_mos"])
    alone = pairs.assign(condition=rung + "-" + half, question="", score=pairs["segment_mos"])
    return pd.concat([in_pair[MEANS], alone[MEANS]]).dropna(subset="score")


def deviations(votes: pd.DataFrame) -> pd.DataFrame:
    """A row for each half of each pair: post-hoc quality, intrinsic quality and their difference.

    Intrinsic quality is the MOS of the half alone. Where no half was rated alone, its MOS in the
    pair without a switch stands in, and `baseline` says so; such pairs then have no row.
    """
    keys = MEANS[:3]
    if "subject" in votes:
        votes = votes.groupby([*keys, "subject"], as_index=False)[["score"]].mean()
    means = votes.groupby(keys, as_index=False)[["score"]].mean()
    rungs = means["condition"].str.extract(PAIR).set_axis(["from_rung", "to_rung"], axis="columns")
    pairs = means.join(rungs).dropna(subset="to_rung").rename(columns={"question": "half"})
    pairs = pairs[pairs["half"].isin(["first", "second"])].rename(columns={"score": "post_hoc"})
    pairs["rung"] = pairs["from_rung"].where(pairs["half"] == "first", pairs["to_rung"])
    named = means["condition"].str.extract(r"^(?P<rung>[QST][123])-(?P<half>first|second)$")
    alone = means.join(named).dropna(subset="rung").assign(baseline="alone")
    if alone.empty:
        steady = pairs["from_rung"] == pairs["to_rung"]
        alone = pairs[steady].rename(columns={"post_hoc": "score"}).assign(baseline="steady pair")
        pairs = pairs[~steady]
    on = ["content", "rung", "half"]
    intrinsic = alone.groupby([*on, "baseline"], as_index=False).agg(intrinsic=("score", "mean"))
    table = pairs.merge(intrinsic, on=on)
    before, after = (table[name].str[1].astype(int) for name in ("from_rung", "to_rung"))
    table = table.assign(
        intensity=after - before,
        type=list(map(switch_type, table["from_rung"], table["to_rung"])),
        level=after,
        deviation=table["post_hoc"] - table["intrinsic"],
    )
    ratings = ["intrinsic", "post_hoc", "deviation", "baseline"]
    return table[["content", "condition", "half", *FACTORS[:3], *ratings]]


def switch_type(before: str, after: str) -> str:
    """The paper's Table III. Q3 is the top of all three ladders, so it takes the other's kind."""
    kinds = [rung[0] for rung in (before, after) if rung != "Q3"] or ["Q"]
    return f"{min(kinds)}-{max(kinds)}"


def effects(table: pd.DataFrame) -> pd.DataFrame:
    """The second half's mean deviation at each value of each factor, and each half's overall.

    The 95% interval is over contents' means; for one content, over its pairs.
    """
    from scipy.stats import sem, t

    rows = []
    for factor in ["half", *FACTORS]:
        used = table if factor == "half" else table[table["half"] == "second"]
        for value, part in used.groupby(factor):
            unit = "content" if part["content"].nunique() > 1 else "condition"
            means = part.groupby(unit)["deviation"].mean()
            half = t.ppf(0.975, len(means) - 1) * sem(means) if len(means) > 1 else np.nan
            rows.append((factor, str(value), len(part), means.mean(), half))
    return pd.DataFrame(rows, columns=["factor", "value", "n", "deviation", "ci95"])


def anova(table: pd.DataFrame) -> pd.DataFrame:
    """Type II, on the second half's deviation, with the two-way interactions.

    Many cells cannot exist, such as a rise to the lowest level, so degrees of freedom are counted
    from ranks. Checked against statsmodels' comparison of nested models.
    """
    from scipy.stats import f

    second = table[table["half"] == "second"]
    factors = [name for name in FACTORS if second[name].nunique() > 1]
    few = second["content"].nunique() <= MOST_INTERACTING_CONTENTS
    mains: list[tuple[str, ...]] = [(name,) for name in factors]
    terms = mains + [pair for pair in combinations(factors, 2) if few or "content" not in pair]
    fit = _Fit(second)
    if fit(terms)[1] >= len(second):
        terms = mains
    residual, rank = fit(terms)
    spare, rows = len(second) - rank, []
    for term in terms if spare > 0 and residual > 1e-9 else []:
        others = [other for other in terms if not set(term) <= set(other)]
        (without, lower), (within, upper) = fit(others), fit([*others, term])
        if df := upper - lower:
            explained = max(without - within, 0)
            ratio = explained / df / (residual / spare)
            share = explained / (explained + residual)
            rows.append((" × ".join(term), df, explained, ratio, f.sf(ratio, df, spare), share))
    if rows:
        rows.append(("residual", spare, residual, np.nan, np.nan, np.nan))
    return pd.DataFrame(rows, columns=["term", "df", "sum_sq", "f", "p", "partial_eta_sq"])


class _Fit:
    """The residual sum of squares and the rank of a model with these terms."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table
        self._y = (table["deviation"] - table["deviation"].mean()).to_numpy()

    def __call__(self, terms: list[tuple[str, ...]]) -> tuple[float, int]:
        from scipy import sparse

        rows = np.arange(len(self._y))
        cells = [self._table.groupby(list(term)).ngroup().to_numpy() for term in terms]
        blocks: Any = [sparse.csr_array((rows * 0.0 + 1, (rows, c))) for c in [rows * 0, *cells]]
        design = sparse.hstack(blocks, format="csr")
        values, vectors = np.linalg.eigh((design.T @ design).toarray())
        kept = values > 1e-10 * values.max()
        along = (design.T @ self._y) @ vectors[:, kept]
        return float(self._y @ self._y - np.sum(along**2 / values[kept])), int(kept.sum())
