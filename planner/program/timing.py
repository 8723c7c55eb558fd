"""When a decision is made, and what a constraint is called."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Timing:
    period: int = 0
    committed: bool = False
    # A decision with a name is part of the plan wherever it is made today.
    name: str = ""


@dataclass(frozen=True)
class Rule:
    """A constraint as the planner knows it, for saying why there is no plan."""

    subject: str
    # A need can fall short. Any other rule is a limit, which could be eased.
    is_need: bool = False
    # None for the study's own unit.
    unit: str | None = None
    # Whether the size of a breach means anything to the planner.
    is_counted: bool = True
    # Whether it holds period by period, so that a breach has a time.
    is_dated: bool = False
    # Among limits that would each do, the one eased is the least reluctant.
    reluctance: float = 1.0
    # How many of the planner's units one unit of its row is, once scaled.
    scale: float = 1.0


# For a row that the others imply. It would stand in the way when they are eased.
IMPLIED = Rule("", is_counted=False)
