"""The decisions that a model has."""

from dataclasses import dataclass

from planner.program.timing import Timing
from planner.study.wording import capitalised, number


@dataclass(frozen=True)
class Choice:
    """A decision that can be part of a plan, and the values that it can take."""

    timing: Timing
    lowest: float
    highest: float
    is_whole: bool

    @property
    def is_switch(self) -> bool:
        return self.is_whole and self.lowest >= 0 and self.highest <= 1

    def fault(self, value: float, words: str = "") -> tuple[str, str] | None:
        """Why it cannot take this value, and the remedy. Words for it can stand in for its name."""
        name = capitalised(words) or self.timing.name
        if self.is_whole and value != round(value):
            return f"{name} must be a whole number.", "Round it."
        if self.lowest == self.highest != value:
            return (
                f"The data fix {words or name} at {number(self.lowest)}.",
                "Give it that value, or change its Status.",
            )
        if value > self.highest:
            return f"{name} can be at most {number(self.highest)}.", "Lower it."
        return (f"{name} must be at least {number(self.lowest)}.", "Raise it.") if value < self.lowest else None
