"""The models that a request asks for, with their settings."""

from typing import Any

from analysis.fitting.family import Data, Request
from analysis.fitting.traces.data import quality_of
from analysis.predictors.continuous.choices import (
    ATTENTIONS,
    BACKBONE,
    LSTM_MODELS,
    LSTM_SIZE,
    MEMORY_COLUMN,
    PAM_DVQI,
)
from analysis.predictors.continuous.predictor import TracePredictor, lstm_size, one_of
from analysis.predictors.deep import require_deep
from analysis.predictors.deep.pictures import display_size
from analysis.predictors.registry import predictor_class
from qoelab.errors import UserError

COMMON = ("inputs", "memory", "combine", "causal", "warm_start")
OWN = {
    "ensemble": ("members", "lstm_size"),
    "lstm": ("lstm_size",),
    PAM_DVQI: ("lstm_size", "backbone", "attention", "pretrain", "epochs"),
}
# These may list several values: the first is the model's, and the others are ablations.
DEFAULTS = {"lstm_size": LSTM_SIZE, "backbone": BACKBONE, "attention": ATTENTIONS[0]}
MOST_VALUES = 12


def check_settings(request: Request) -> None:
    members = str(request.options.get("members") or "").replace(",", " ").split()
    for name in (*request.models, *members):
        if name in LSTM_MODELS:
            require_deep(name)
    for option in {option for options in OWN.values() for option in options}:
        takers = [model for model, options in OWN.items() if option in options]
        if request.options.get(option) and not set(takers) & set(request.models or ["ensemble"]):
            raise UserError(f"The option {option} is for {' and '.join(takers)}, not these models.")
    if any(len(listed(request, option)) > MOST_VALUES for option in DEFAULTS):
        raise UserError(f"An option takes at most {MOST_VALUES} values.")
    for size in listed(request, "lstm_size"):
        lstm_size(size)
    for kind in listed(request, "attention"):
        one_of(kind, ATTENTIONS)
    display_size(request.options.get("display"))
    if PAM_DVQI in request.models and request.options.get("warm_start"):
        raise UserError(f"{PAM_DVQI} predicts from the pictures alone, so it has no warm start.")


def listed(request: Request, option: str) -> list[str]:
    values = (value.strip() for value in str(request.options.get(option) or "").split(","))
    return list(dict.fromkeys(filter(None, values)))


def predictor_for(model: str, data: Data, request: Request, **changes: str) -> TracePredictor:
    """Not yet trained."""
    kind = predictor_class(model)
    assert issubclass(kind, TracePredictor)
    given: dict[str, Any] = request.options | {
        option: next(iter(listed(request, option)), None) for option in DEFAULTS
    }
    options = {name: given[name] for name in (*COMMON, *OWN.get(model, ())) if given.get(name)}
    if MEMORY_COLUMN in data.table and not options.get("causal") and model != PAM_DVQI:
        options.setdefault("memory", "given")
    quality = {} if model == PAM_DVQI else {"quality": quality_of(data, request)}
    predictor = kind(quality | options | changes)
    predictor.checkpoints = data.checkpoints
    return predictor


def ablations_of(name: str, model: TracePredictor) -> list[str]:
    """The options whose other values would change this model."""
    has_lstm = "lstm" in model.members()
    return [option for option in OWN.get(name, ()) if option in DEFAULTS and has_lstm]


def setting_of(model: TracePredictor, option: str) -> str:
    if option == "inputs":
        return model.recipe.subset
    return str(model.options.get(option) or DEFAULTS[option])
