"""The long table that every statistic starts from: a row a vote."""

import numpy as np
import pandas as pd

from qoelab.errors import UserError

REQUIRED = ("subject", "stimulus", "score")
# What an absent column stands for.
DEFAULTS: dict[str, str | float | bool] = {
    "group": "ALL",
    "content": "",
    "condition": "",
    "question": "overall",
    "scale": "",
    "position": np.nan,
    "view": np.nan,
    "predecessor": "",
    "timestamp": "",
    "excluded": "",
    "replay": False,
    "is_reference": False,
    "simulated": False,
    "anchor": "",
    "p_duration_s": np.nan,
}


def complete(ratings: pd.DataFrame) -> pd.DataFrame:
    """The table with every known column, and no gap where there is a default."""
    if missing := [name for name in REQUIRED if name not in ratings]:
        raise UserError(f"The ratings have no column {', '.join(missing)}.")
    absent = {name: value for name, value in DEFAULTS.items() if name not in ratings}
    return ratings.assign(**absent).fillna(DEFAULTS)
