"""Which columns of a wide table hold votes, and which label or summarise the rows."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.readers.columns import Columns
from analysis.readers.layout import NUMBERED_VOTE
from analysis.readers.roles import find_column, role_of
from analysis.readers.scores import to_score
from qoelab.errors import UserError
from qoelab.tabular import column_key
from qoelab.tabular.numbers import is_missing
from qoelab.text import listing

_STATISTICS = (
    r"[dzc]?mos|mean|average|avg|median|s?dev|d?std(ev)?|stddev|sd|sos|var|variance|se|sem|ci"
    r"|ci\d\d|\d\d_?ci|confidence|sum|totals?|count|kurtosis|skewness|deviation|mittelwert"
)
_BARE_STATISTIC = re.compile(
    rf"{_STATISTICS}|n|votes|min|max|minimum|maximum|std_dev|standard_deviation|ci_95"
)
_STATISTIC = re.compile(rf"(.*_)?({_STATISTICS})(_.*)?|(n|num)_.*|{_BARE_STATISTIC.pattern}")
_BARE_PROPERTY = re.compile(
    r"psnr|m?s?ssim|vmaf|vqm|bit_?rate|[km]bps|resolution|width|height|fps|frame_?rate|qp|crf"
    r"|duration|size|codec|age|gender|sex|comments?|notes?|remarks?"
)
_PROPERTY = re.compile(rf"(.*_)?({_BARE_PROPERTY.pattern})(_.*)?")
_COUNTER = re.compile(r"id|no|nr|num|number|index|idx|row|name|label|unnamed_0")
_SAMPLE_CELLS = 2_000_000


@dataclass(frozen=True)
class Survey:
    votes: list[int]
    labels: list[int]  # every other column that is not a statistic
    names: list[int]  # the labels that could name the rows
    numbered: bool  # the votes' headings follow a pattern, such as user1, user2
    people: bool  # and that pattern says that they are subjects


def is_summary(name: str) -> bool:
    return bool(_BARE_STATISTIC.fullmatch(column_key(name[:40])))


def survey(columns: Columns, layout: str) -> Survey:
    table = columns.table
    header = table.header
    keys = [column_key(re.sub("(?<=[a-z])(?=[A-Z]{2})", "_", name[:80])) for name in header]
    codes = table.grid.codes[:: 1 + table.grid.codes.size // _SAMPLE_CELLS]
    texts, places = table.grid.distinct(codes)
    values = np.array([to_score(text) for text in texts])[places]
    absent = {text.strip().lower() for text in columns.options.missing}
    given = np.array([not (is_missing(text) or text.lower() in absent) for text in texts])[places]
    wordy = 2 * (given & np.isnan(values)).sum(axis=0) > given.sum(axis=0)
    filled = np.asarray(table.grid.codes.any(axis=0))
    # A stimulus may well be called park_sd or park_500_kbps.
    across = "stimulus" if layout == "transposed" else "subject"
    statistic = _BARE_STATISTIC if across == "stimulus" else _STATISTIC
    detail = _BARE_PROPERTY if across == "stimulus" else _PROPERTY
    statistics = {i for i, key in enumerate(keys) if statistic.fullmatch(key)}
    statistics -= {i for i in statistics if _is_person(keys[i], values[:, i], values)}

    shapes = [re.sub(r"\d+", "#", key) for key in keys]
    plain = [
        shapes[i]
        for i in np.flatnonzero(filled & ~wordy).tolist()
        if i not in statistics and not role_of(header[i])[0] and not detail.fullmatch(keys[i])
    ]
    shape, alike = Counter(plain or [""]).most_common(1)[0]
    numbered = "#" in shape and alike > 1 and 2 * alike > len(plain)
    patterned = [numbered and each == shape for each in shapes]
    chosen = {i for role in columns.options.columns for i in columns.roles.get(role, ())}
    counters = {i for i, key in enumerate(keys) if _COUNTER.fullmatch(key)}
    if len(header) > 1 and not keys[0] and _counts_rows(values[:, 0], any(keys[1:])):
        counters.add(0)
    aside = statistics | counters | chosen
    if columns.options.score_columns:
        votes = _listed(columns, columns.options.score_columns)
    elif layout == "anonymous" and any(map(NUMBERED_VOTE.fullmatch, keys)):
        votes = [index for index, key in enumerate(keys) if NUMBERED_VOTE.fullmatch(key)]
    else:
        votes = [
            index
            for index, key in enumerate(keys)
            if (filled[index] or patterned[index])
            and index not in aside
            and (patterned[index] or not (wordy[index] or detail.fullmatch(key)))
            and role_of(header[index])[0] in ("", across, "score")
        ]
        # Amid the votes, a column that is mostly words is a subject's with many bad cells.
        amid = range(min(votes, default=0), max(votes, default=0))
        faulty = np.flatnonzero(wordy & ~np.isnan(values).all(axis=0)).tolist()
        votes = sorted({*votes, *(i for i in faulty if i in amid and i not in aside)})
        votes = _without_strangers(columns, votes, values, patterned)
    if not votes:
        raise UserError(f"{columns.source} has no column of votes.{_only_means(statistics)}")
    if not (columns.options.layout or columns.options.score_columns) and any(keys):
        _refuse_results(columns, votes, values, statistics, numbered)
    others = sorted(set(np.flatnonzero(filled).tolist()) - {*votes, *statistics})
    names = [i for i in others if wordy[i] and not _PROPERTY.fullmatch(keys[i])]
    people = numbered and role_of(shape.replace("#", ""))[0] == "subject"
    return Survey(votes, others, names or [i for i in others if i in counters], numbered, people)


def _is_person(key: str, own: NDArray[np.float64], values: NDArray[np.float64]) -> bool:
    """Max and Min are names too, and SD may be initials."""
    own = own[~np.isnan(own)]
    if key not in ("max", "min", "sd", "se", "ci") or not len(own) or (own % 1).any():
        return False
    if key in ("max", "min"):
        return bool(abs(own.mean() - np.nanmedian(values)) < 0.5 * own.std())
    return bool(own.min() >= 1)


def _counts_rows(first: NDArray[np.float64], headed: bool) -> bool:
    first = first[~np.isnan(first)]
    steps = np.diff(first)
    return len(first) > (0 if headed else 5) and (
        headed or bool((steps == steps[0]).all() and steps[0] > 0)
    )


def _without_strangers(
    columns: Columns, votes: list[int], values: NDArray[np.float64], patterned: list[bool]
) -> list[int]:
    """Leave out the numeric columns whose heading or values are unlike those of the others."""
    own = values[:, votes]
    known = own[~np.isnan(own) & (own != -1)]
    if len(votes) < 3 or not len(known):
        return votes
    header = columns.table.header
    sizes = np.maximum(1, (~np.isnan(own)).sum(axis=0))
    fractional = (own % 1 > 0).sum(axis=0) / sizes
    tops = np.where(np.isnan(own), -np.inf, np.abs(own)).max(axis=0)
    usual_top = np.median(tops[np.isfinite(tops)])
    strange = (np.abs(own) > 2 * max(usual_top, 5)).sum(axis=0) / sizes > 0.5
    if np.median(fractional) == 0:
        strange |= (own % 0.5 > 0).sum(axis=0) / sizes > 0.5
    # In a sparse table, a subject with a few votes may well have only high ones.
    strange &= sizes >= 0.9 * len(own)
    if len(own) > 2 and not np.isnan(own[:, -1]).any() and own[:, -1].std() > 0:
        means = np.nansum(own[:, :-1], axis=1) / np.maximum(1, (~np.isnan(own[:, :-1])).sum(axis=1))
        strange[-1] |= bool(fractional[-1] and np.allclose(own[:, -1], means, atol=0.006))
    in_pattern = np.array([patterned[index] for index in votes])
    if in_pattern.sum() > 0.6 * len(votes):
        strange |= np.array([bool(header[i]) and not re.search(r"\d", header[i]) for i in votes])
    strange &= ~in_pattern
    if strange.any():
        names = listing(columns.title(index) for index in np.array(votes)[strange])
        columns.summary.note(
            f"Unlike the columns of votes, and so not used: {names}.", "score_columns"
        )
    return [index for index, odd in zip(votes, strange, strict=True) if not odd]


def _refuse_results(
    columns: Columns,
    votes: list[int],
    values: NDArray[np.float64],
    statistics: set[int],
    numbered: bool,
) -> None:
    """A table of means and of metrics' outputs has no votes, although it is full of numbers."""
    own = values[:, votes]
    known = own[~np.isnan(own)]
    precise = np.abs(known * 100 - np.round(known * 100)) > 1e-6
    metrics = any(_PROPERTY.fullmatch(key) for key in columns.table.keys)
    if (
        not numbered
        and statistics
        and (len(votes) < 2 or (metrics and 4 * precise.sum() > len(known)))
    ):
        raise UserError(f"{columns.source} has no column of votes.{_only_means(statistics)}")


def _only_means(statistics: set[int]) -> str:
    return " It seems to hold results; each subject's own scores are needed." if statistics else ""


def _listed(columns: Columns, spans: str) -> list[int]:
    header = columns.table.header
    chosen: set[int] = set()
    for span in spans.split(",")[:1000]:
        ends = [find_column(header, end, columns.source) for end in span.split(":", 1)]
        chosen.update(range(min(ends), max(ends) + 1))
    return sorted(chosen)
