"""The words that a model is written in. They need no Pyomo, so checking a workbook does not load it."""

from dataclasses import dataclass
from typing import Any, TypeAlias

# A number, a Pyomo variable, or an expression in them.
Term: TypeAlias = Any


@dataclass(frozen=True)
class Timing:
    period: int = 0
    committed: bool = False
    # A decision with a name is part of the plan wherever it is made today.
    name: str = ""


def is_known(term: Term) -> bool:
    return not hasattr(term, "is_potentially_variable")
