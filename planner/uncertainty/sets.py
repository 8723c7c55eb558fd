"""Uncertainty sets: ranges that share budgets, and outages."""

from dataclasses import dataclass, replace

from planner.study.arrays import Flags, Floats


@dataclass(frozen=True)
class Budget:
    """The members' deviations, each a share of the way from base to end, sum to at most the limit."""

    name: str
    members: Flags
    limit: float


@dataclass(frozen=True)
class UncertaintySet:
    """Every array has one entry per uncertain value. A value without a range has low = base = high."""

    base: Floats
    low: Floats
    high: Floats
    # The overall budget first, then the groups'.
    budgets: tuple[Budget, ...]
    # Up to `outages` of the values that can fail drop to zero at once, whatever the budgets.
    can_fail: Flags
    outages: int
    # The robust objective gives this weight to the worst case, and the rest to the base values.
    worst_case_weight: float = 1.0

    @property
    def ranged(self) -> Flags:
        return self.low < self.high

    @property
    def budget(self) -> float:
        """The one dial of its size: the overall budget, or without ranges the number of outages."""
        return self.budgets[0].limit if self.ranged.any() else self.outages

    def with_budget(self, budget: float) -> "UncertaintySet":
        if not self.ranged.any():
            return replace(self, outages=int(budget))
        return replace(self, budgets=(replace(self.budgets[0], limit=budget), *self.budgets[1:]))
