"""A folder of traces with its videos, whose ratings follow how sharp they are."""

import pandas as pd

from tests.support.footage import ffmpeg

# The coded height, and the rating that it gets.
LEVELS = {180: 85, 60: 50, 20: 15}
SECONDS = 4


def write_picture_folder(folder, sources):
    """The videos of medium quality stall for 2 s, which their files leave out."""
    (folder / "videos").mkdir(parents=True)
    rows = []
    for source in sorted(sources.iterdir()):
        for height, mos in LEVELS.items():
            name = f"{source.stem}-{height}"
            scaled = ("-vf", f"fps=4,scale=-2:{height}", "-preset", "ultrafast")
            ffmpeg("-i", source, *scaled, folder / "videos" / f"{name}.mp4")
            stalled = [0, 0, 1, 1, 0, 0] if height == 60 else [0] * SECONDS
            rows += [
                (name, source.stem, second, waits, 5 if waits else mos, mos + 10)
                for second, waits in enumerate(stalled)
            ]
    table = pd.DataFrame(rows, columns=["video", "content", "time_s", "stalled", "mos", "vmaf"])
    table.to_csv(folder / "traces.csv", index=False)
    return folder
