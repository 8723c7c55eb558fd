"""The decisions that a model has, known without compiling it."""

import math
from dataclasses import dataclass

from planner.program.timing import Term, Timing
from planner.study.wording import number
from planner.uncertainty.values import ValueSpace


@dataclass(frozen=True)
class Choice:
    """A decision that can be part of a plan, and the values that it can take."""

    timing: Timing
    lowest: float
    highest: float
    is_whole: bool

    @property
    def is_yes_or_no(self) -> bool:
        return self.is_whole and self.lowest >= 0 and self.highest <= 1

    def fault(self, value: float) -> tuple[str, str] | None:
        """Why it cannot take this value, and the remedy."""
        name = self.timing.name
        if self.is_whole and value != round(value):
            return f"{name} must be a whole number.", "Round it."
        if self.lowest == self.highest != value:
            return f"The data fix {name} at {number(self.lowest)}.", "Give it that value, or change its Status."
        if value > self.highest:
            return f"{name} can be at most {number(self.highest)}.", "Lower it."
        return (f"{name} must be at least {number(self.lowest)}.", "Raise it.") if value < self.lowest else None


class Census:
    """Stands in for a model, and notes only its named decisions. That needs no Pyomo, and little time."""

    def __init__(self, space: ValueSpace) -> None:
        self.choices: dict[str, Choice] = {}
        self.costs: dict[str, Term] = {}
        self.shortage = 0.0
        self._space = space

    def values(self, quantity: str) -> list[list[float]]:
        values: list[list[float]] = self._space.base[self._space.indices(quantity)].tolist()
        return values

    def decide(
        self, block: str, timing: Timing, bounds: tuple[float, float] = (0.0, math.inf), *, whole: bool = False
    ) -> float:
        if timing.name:
            self.choices[timing.name] = Choice(timing, float(bounds[0]), float(bounds[1]), whole)
        return 0.0

    def require(self, *_: object) -> None:
        return

    count_as_shortage = require
