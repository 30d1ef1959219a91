"""An ensemble over models, their settings and their starts."""

from analysis.predictors.continuous.choices import MEMBERS
from analysis.predictors.continuous.forecaster import dynamics_of
from analysis.predictors.continuous.predictor import TracePredictor


class Ensemble(TracePredictor):
    """Takes the option `members` too: names of models, with commas between."""

    name = "ensemble"
    summary = "The forecasts of narx, rnn and hw, over their settings and starts, combined."
    default_method = "mean"

    def members(self) -> tuple[str, ...]:
        named = str(self.options.get("members") or "").replace(",", " ").split()
        names = tuple(dict.fromkeys(named or MEMBERS.split(",")))
        for name in names:
            dynamics_of(name)
        return names
