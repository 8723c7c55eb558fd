"""Uncertainty sets: ranges that share budgets, outages, and limits that depend on the plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from planner.study.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Budget:
    """The members' deviations, each a share of the way from base to end, sum to at most the limit."""

    name: str
    members: Flags
    limit: float


@dataclass(frozen=True)
class Limit:
    """Weighted deviations sum to at most an allowance. Each figure is multiplied by a decision, or for "" by 1."""

    name: str
    # By the number of the value, and the decision.
    weights: Mapping[tuple[int, str], float]
    allowance: Mapping[str, float]

    @property
    def decisions(self) -> set[str]:
        return {*(name for _, name in self.weights), *self.allowance} - {""}

    def in_units(self, units: Mapping[str, float]) -> "Limit":
        """For decisions that are counted in these multiples of the planner's units."""
        return Limit(
            self.name,
            {key: weight * units.get(key[1], 1.0) for key, weight in self.weights.items()},
            {name: amount * units.get(name, 1.0) for name, amount in self.allowance.items()},
        )

    def under(self, plan: Mapping[str, float]) -> tuple[dict[int, float], float]:
        """Each value's weight, and the allowance."""
        weights: dict[int, float] = {}
        for (index, name), weight in self.weights.items():
            weights[index] = weights.get(index, 0.0) + weight * (plan[name] if name else 1.0)
        return weights, sum(amount * (plan[name] if name else 1.0) for name, amount in self.allowance.items())


@dataclass(frozen=True)
class Outages:
    """Up to `most` items fail at once, which takes all their values to zero."""

    # The numbers of the values, with a row for each item.
    values: Ints
    most: int = 0
    noun: str = ""
    # For each item, where there are such: the decision without which its failing harms nobody, or "",
    needs: tuple[str, ...] = ()
    # and the one that keeps it from failing, or "".
    guards: tuple[str, ...] = ()
    # False where an outage also changes other things, so that it can harm even so. How much each item's would change.
    is_local: bool = True
    sizes: tuple[float, ...] = ()

    @property
    def setting(self) -> str:
        return f"{self.noun.capitalize()} outages"


@dataclass(frozen=True)
class Induced:
    """Shares by which decisions raise other values. Together they exceed their low ends by at most the budget."""

    # For each share: the number of its value, its ends, and the decision that brings it about, or "" if several can.
    values: Ints
    low: Floats
    high: Floats
    needs: tuple[str, ...]
    # The numbers of the values that are raised by a share of their base, and for each, which share does it.
    raises: Ints
    raised_by: Ints
    budget: float = math.inf


NO_OUTAGES = Outages(np.zeros((0, 1), dtype=int))
_NONE = np.zeros(0, dtype=int)
NOTHING_INDUCED = Induced(_NONE, np.zeros(0), np.zeros(0), (), _NONE, _NONE)


@dataclass(frozen=True)
class UncertaintySet:
    """Every array has one entry per uncertain value. A value without a range has low = base = high."""

    # The number of each value.
    indices: Ints
    base: Floats
    low: Floats
    high: Floats
    # The overall budget first, then the groups'.
    budgets: tuple[Budget, ...]
    # Neither of these draws on the budgets.
    outages: Outages = NO_OUTAGES
    induced: Induced = NOTHING_INDUCED
    limits: tuple[Limit, ...] = ()
    # The robust objective gives this weight to the worst case, and the rest to the base values.
    worst_case_weight: float = 1.0
    # The overall budget then bounds the sum of the deviations' squares.
    is_ellipsoid: bool = False

    @property
    def ranged(self) -> Flags:
        return self.low < self.high

    @property
    def can_fail(self) -> Flags:
        return np.isin(self.indices, self.outages.values) & bool(self.outages.most)

    @property
    def extremes(self) -> tuple[Floats, Floats]:
        """The least and the most of each value, counting outages and induced shares."""
        low, high, shares = np.where(self.can_fail, 0.0, self.low), self.high.copy(), self.induced
        at = np.searchsorted(self.indices, shares.values)
        low[at], high[at] = shares.low, shares.high
        return low, high

    @property
    def depends_on_the_plan(self) -> bool:
        has_guards = bool(self.outages.most) and any(self.outages.guards)
        return has_guards or bool(len(self.induced.values)) or any(limit.decisions for limit in self.limits)

    @property
    def dial(self) -> str:
        """The one figure that sets its size."""
        return "budget" if self.ranged.any() else "outages" if self.outages.most else "induced budget"

    @property
    def budget(self) -> float:
        return {"budget": self.budgets[0].limit, "outages": self.outages.most}.get(self.dial, self.induced.budget)

    @property
    def largest_budget(self) -> float:
        """Beyond this, the dial changes nothing."""
        most = {"budget": self.ranged.sum(), "outages": len(self.outages.values)}
        return float(most.get(self.dial, (self.induced.high - self.induced.low).sum()))

    def with_budget(self, budget: float) -> "UncertaintySet":
        if self.dial == "budget":
            return replace(self, budgets=(replace(self.budgets[0], limit=budget), *self.budgets[1:]))
        if self.dial == "outages":
            return replace(self, outages=replace(self.outages, most=int(budget)))
        return replace(self, induced=replace(self.induced, budget=budget))
