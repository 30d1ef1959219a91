"""Published designs, each written as an ordinary study file."""

import zlib
from collections.abc import Callable
from typing import Any

from experiments.design.schema import FORMAT_VERSION, Design, SourceFile
from experiments.presets import single_stimulus, stm
from experiments.presets.options import Options

PRESETS: dict[str, Callable[[Options], dict[str, Any]]] = {
    "acr": single_stimulus.acr,
    "stm-duration": stm.duration,
    "stm-constant": stm.constant,
    "stm-fluctuating": stm.fluctuating,
    "presentation-structure": single_stimulus.presentation_structure,
}


def make_design(
    preset: str,
    name: str,
    sources: list[SourceFile],
    time_scale: float = 1,
    fit_within: tuple[int, int] | None = None,
) -> Design:
    """A preset applied to sources. `fit_within` scales the ladder down to a width and height."""
    options = Options([source.name for source in sources], time_scale, fit_within)
    common = {
        "version": FORMAT_VERSION,
        "name": name,
        "seed": zlib.crc32(name.encode()),
        "sources": sources,
        "order": "shuffle",
        "sittings": 1,
        "breaks": {"every": options.seconds(1800), "duration": options.seconds(600)},
    }
    return Design.model_validate(common | PRESETS[preset](options))
