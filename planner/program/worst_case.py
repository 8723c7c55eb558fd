"""What is known of a plan's worst case. Plain data, so that the window can hold it without loading the solver."""

import math
from dataclasses import dataclass

from planner.study.arrays import Floats


@dataclass(frozen=True)
class WorstCase:
    """The worst cost over the set lies between floor and ceiling. Both are infinite where the plan can fail."""

    floor: float
    ceiling: float
    # The costliest future found, and the best operation in it, unless the plan fails there.
    values: Floats
    columns: Floats | None

    @property
    def fails(self) -> bool:
        return self.floor == math.inf

    def times(self, money: float) -> "WorstCase":
        return WorstCase(self.floor * money, self.ceiling * money, self.values, self.columns)
