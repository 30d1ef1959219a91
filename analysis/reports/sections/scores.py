import pandas as pd

from analysis.reports import cautions
from analysis.reports.charts import figure
from analysis.reports.methods import scale_name
from analysis.reports.parts import Figure, Section
from analysis.reports.sections import plots
from analysis.reports.wording import points, series
from analysis.stats.results import ScaleResults
from qoelab.text import count

TABLES = ["mos_group", "mos_condition", "mos_content", "mos", "dmos"]


def scores_section(result: ScaleResults) -> Section:
    mos = result.tables["mos"].dropna(subset="mos")
    findings = _findings(result, mos) if len(mos) else []
    figures = _figures(result, mos) if len(mos) else []
    return Section(
        "mos", "Mean opinion scores", findings, cautions.on_scores(result), figures, TABLES
    )


def _findings(result: ScaleResults, mos: pd.DataFrame) -> list[str]:
    def shown(value: float) -> str:
        return points(value, result.bounds)

    stimuli = count(mos["stimulus"].nunique(), "stimulus", "stimuli")
    low, high = shown(mos["mos"].min()), shown(mos["mos"].max())
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    precision = "One subject gives no interval."
    if mos["ci95"].notna().any():
        precision = f"The median 95% interval is ±{shown(mos['ci95'].median())}."
    findings = [f"The MOS of the {stimuli} {span} on {scale_name(result)}. {precision}"]
    for name in ("condition", "content"):
        table = result.tables.get(f"mos_{name}")
        if table is not None and "question" not in table:
            means = table.groupby(name)["mos"].mean().sort_values(kind="stable")
            if shown(means.iloc[0]) != shown(means.iloc[-1]):
                findings.append(
                    f"The best {name} is {means.index[-1]} ({shown(means.iloc[-1])}) and the "
                    f"worst is {means.index[0]} ({shown(means.iloc[0])})."
                )
    if (groups := result.tables.get("mos_group")) is not None and "question" not in groups:
        each = series(f"{shown(row['mos'])} in {row['group']}" for _, row in groups.iterrows())
        findings.append(f"Over all that a group saw, the MOS is {each}.")
    if mos["ci95_debiased"].notna().any():
        findings.append(
            "With each subject's bias removed, the median interval is "
            f"±{shown(mos['ci95_debiased'].median())}."
        )
    others = {
        "p910_score": "The P.910 Annex E score, which weighs subjects and rejects none,",
        "mos_corrected": "The MOS corrected for predecessor and position",
    }
    for column, name in others.items():
        if column in mos and len(gaps := (mos[column] - mos["mos"]).abs().dropna()):
            findings.append(
                f"{name} differs from the plain MOS by {shown(gaps.mean())} on average and "
                f"{shown(gaps.max())} at most."
            )
    if len(dmos := _impaired(result)):
        findings.append(
            f"DMOS = score − the subject's score of the hidden reference + {result.bounds.high:g}. "
            f"It runs from {shown(dmos['dmos'].min())} to {shown(dmos['dmos'].max())} over the "
            f"{count(dmos['stimulus'].nunique(), 'stimulus', 'stimuli')} with a reference."
        )
    return findings


def _impaired(result: ScaleResults) -> pd.DataFrame:
    """The DMOS of all but the references, whose own is the top of the scale by definition."""
    dmos = result.tables.get("dmos", pd.DataFrame(columns=["stimulus"]))
    references = result.kept.loc[result.kept["is_reference"], "stimulus"].unique()
    return dmos[~dmos["stimulus"].isin(list(references))]


def _figures(result: ScaleResults, mos: pd.DataFrame) -> list[Figure]:
    chart, remark = plots.ranked(mos, "mos", "MOS", result.bounds)
    figures = [figure("mos", f"The MOS of each stimulus, with its 95% interval.{remark}", chart)]
    for name in ("condition", "content"):
        table = result.tables.get(f"mos_{name}")
        if table is not None and table[name].nunique() <= plots.MOST_ROWS:
            chart = plots.dot_rows(table, name, "mos", "MOS", result.bounds)
            caption = f"The MOS of each {name}, with its 95% interval over subjects."
            figures.append(figure(f"mos_{name}", caption, chart))
    if len(dmos := _impaired(result)):
        chart, remark = plots.ranked(dmos, "dmos", "DMOS", result.bounds)
        caption = (
            f"DMOS = score − reference + {result.bounds.high:g} for each stimulus, with its 95% "
            f"interval. The references themselves are not drawn.{remark}"
        )
        figures.append(figure("dmos", caption, chart))
    return figures
