"""Tables of ratings with known truths, for the tests of statistics and reports."""

import numpy as np
import pandas as pd


def from_rows(**subjects):
    """`from_rows(ann=[1, 2], bob=[2, None])`: each subject's scores of v1, v2 and so on."""
    return pd.DataFrame(
        [
            (subject, f"v{place}", score)
            for subject, scores in subjects.items()
            for place, score in enumerate(scores, 1)
            if score is not None
        ],
        columns=["subject", "stimulus", "score"],
    )


def ordinary_panel(subjects=16, stimuli=20, seed=0, noise=0.4):
    """Whole scores from 1 to 5, in five conditions, with each subject in an order of their own."""
    rng = np.random.default_rng(seed)
    level = np.arange(stimuli) % 5
    quality = 4.5 - 0.75 * level + rng.normal(0, 0.2, stimuli)
    tables = []
    for subject in range(1, subjects + 1):
        order = rng.permutation(stimuli)
        score = quality[order] + rng.normal(0, 0.3) + rng.normal(0, noise, stimuli)
        table = pd.DataFrame({"content": [f"src{n // 5}" for n in order]})
        table["condition"] = np.array(list("ABCDE"))[level[order]]
        table["stimulus"] = table["content"] + "_" + table["condition"]
        position = np.arange(1, stimuli + 1)
        tables.append(
            table.assign(subject=f"s{subject}", score=score.round().clip(1, 5), position=position)
        )
    return pd.concat(tables, ignore_index=True)


def memory_panel(conditions, subjects=20, seed=0, noise=0.5):
    """`conditions` has, by name, `p` and `c` (qualities), `delta`, and any further columns."""
    rng = np.random.default_rng(seed)
    rows = []
    for subject in range(subjects):
        bias, votes = rng.normal(0, 0.3), []
        for content in ("park", "road"):
            for c in {truth["c"] for truth in conditions.values()}:
                votes.append((content, f"anchor-{c}", "C", c, {}))
            for name, truth in conditions.items():
                extra = {k: v for k, v in truth.items() if k not in ("p", "c", "delta")}
                link = {"anchor": f"{content}_anchor-{truth['c']}", "p_question": "P"}
                link |= {"p_duration_s": 45} | extra
                votes.append((content, name, "P", truth["p"], {}))
                votes.append((content, name, "C", truth["c"] + truth["delta"], link))
        rows += [
            {"subject": f"s{subject}", "stimulus": f"{content}_{name}", "content": content}
            | {"condition": name, "question": question, "scale": "acr11"}
            | {"score": np.clip(score + bias + rng.normal(0, noise), 0, 10)}
            | more
            for content, name, question, score, more in votes
        ]
    return pd.DataFrame(rows)
