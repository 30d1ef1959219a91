"""Small generated videos."""

import subprocess

from experiments.media.runner import binary

PATTERNS = {"bars": "testsrc2", "fractal": "mandelbrot", "card": "testsrc"}


def ffmpeg(*arguments):
    subprocess.run([binary(), "-v", "error", "-y", *map(str, arguments)], check=True)


def make_video(path, pattern="testsrc2", size="320x180", rate=24, seconds=4):
    source = ("-f", "lavfi", "-i", f"{pattern}=size={size}:rate={rate}", "-t", seconds)
    ffmpeg(*source, "-pix_fmt", "yuv420p", "-preset", "ultrafast", "-crf", 12, path)
    return path


def make_sources(folder):
    for name, pattern in PATTERNS.items():
        make_video(folder / f"{name}.mp4", pattern)
    return folder
