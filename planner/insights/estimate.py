"""A figure together with what is proven about it."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Estimate:
    """The true figure lies between low and high. All three are infinite where no plan exists."""

    value: float = math.inf
    low: float = -math.inf
    high: float = math.inf
    # The scenarios that make it infinite, where they can be singled out.
    fails_in: tuple[str, ...] = ()

    @property
    def is_infinite(self) -> bool:
        return self.low == math.inf

    def at_least(self, low: float) -> "Estimate":
        return replace(self, low=min(max(self.low, low), self.high))

    def at_most(self, high: float) -> "Estimate":
        return replace(self, value=high, low=min(self.low, high), high=high) if high < self.high else self

    def excess_over(self, other: "Estimate") -> "Estimate":
        """For a figure that theory puts at or above the other."""
        if self.is_infinite:
            return self
        if other.high == -math.inf:
            return exactly(math.inf)
        low, high = max(0.0, self.low - other.high), max(0.0, self.high - other.low)
        value = self.value - other.value if math.isfinite(other.value) else math.inf
        # Less than this is the rounding of two large sums.
        if abs(value) <= 1e-9 * abs(other.value) and math.isfinite(value):
            value = low = 0.0
        return Estimate(min(max(value, low), high), low, high)


def exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


def impossible(*scenarios: str) -> Estimate:
    return Estimate(low=math.inf, fails_in=scenarios)
