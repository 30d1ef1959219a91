"""Reading and writing study files."""

from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from experiments.design.checks import Problem, find_problems
from experiments.design.located_yaml import Document, YamlError
from experiments.design.messages import explain
from experiments.design.schema import Design
from qoelab.errors import UserError
from qoelab.text import read_text

MAX_BYTES = 1_000_000
MAX_PROBLEMS = 10

_COMMENTS = {
    "version": "A qoelab study file. Times are in seconds.",
    "seed": "Every participant's order follows from this number.",
    "sources": "`start: 12` skips a source's first 12 seconds.",
    "representations": "A size (default: the source's) and one of crf, qp, bitrate_kbps and vmaf.",
    "questions": "`span` names the segments asked about. `when` is during or after playback.",
    "conditions": "Timelines. Each begins at `start` in the source, and content runs on.",
    "blocks": "Shown in this order, each shuffled within itself.",
    "groups": "A participant is in one group. `assignment: parity` goes by tester number.",
    "sittings": "More than 1 splits a session by source, for different days.",
    "screening": "none, p913, p913-hrc, bt500 or correlation.",
    "texts": "What participants read.",
}


def load(path: Path) -> Design:
    """Read a study file. Relative source paths start from the file's folder."""
    design = parse(read_text(path, MAX_BYTES, fix="Save the file as UTF-8."), str(path))
    folder = path.absolute().parent
    sources = [
        source.model_copy(
            update={
                "file": source.file and str(folder / _expand_home(source.file)),
                "ready_made": {
                    name: str(folder / _expand_home(file))
                    for name, file in source.ready_made.items()
                },
            }
        )
        for source in design.sources
    ]
    return design.model_copy(update={"sources": sources})


def parse(text: str, file_name: str = "study file") -> Design:
    try:
        document = Document(text)
    except YamlError as error:
        raise UserError(f"{file_name}, line {error.line}: {error}") from error
    if not isinstance(document.data, dict):
        raise UserError(f"{file_name}, line 1: this is not a study file. `qoelab new` makes one.")
    problems: Iterable[Problem]
    try:
        design = Design.model_validate(document.data)
    except ValidationError as error:
        errors = error.errors()
        # In a file of another version, every other complaint is beside the point.
        problems = map(explain, [e for e in errors if e["loc"] == ("version",)] or errors)
    else:
        problems = list(islice(find_problems(design), MAX_PROBLEMS))
        if not problems:
            return design
    located = [(document.line_of(p.location), p) for p in islice(problems, MAX_PROBLEMS)]
    raise UserError(
        "\n".join(
            f"{file_name}, line {line}, {_path(problem)}: {problem.message}"
            for line, problem in sorted(located, key=lambda pair: pair[0])
        )
    )


def dump(design: Design) -> str:
    data = design.model_dump(exclude_unset=True, exclude_none=True)
    data["texts"] = design.texts.model_dump()
    sections = []
    for key, value in data.items():
        if key in _COMMENTS:
            sections.append(f"\n# {_COMMENTS[key]}\n")
        sections.append(
            yaml.dump(
                {key: value},
                Dumper=_Dumper,
                sort_keys=False,
                allow_unicode=True,
                width=100,
                default_flow_style=None if isinstance(value, dict | list) else False,
            )
        )
    return "".join(sections).lstrip()


def _expand_home(file: str) -> Path:
    return Path.home() / file[2:] if file.startswith("~/") else Path(file)


def _path(problem: Problem) -> str:
    return ".".join(part for part in problem.location if isinstance(part, str))


class _Dumper(yaml.SafeDumper):
    def represent_mapping(self, tag: str, mapping: Any, flow_style: bool | None = None) -> Any:
        has_prose = any(isinstance(value, str) and " " in value for value in mapping.values())
        return super().represent_mapping(tag, mapping, False if has_prose else flow_style)

    def represent_text(self, text: str) -> yaml.ScalarNode:
        is_prose = "\n" in text or (len(text) > 80 and text.endswith((".", "?")))
        return self.represent_scalar("tag:yaml.org,2002:str", text, ">" if is_prose else None)

    def represent_number(self, number: float) -> yaml.ScalarNode:
        if number.is_integer():
            return self.represent_int(int(number))
        return self.represent_float(number)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(float, _Dumper.represent_number)
