import math
import random

from qoelab.scales import Scale

# The defaults, as shares of the scale's range.
BIAS, NOISE = 0.05, 0.08


class Rater:
    """A simulated participant, with a bias and a noise level of their own."""

    def __init__(
        self, rng: random.Random, bias: float | None, noise: float | None, is_outlier: bool
    ) -> None:
        self._rng = rng
        self._bias, self._noise = bias, noise
        self._is_outlier = is_outlier
        self._leaning = rng.gauss()
        self._unsteadiness = rng.uniform(0.7, 1.3)

    def vote(self, expected: float, scale: Scale) -> int:
        """A whole score whose mean is `expected` plus the bias, even near an end of the scale.

        Rounding and clipping a normal draw would pull scores inwards and shrink planted effects.
        """
        if self._is_outlier:
            return self._rng.choice(scale.scores)
        width = scale.high - scale.low
        bias = self._leaning * (BIAS * width if self._bias is None else self._bias)
        noise = self._unsteadiness * (NOISE * width if self._noise is None else self._noise)
        share = min(max((expected + bias - scale.low) / width, 0.001), 0.999)
        if noise > 1e-6:
            concentration = max(share * (1 - share) / (noise / width) ** 2 - 1, 1)
            share = self._rng.betavariate(share * concentration, (1 - share) * concentration)
        return min(scale.low + math.floor(share * width + self._rng.random()), scale.high)
