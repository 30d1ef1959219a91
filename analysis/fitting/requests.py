"""Checking what somebody asks to fit, whether by flag, form or API."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.fitting.family import Family, Option, Request, families
from experiments.models import Study
from qoelab.errors import UserError
from qoelab.tabular.table import column_key
from qoelab.text import listing, quoted, suggestion

MAX_SEED = 2**32 - 1


def all_options() -> dict[str, Option]:
    """Those of every family. Families that share a name share its kind."""
    options: dict[str, Option] = {}
    for family in families().values():
        for option in family.options:
            if shared := options.get(option.name):
                choices = tuple(dict.fromkeys(shared.choices + option.choices))
                text = f"{shared.help}. For {family.name}: {option.help}"
                option = replace(shared, choices=choices, help=text)
            options[option.name] = option
    return options


def choose_family(
    name: str = "",
    models: Sequence[str] = (),
    files: Sequence[str] = (),
    studies: Sequence[Study] = (),
) -> Family:
    """The one named; or else that of the models; or else the one that the data is for."""
    known = families()
    if name:
        if name not in known:
            raise UserError(f"There is no family '{name}'. {suggestion(name, known)}")
        return known[name]
    if models:
        from analysis.predictors.registry import predictor_class

        return known[predictor_class(models[0]).family]
    for family in known.values():
        if family.files[0] in files or (studies and all(map(family.suits, studies))):
            return family
    if studies:
        raise UserError("These studies have no kind of rating in common, so no model fits them.")
    layouts = ", or ".join(" and ".join(family.files) for family in known.values())
    raise UserError(f"A fit needs a study, or the files {layouts}.")


def check_files(family: Family, names: Sequence[str], where: str) -> None:
    if missing := [name for name in family.files if name not in names]:
        raise UserError(
            f"{where} has no {' or '.join(missing)}. These models need "
            f"{' and '.join(family.files)}."
        )


def files_in(folder: Path) -> list[str]:
    try:
        return [path.name for path in folder.iterdir()]
    except OSError as error:
        raise UserError(f"{folder}: {error.strerror}. Give the folder of the data.") from error


def make_request(
    family: Family,
    models: Sequence[str] = (),
    quality: str = "",
    split: str = "",
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
) -> Request:
    """An option that is None or empty takes its default."""
    from analysis.predictors.registry import models_of, predictor_class

    for name in models:
        if predictor_class(name).family != family.name:
            raise UserError(
                f"{name} is not among the models for {family.files[0]}, which are "
                f"{listing(models_of(family.name), 20)}."
            )
    split = split or family.splits[0]
    if split not in family.splits:
        advice = f"Use one of: {', '.join(family.splits)}."
        raise UserError(f"These models have no split '{split}'. {advice}")
    given = {name: value for name, value in (options or {}).items() if value not in (None, "")}
    own = {option.name: option for option in family.options}
    for name, value in given.items():
        if name not in own and value is not False:
            raise UserError(
                f"The option {name} is not for these models. They have {listing(own, 20)}."
            )
    values = {
        name: _checked(option, given.get(name, option.default)) for name, option in own.items()
    }
    request = Request(tuple(dict.fromkeys(models)), column_key(quality), split, seed, values)
    family.check(request)
    return request


def check_remote(family: Family, request: Request) -> None:
    """Whoever asks through a page or the API may not name the server's files."""
    for option in family.options:
        value = request.options.get(option.name)
        if value and option.remote_pattern and not re.fullmatch(option.remote_pattern, value):
            raise UserError(f"{option.name} cannot be {quoted(value)} here. {option.help}")


def _checked(option: Option, value: Any) -> Any:
    if value is None:
        return None
    if option.choices and value not in option.choices:
        raise UserError(
            f"{option.name} cannot be '{value}'. Use one of: {', '.join(option.choices)}."
        )
    if option.kind in (int, float) and not option.low <= value <= option.high:
        raise UserError(f"{option.name} must be from {option.low:g} to {option.high:g}.")
    return value
