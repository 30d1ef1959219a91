"""A video file and its stalls as a table of seconds, each with the picture that it shows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.predictors.continuous.choices import PICTURE
from analysis.predictors.deep.pictures import Picture
from analysis.readers.table import read_table
from analysis.readers.traces import LONGEST_S
from experiments.design.seconds import marks, middles_of
from experiments.media.raw import MAX_SIDE, MIN_SIDE
from experiments.media.sampling import ShownVideo
from qoelab.errors import UserError
from qoelab.text import quoted

MOST_STALLS = 10_000
_NUMBER = r"([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9})"

Size = tuple[int, int]


@dataclass(frozen=True, order=True)
class Stall:
    start_s: float  # in the file's own time, which stands still in a stall
    duration_s: float


def parse_stalls(text: str) -> list[Stall]:
    """From `10:2.5, 30:4`."""
    stalls = []
    for item in filter(None, re.split(r"[,;\s]+", text)):
        if not (found := re.fullmatch(f"{_NUMBER}:{_NUMBER}", item)):
            raise UserError(
                f"{quoted(item)} is not a stall. Write each as its start and its length in "
                "seconds, with a decimal point, such as 10:2.5, 30:4."
            )
        stalls.append(Stall(float(found[1]), float(found[2])))
    return stalls


def stalls_in(list_or_file: str) -> list[Stall]:
    is_list = not re.search(r"[^0-9.:,;\s-]", list_or_file)
    return parse_stalls(list_or_file) if is_list else read_stalls(Path(list_or_file))


def read_stalls(path: Path) -> list[Stall]:
    columns = ["start_s", "duration_s"]
    table = read_table(path, columns, numbers=columns, row_numbers=True)[columns]
    if len(empty := table.index[table.isna().any(axis=1)]):
        raise UserError(f"{path.name}: row {empty[0]} needs both start_s and duration_s.")
    return [Stall(*row) for row in table.to_numpy().tolist()]


def display_size(text: str | None) -> Size | None:
    if not text:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,5})\s*[x×]\s*([0-9]{1,5})\s*", text.lower())
    if not found or not all(MIN_SIDE <= int(side) <= MAX_SIDE for side in found.groups()):
        raise UserError(
            f"{quoted(text)} is no size of a display. Give one such as 1920x1080, with {MIN_SIDE} "
            f"to {MAX_SIDE} pixels a side."
        )
    return int(found[1]), int(found[2])


def check_stalls(stalls: Sequence[Stall], duration_s: float) -> None:
    for stall in stalls:
        if not 0 <= stall.start_s <= duration_s or not stall.duration_s > 0:
            raise UserError(
                f"A stall of {stall.duration_s:g} s cannot start at {stall.start_s:g} s. It needs "
                f"a length, and a start from 0 to the video's end at {duration_s:.6g} s, counted "
                "without earlier stalls."
            )
    if len(stalls) > MOST_STALLS or duration_s + sum(s.duration_s for s in stalls) > LONGEST_S:
        raise UserError(f"The limits are {MOST_STALLS:,} stalls, and {LONGEST_S:,} s with them.")


def timeline_of(video: ShownVideo, stalls: Sequence[Stall] = ()) -> pd.DataFrame:
    """`video, time_s, stalled, picture`, with the stalls put in."""
    check_stalls(stalls, video.info.duration_s)
    middles = middles_of(video.info.duration_s + sum(stall.duration_s for stall in stalls))
    stalled, times_s = np.zeros(len(middles), int), np.array(middles)
    played_s, waited_s = times_s.copy(), 0.0
    for stall in sorted(stalls):
        start_s = stall.start_s + waited_s
        waited_s += stall.duration_s
        played_s -= np.clip(times_s - start_s, 0, stall.duration_s)
        for second in range(int(start_s), min(int(start_s + stall.duration_s) + 1, len(middles))):
            stalled[second] |= marks(start_s, stall.duration_s, middles[second])
    pictures = [
        None if waits else Picture(video, video.picture_at(time_s))
        for waits, time_s in zip(stalled, played_s.tolist(), strict=True)
    ]
    seconds = {"time_s": range(len(middles)), "stalled": stalled, PICTURE: pictures}
    return pd.DataFrame({"video": video.name} | seconds)
