"""Videos whose frames carry their own number, and an independent reader for them."""

import av
import numpy as np
import pytest

from tests.support.footage import ffmpeg

BITS = 8


def picture(number, width, height):
    """The top half shows the number as a bar code, lowest bit first; the rest is mid-grey."""
    image = np.full((height, width), 128, np.uint8)
    image[: height // 2] = np.where(number >> (np.arange(width) * BITS // width) & 1, 230, 25)
    return image


def make_numbered(path, *options, frames=120, size=(160, 96), rate=24):
    raw = path.with_name(f".{path.name}.grey")
    raw.write_bytes(b"".join(picture(n, *size).tobytes() for n in range(frames)))
    layout = ("-f", "rawvideo", "-pix_fmt", "gray", "-s", "{}x{}".format(*size), "-r", rate)
    ffmpeg(*layout, "-i", raw, "-pix_fmt", "yuv420p", "-color_range", "tv", *options, path)
    raw.unlink()
    return path


def decoded(path):
    with av.open(str(path)) as container:
        return list(container.decode(video=0))


def grey(frame):
    return frame.to_ndarray(format="gray")


def number_of(frame):
    image = grey(frame)
    height, width = image.shape
    bars = image[height // 10, (2 * np.arange(BITS) + 1) * width // (2 * BITS)]
    return sum(1 << bit for bit, level in enumerate(bars) if level > 128)


def numbers(*paths):
    return [number_of(frame) for path in paths for frame in decoded(path)]


@pytest.fixture(scope="session")
def numbered_video(tmp_path_factory):
    """120 frames of 160×96 at 24 fps."""
    return make_numbered(tmp_path_factory.mktemp("numbered") / "numbered.mp4", "-g", 30, "-crf", 8)
