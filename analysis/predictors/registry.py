"""Finding a model by its name. Any class with a `name` in a family's package is one."""

import importlib
import inspect
import pkgutil
from functools import cache
from importlib.util import find_spec

from analysis.predictors.base import Predictor
from qoelab.errors import UserError
from qoelab.text import suggestion

PACKAGES = {"segments": "analysis.predictors.whole", "traces": "analysis.predictors.continuous"}


@cache
def models_of(family: str) -> dict[str, type[Predictor]]:
    """Imports each module of the family, so those leave SciPy and the like to their functions."""
    package = find_spec(PACKAGES[family])
    found = {}
    for module in pkgutil.iter_modules(package.submodule_search_locations if package else []):
        members = vars(importlib.import_module(f"{PACKAGES[family]}.{module.name}")).values()
        for member in members:
            is_model = inspect.isclass(member) and Predictor in member.__mro__
            if is_model and "name" in vars(member):
                found[member.name] = member
    return found


def predictor_class(name: str) -> type[Predictor]:
    for family in PACKAGES:
        if name in models_of(family):
            return models_of(family)[name]
    known = [model for family in PACKAGES for model in models_of(family)]
    raise UserError(f"There is no model '{name[:60]}'. {suggestion(name[:60], known)}")
