"""How a search ended, in words that belong to no solver."""

import math
from enum import StrEnum

OUT_OF_MEMORY = "There is not enough memory for this problem. Try fewer scenarios."


class Status(StrEnum):
    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    NO_SOLUTION = "no_solution"

    @property
    def has_solution(self) -> bool:
        return self in (Status.OPTIMAL, Status.FEASIBLE)


class SolverError(RuntimeError):
    """The solver failed, so there is no answer either way."""


class UnboundedError(SolverError):
    """One future alone has no least cost, which need not be true of the whole problem."""


class UnsupportedError(Exception):
    """A method cannot treat this program. The message names what it cannot treat."""


# Differences this small are rounding, whatever the size of the objective.
_NEGLIGIBLE = 1e-8


def relative_gap(objective: float, bound: float) -> float:
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    if objective - bound <= _NEGLIGIBLE:
        return 0.0
    return (objective - bound) / (abs(objective) or abs(bound))


def is_closed(objective: float, bound: float, gap: float) -> bool:
    """Whether the bounds meet the gap, allowing for the solver's own tolerances when it is zero."""
    return relative_gap(objective, bound) <= gap + 1e-7
