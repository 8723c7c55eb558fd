"""The costliest point of a recourse LP: quickly by local search, and then with proof."""

import math

import numpy as np

from planner.methods.robust.deviations import Deviations
from planner.methods.robust.dual_search import DualSearch
from planner.methods.robust.recourse import Recourse
from planner.methods.robust.reduction import reduced
from planner.program.monitor import Monitor
from planner.solvers.highs import Accuracy
from planner.study.arrays import Floats


class Ascent:
    """Starts with a local search, which alternates between the duals at a point and the best point for them."""

    def __init__(self, recourse: Recourse, monitor: Monitor) -> None:
        self._search = DualSearch(reduced(recourse))
        self._recourse = self._search.recourse
        self._monitor = monitor
        deviations = self._recourse.deviations
        self._fractions: Floats = np.zeros(len(deviations))
        self.cost = -math.inf
        self._ascend(self._fractions)
        # Duals at the base miss what only hurts once capacity runs out. Duals at the extremes see it.
        for direction in (deviations.step > 0, deviations.step < 0):
            if direction.any() and math.isfinite(self.cost):
                cost, gains = self._recourse.cost_at(deviations.reach * (direction & ~deviations.is_outage), monitor)
                self._ascend(
                    deviations.greediest(gains if math.isfinite(cost) else np.abs(deviations.step) * direction)
                )

        # An outage changes too much for duals to foresee it.
        so_far = self._fractions * ~deviations.is_outage
        for outage in np.flatnonzero(deviations.is_outage):
            if math.isfinite(self.cost):
                fractions = so_far * ~np.isin(deviations.value, deviations.values_of(outage))
                fractions[outage] = 1
                self._ascend(fractions)

    @property
    def point(self) -> Floats:
        return self._recourse.deviations.point(self._fractions)

    def fractions_among(self, deviations: Deviations) -> Floats:
        """For the deviations that it started from, some of which it may have dropped."""
        own, fractions = self._recourse.deviations, np.zeros(len(deviations))
        for deviation in np.flatnonzero(self._fractions):
            is_same = (deviations.value == own.value[deviation]) & (deviations.end == own.end[deviation])
            fractions[is_same & (deviations.is_outage == own.is_outage[deviation])] = self._fractions[deviation]
        return fractions

    def prove(self, accuracy: Accuracy) -> float:
        """Go on to the costliest point, and return an upper bound on the cost, which is infinite if none is proven."""
        while math.isfinite(self.cost):
            reached = self.cost
            verdict = self._search.beyond(reached, accuracy, self._monitor)
            if verdict.fractions is not None:
                self._ascend(verdict.fractions)
            if self._search.is_bounded or self.cost == reached:
                return max(verdict.upper_bound, self.cost)
        return math.inf

    def _ascend(self, fractions: Floats) -> None:
        reached = -math.inf
        while reached < math.inf:
            cost, gains = self._recourse.cost_at(fractions, self._monitor)
            # In an ellipsoid the steps only shrink, and never quite end.
            if not cost > reached or (self._recourse.deviations.is_round and math.isclose(cost, reached)):
                return
            reached = cost
            if cost > self.cost:
                self._fractions, self.cost = fractions, cost
            previous, fractions = fractions, self._recourse.deviations.greediest(gains)
            if np.array_equal(previous, fractions):
                return
