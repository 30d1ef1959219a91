"""The progress bar of long commands."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done."""
    with tqdm(
        desc=label,
        total=1000,
        bar_format="{desc} {percentage:3.0f}% |{bar:30}| [{elapsed}<{remaining}]",
        mininterval=0.2 if sys.stderr.isatty() else 5,
        miniters=0,
    ) as bar:

        def show(fraction: float) -> None:
            bar.update(round(min(fraction, 1) * 1000) - bar.n)

        yield show
