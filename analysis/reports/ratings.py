"""The report on a table of ratings, from a study or from a file."""

from typing import Any

import altair as alt
import pandas as pd

from analysis.reports.charts import figure, with_interval
from analysis.reports.parts import Report, Section
from analysis.stats import memory, order
from analysis.stats.scores import mean_interval
from analysis.stats.screening import screen
from analysis.stats.votes import complete
from qoelab.errors import UserError
from qoelab.text import count


def ratings_report(
    ratings: pd.DataFrame,
    title: str,
    screening: str,
    provenance: dict[str, Any],
    tables_only: bool = False,
    *,
    exclusions: dict[str, str] | None = None,
    target_ci95: float | None = None,
    progress: Any = None,
) -> Report:
    ratings = complete(ratings)
    usable = ratings[ratings["excluded"] == ""]
    if usable.empty:
        raise UserError("There are no votes to analyse yet.")
    subjects = screen(usable, screening)
    kept = usable[~usable["subject"].isin(subjects.loc[subjects["rejected"], "subject"])]
    keys = [name for name in ("group", "question") if usable[name].nunique() > 1]
    tables = {
        "ratings": ratings,
        "subjects": subjects,
        "mos": mean_interval(kept, ["stimulus", "content", "condition", *keys]),
        "stm": memory.by_duration(kept),
        "predecessor": order.predecessor_table(kept),
    }
    return Report(
        title,
        simulated=bool(ratings["simulated"].any()),
        provenance=provenance | {"screening": screening},
        tables=tables,
        sections=[] if tables_only else _sections(tables, screening),
    )


def _sections(tables: dict[str, pd.DataFrame], screening: str) -> list[Section]:
    subjects = tables["subjects"]
    verdict = (
        f"{screening} rejects {subjects['rejected'].sum()} of {count(len(subjects), 'subject')}."
    )
    sections = [Section("screening", "Screening", [verdict], tables=["subjects"])]
    charts = {
        "mos": ("Mean opinion scores", "mos", "MOS", {"x": alt.X("stimulus:N", title="Stimulus")}),
        "stm": (
            "Memory",
            "delta_mos",
            "ΔMOS",
            {"x": alt.X("p_duration_s:Q", title="Duration of P (s)")},
        ),
        "predecessor": (
            "Predecessor",
            "mos",
            "MOS",
            {"x": alt.X("predecessor_condition:N", title="Predecessor"), "color": "condition:N"},
        ),
    }
    for name, (title, value, axis, channels) in charts.items():
        if len(tables[name]):
            base = alt.Chart(tables[name]).encode(**channels)  # type: ignore[arg-type]
            chart = with_interval(base, value, axis, line=name != "mos")
            shown = figure(name, f"{axis} with 95% intervals.", chart)
            sections.append(Section(name, title, figures=[shown], tables=[name]))
    return sections
