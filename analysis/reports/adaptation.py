"""A report's part on quality switches."""

import pandas as pd

from analysis.reports.parts import Figure, Part, Section
from analysis.stats import adaptation
from qoelab.text import listing

ALPHA = 0.05
AXES = {
    "intensity": "Intensity of the switch (levels up or down)",
    "type": "Type of the switch",
    "level": "Level of the second half",
    "content": "Content",
}
METHODS = (
    "Adaptation is the post-hoc MOS of a pair's second half less its intrinsic MOS, by the "
    "switch's intensity, type, level and content, with a type II ANOVA on those differences."
)
STAND_IN = (
    "No half was rated alone, so its rating in the pair without a switch stands for its intrinsic "
    "quality. For the paper's analysis, fit this study together with an adaptation-segments study "
    "of the same sources, under Models."
)


def adaptation_part(votes: pd.DataFrame, tables_only: bool = False) -> Part:
    if not adaptation.is_adaptation(votes):
        return Part()
    pairs = adaptation.deviations(votes)
    if not (pairs["half"] == "second").any():
        return Part()
    effects, anova = adaptation.effects(pairs), adaptation.anova(pairs)
    tables = {"adaptation": effects, "adaptation_anova": anova, "adaptation_pairs": pairs}
    if tables_only:
        return Part(tables, methods=METHODS)
    section = Section(
        "adaptation",
        "Adaptation",
        _findings(effects, anova),
        [STAND_IN] if (pairs["baseline"] != "alone").any() else [],
        [_chart(effects, factor) for factor in AXES],
        ["adaptation", "adaptation_anova"],
    )
    return Part(tables, [section], METHODS)


def _findings(effects: pd.DataFrame, anova: pd.DataFrame) -> list[str]:
    def amount(factor: str, place: int) -> tuple[str, str]:
        row = effects[effects["factor"] == factor].iloc[place]
        interval = f" ± {row['ci95']:.2f}" if pd.notna(row["ci95"]) else ""
        return row["value"], f"{row['deviation']:+.2f}{interval}"

    (lowest, after_drop), (highest, after_rise) = amount("intensity", 0), amount("intensity", -1)
    findings = [
        f"Against its intrinsic quality, the second half is rated {after_drop} points after a "
        f"switch of {int(lowest):+d} levels, and {after_rise} after one of {int(highest):+d}."
    ]
    if (effects["value"] == "first").any():
        findings.append(f"The first half differs by {amount('half', 0)[1]} on average.")
    if len(anova):
        found = anova.loc[anova["p"] < ALPHA, "term"]
        which = listing(found, 10) if len(found) else "no factor"
        findings.append(f"The ANOVA finds an effect of {which} at p < {ALPHA}.")
    return findings


def _chart(effects: pd.DataFrame, factor: str) -> Figure:
    import altair as alt

    from analysis.reports.charts import figure, with_interval

    x = alt.X("value:N", title=AXES[factor], sort=None)
    base = alt.Chart(effects[effects["factor"] == factor]).encode(
        x=x if factor == "content" else x.axis(labelAngle=0)
    )
    zero = alt.Chart().mark_rule(color="#999999").encode(y=alt.datum(0))
    chart = with_interval(base, "deviation", "Post-hoc − intrinsic MOS") + zero
    caption = f"The second half's deviation by {factor}, with 95% intervals. Below 0 is a penalty."
    return figure(f"adaptation-{factor}", caption, chart.properties(width=420, height=200))
