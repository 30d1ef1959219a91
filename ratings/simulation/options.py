from dataclasses import dataclass


@dataclass(frozen=True)
class Options:
    """What to plant. Sizes are in points of the question's scale."""

    participants: int
    seed: int = 0
    bias: float | None = None
    noise: float | None = None
    memory_effect: float = 0
    memory_time: float | None = None
    predecessor_effect: float = 0
    outliers: int = 0

    def describe(self) -> str:
        planted = []
        if self.memory_effect:
            levels_off = f" that levels off at {self.memory_time:g} s" if self.memory_time else ""
            planted.append(f"a memory effect of {self.memory_effect:+g}{levels_off}")
        if self.predecessor_effect:
            planted.append(f"a predecessor effect of {self.predecessor_effect:+g}")
        if self.outliers:
            planted.append(f"{self.outliers} voting at random")
        return (
            f"{self.participants} simulated with seed {self.seed}. "
            f"Planted: {'; '.join(planted) or 'no memory or predecessor effect'}."
        )
