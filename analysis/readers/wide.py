"""Tables with a row a stimulus and a column a subject, or the other way round."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from analysis.readers.columns import Columns
from analysis.readers.marks import mark_unused
from analysis.readers.roles import assign
from analysis.readers.scores import NO_VOTE, not_a_score, parse_scores
from analysis.readers.vote_columns import Survey, is_summary, survey
from analysis.readers.votes import (
    Votes,
    anonymous,
    check_count,
    combinations,
    joined,
    labels,
    plain_id,
)
from qoelab.spreadsheet import column_letters
from qoelab.tabular import OpenChoice
from qoelab.text import count, listing


def read_wide(columns: Columns, layout: str) -> Votes:
    by_row, by_column = (
        ("subject", "stimulus") if layout == "transposed" else ("stimulus", "subject")
    )
    _join_second_header(columns)
    found = survey(columns, layout)
    _drop_footers(columns, found)
    described = _describe_rows(columns, found, by_row)
    table, chosen = columns.table, np.array(found.votes)
    columns.used |= dict.fromkeys(found.votes, "score")
    columns.summary.columns["score"] = _ranges(found.votes)
    cells = table.grid.codes[:, chosen]
    texts, places = table.grid.distinct(cells)
    values, bad = parse_scores(texts, columns.options.missing, columns.summary)
    if bad.any():
        wrong = np.argwhere(bad[places])
        row, column = wrong[0]
        place = table.place(row, int(chosen[column]))
        raise not_a_score(place, texts[places[row, column]], len(wrong))
    voted = ~np.isnan(values)[places]
    check_count(int(voted.sum()), columns.source)
    rows, across = np.nonzero(voted)
    if layout == "anonymous":
        others = anonymous(len(rows))
        columns.summary.note(
            "Numbered votes do not say who cast them, so each counts as a subject of its own. "
            "Screening and subjects' biases need the file with a row for each worker's vote.",
            "layout",
        )
    else:
        others = labels(_column_names(columns, found.votes), across)
        columns.summary.leave_out(NO_VOTE, voted.size - len(rows))
    votes = described.iloc[rows].reset_index(drop=True)
    votes[by_column], votes["score"] = others, values[places[rows, across]]
    return Votes(votes, lambda index: table.place(rows[index], int(chosen[across[index]])))


def _join_second_header(columns: Columns) -> None:
    """Below a heading such as "Subjects" there may be a row that names each of them."""
    table = columns.table
    naming = [
        i for role in ("stimulus", "content", "condition") for i in columns.roles.get(role, ())
    ]
    cells = table.grid.row(0)
    names = list(filter(None, cells))
    if naming and len(table) > 1 and not any(cells[i] for i in naming):
        unnamed = sum(
            bool(cell) and not name for cell, name in zip(cells, table.header, strict=True)
        )
        if len(set(names)) == len(names) > 1 and unnamed:
            header = [cell or name for cell, name in zip(cells, table.header, strict=True)]
            columns.table = replace(table, header=header, grid=table.grid.take(slice(1, None)))
            columns.roles = assign(header, columns.options, columns.source)
            columns.summary.note(f"Row {table.grid.rows[0]} was read as a part of the header.")


def _drop_footers(columns: Columns, found: Survey) -> None:
    """Rows at the end that have no label, or one such as N or Max, describe the columns."""
    grid = columns.table.grid
    footer = np.zeros(len(grid.rows), dtype=bool)
    naming = [i for i in found.labels if 2 * np.count_nonzero(grid.codes[:, i]) > len(grid.rows)]
    for row in range(len(grid.rows) - 1, 0, -1) if naming else ():
        cells = [cell for cell in grid.texts[grid.codes[row, naming]] if cell]
        if not all(is_summary(cell) for cell in cells) or footer.sum() >= 20:
            break
        if "subject" in columns.roles and cells and cells[0].lower() in ("max", "min"):
            break
        footer[row] = True
    if footer.any():
        numbers = listing(map(str, grid.rows[footer]))
        columns.summary.note(f"Taken for a summary below the table: row {numbers}.")
        columns.drop_rows(footer, "rows that are a summary")


def _describe_rows(columns: Columns, found: Survey, by_row: str) -> pd.DataFrame:
    """The labels of each row, by role."""
    roles, table, summary = columns.roles, columns.table, columns.summary
    wanted: tuple[str, ...] = ("stimulus", "content", "condition", "group", "question")
    if by_row == "subject":
        wanted = ("subject", "group", "question")
    for role in [role for role, own in roles.items() if set(own) & set(found.votes)]:
        del roles[role]
    crossed = by_row == "stimulus" and {"content", "condition"} <= set(roles)
    if by_row not in roles and not crossed:
        distinct = {index: len(table.distinct(index)[0]) for index in found.names}
        if distinct:
            roles[by_row] = [max(distinct, key=lambda index: distinct[index])]
    described = pd.DataFrame(
        {role: columns.names(role) for role in wanted if role in roles}, index=range(len(table))
    )
    if by_row not in described and not {"content", "condition"} & set(described):
        described[by_row] = labels(map(str, range(1, len(table) + 1)), np.arange(len(table)))
        summary.note(f"The rows have no names, so each {by_row} is its row's count from 1.")
    if by_row == "subject":
        columns.separate_people(described)
    else:
        columns.describe_stimuli(described)
        _keep_experiments_apart(columns, described)
    mark_unused(columns, described)
    if not columns.options.layout:
        _check_orientation(columns, found, described, by_row)
    return described


def _keep_experiments_apart(columns: Columns, described: pd.DataFrame) -> None:
    """Below one header, the first column of one lab or experiment is not that of the next."""
    if "group" in columns.options.columns or columns.options.subjects_within == "none":
        return
    for role in ("lab", "context"):
        if role in columns.roles and combinations(columns.labels(columns.roles[role][0])) > 1:
            columns.roles["group"] = [*columns.roles.get("group", []), *columns.roles[role]]
            described["group"] = columns.names("group")
            name = columns.title(*columns.roles[role])
            columns.summary.note(f"Each {name} is analysed as a group of its own.", "columns")


def _check_orientation(
    columns: Columns, found: Survey, described: pd.DataFrame, by_row: str
) -> None:
    """A long table with unfamiliar names must not pass for a wide one."""
    header = columns.table.header
    keys = [described[name] for name in (by_row, "group", "question") if name in described]
    repeated = 2 * combinations(joined(keys)) <= len(described)
    if repeated and not found.numbered:
        raise unclear(columns)
    by_name = bool(header[columns.roles[by_row][0]]) if by_row in columns.roles else False
    if by_row == "stimulus" and not by_name and "condition" not in described and not found.people:
        columns.summary.note(
            "Each row was taken for a stimulus and each column for a subject.", "layout"
        )


def unclear(columns: Columns) -> OpenChoice:
    names = [columns.title(index) for index in range(len(columns.table.header))]
    return OpenChoice(
        f"{columns.source}: it is not clear which columns hold the subject, the stimulus and the "
        f"score. Its columns are: {listing(names, 12)}.",
        [
            ("layout", "long", "a row a vote"),
            ("layout", "wide", "a row a stimulus, a column a subject"),
        ],
    )


def _column_names(columns: Columns, chosen: list[int]) -> list[str]:
    names = [plain_id(columns.table.header[index]) for index in chosen]
    commonest = Counter(names).most_common(1)[0]
    # One heading over all of the columns, such as "Subjects' results", names none of them.
    if len(names) > 1 and commonest[1] >= len(names) - (commonest[0] == ""):
        columns.summary.note(f"The {count(len(names), 'column')} of votes were numbered from 1.")
        return [str(number) for number in range(1, len(names) + 1)]
    return [name or f"column {column_letters(i)}" for name, i in zip(names, chosen, strict=True)]


def _ranges(chosen: list[int]) -> str:
    runs = [[i for _, i in run] for _, run in groupby(enumerate(chosen), lambda p: p[1] - p[0])]
    spans = (f"{column_letters(run[0])}:{column_letters(run[-1])}" for run in runs)
    return ",".join(re.sub(r"^(\w+):\1$", r"\1", span) for span in spans)
