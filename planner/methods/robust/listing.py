"""Finishing a node of the search by listing its plans.

An LP bounds the worst outage poorly, because fractions of many sites never all fail. Once few plans are left,
arrays rule them out sooner: each plan suffers the outages likeliest to hurt it, and only survivors suffer the rest.
"""

import math
from collections.abc import Iterator

import numpy as np

from planner.methods.decomposition.branching import Node
from planner.methods.decomposition.master import MasterSolution
from planner.methods.robust.assignments import Assignments, choices
from planner.program.linear import LinearProgram
from planner.study.arrays import Floats, Ints

# Both count plans times needs.
_MOST_LISTED, _BATCH = 40_000_000, 200_000
_HEAVIEST_NEEDS = 6


class Listing:
    """A plan is a row of its open columns."""

    def __init__(self, later: Assignments, first: LinearProgram, weight: float) -> None:
        self._later, self._first, self._weight = later, first, weight
        self._rows = first.matrix.toarray()
        is_count = (self._rows == 1).all(axis=1)
        self._fewest = math.ceil(first.row_lower[is_count].max(initial=0) - 1e-7)
        self._most = math.floor(first.row_upper[is_count].min(initial=len(first.cost)) + 1e-7)
        # The last row is a source that has failed.
        self._costs = np.vstack([later.costs.T, later.fallback])
        self._failed = np.where(later.can_fail, len(first.cost), np.arange(len(first.cost)))
        heaviest = np.argsort(later.costs.min(axis=1) - later.costs.mean(axis=1), kind="stable")[:_HEAVIEST_NEEDS]
        self._nearness = np.where(later.can_fail, later.costs[heaviest], np.inf)

    def is_short(self, node: Node) -> bool:
        free = int((node.lower < node.upper).sum())
        plans = sum(math.comb(free, more) for more in self._additions(node))
        return plans * max(40, len(self._later.fallback)) <= _MOST_LISTED

    def batches(self, node: Node, relaxed: MasterSolution, ceiling: float) -> Iterator[Ints]:
        """The node's plans, but for those whose reduced costs alone reach the ceiling."""
        given, free = np.flatnonzero(node.lower), np.flatnonzero(node.lower < node.upper)
        base = relaxed.value + relaxed.reduced_costs @ (node.lower - relaxed.point)
        size = max(1, _BATCH // len(self._later.fallback))
        for more in self._additions(node):
            added = choices(len(free), more)
            added = free[added[base + relaxed.reduced_costs[free][added].sum(axis=1) < ceiling]]
            for start in range(0, len(added), size):
                batch = added[start : start + size]
                yield np.column_stack([np.tile(given, (len(batch), 1)), batch])

    def best(self, plans: Ints, ceiling: float) -> tuple[Floats, float] | None:
        """The cheapest of the plans that are allowed, if it is below the ceiling."""
        first, weight, size = self._first, self._weight, plans.shape[1]
        activity = self._rows.T[plans].sum(axis=1)
        plans = plans[((activity >= first.row_lower - 1e-7) & (activity <= first.row_upper + 1e-7)).all(axis=1)]
        worst = self._cost(plans)
        certain = first.cost[plans].sum(axis=1) + (1 - weight) * worst
        outages = min(self._later.outages, size)
        for trial in [*self._nearness, *choices(size, outages)]:
            is_alive = certain + weight * worst < ceiling
            plans, certain, worst = plans[is_alive], certain[is_alive], worst[is_alive]
            if not len(plans):
                return None
            if is_aimed := trial.dtype.kind == "f":
                plans = np.take_along_axis(plans, np.argsort(trial[plans], axis=1), axis=1)
            hit, left = np.arange(outages) if is_aimed else trial, plans.copy()
            left[:, hit] = self._failed[plans[:, hit]]
            worst = np.maximum(worst, self._cost(left))
        totals = certain + weight * worst
        best = int(np.argmin(totals))
        if totals[best] >= ceiling:
            return None
        return np.bincount(plans[best], minlength=len(first.cost)).astype(float), float(totals[best])

    def _additions(self, node: Node) -> range:
        given = int(node.lower.sum())
        return range(max(0, self._fewest - given), min(self._most, int(node.upper.sum())) - given + 1)

    def _cost(self, plans: Ints) -> Floats:
        least = np.tile(self._later.fallback, (len(plans), 1))
        for sources in plans.T:
            np.minimum(least, self._costs[sources], out=least)
        costs: Floats = self._later.constant + least.sum(axis=1)
        return costs
