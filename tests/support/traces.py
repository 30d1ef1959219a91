"""Made-up continuous ratings, with dynamics that the models should be able to learn."""

import numpy as np
import pandas as pd


def made_up_traces(contents=3, patterns=3, seconds=30, seed=0):
    """In the layout of traces.csv. The score follows VMAF along a curve, and falls in a stall."""
    rng, rows = np.random.default_rng(seed), []
    for content in range(contents):
        for pattern in range(patterns):
            length = seconds + content + pattern
            levels = np.repeat(rng.uniform(15, 95, length), 6)[:length]
            stall, score = rng.integers(0, length - 6), 50.0
            for second, vmaf in enumerate(levels):
                stalled = pattern > 0 and stall <= second < stall + 3
                deserved = 10 if stalled else 15 + 70 / (1 + np.exp((55 - vmaf) / 7))
                score += 0.4 * (deserved - score)
                rows.append(
                    {
                        "video": f"c{content}-p{pattern}",
                        "content": f"c{content}",
                        "pattern": f"p{pattern}",
                        "time_s": second,
                        "stalled": int(stalled),
                        "bitrate_kbps": round(vmaf * 30),
                        "vmaf": round(vmaf, 3),
                        "mos": round(score + rng.normal(0, 0.5), 3),
                        "ci95": 2.0,
                    }
                )
    return pd.DataFrame(rows)


def made_up_raters(traces, raters=8, noise=3.0, seed=0):
    """`video, subject, time_s, score`: the mean traces, with each rater's bias and noise."""
    rng = np.random.default_rng(seed)
    return pd.concat(
        [
            traces[["video", "time_s"]].assign(
                subject=f"r{rater}",
                score=traces["mos"] + rng.normal(0, noise) + rng.normal(0, noise, len(traces)),
            )
            for rater in range(raters)
        ],
        ignore_index=True,
    )


def plain_dtw(one, other, shift=10_000):
    """The textbook recurrence."""
    cost = np.full((len(one) + 1, len(other) + 1), np.inf)
    cost[0, 0] = 0
    for i, a in enumerate(one):
        for j, b in enumerate(other):
            if abs(i - j) <= shift:
                cost[i + 1, j + 1] = (a - b) ** 2 + min(cost[i, j], cost[i, j + 1], cost[i + 1, j])
    return np.sqrt(cost[-1, -1])
