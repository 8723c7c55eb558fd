"""What is known of a plan's worst case. Plain data, so that the window can hold it without loading the solver."""

import math
from dataclasses import dataclass

from planner.study.arrays import Floats


@dataclass(frozen=True)
class WorstCase:
    """The worst cost over the set lies between the two bounds. Both are infinite where the plan can fail."""

    lower_bound: float
    upper_bound: float
    # The costliest future found, and the best operation in it, unless the plan fails there.
    values: Floats
    columns: Floats | None

    @property
    def fails(self) -> bool:
        return self.lower_bound == math.inf

    def times(self, money: float) -> "WorstCase":
        return WorstCase(self.lower_bound * money, self.upper_bound * money, self.values, self.columns)
