"""The costliest point of a recourse LP: quickly by local search, and then with proof."""

import math

import numpy as np

from planner.methods.robust.dual_search import DualSearch
from planner.methods.robust.moves import Moves
from planner.methods.robust.recourse import Recourse
from planner.methods.robust.reduction import reduced
from planner.program.highs import Accuracy
from planner.program.monitor import Monitor
from planner.study.arrays import Floats


class Climb:
    """Starts with a local search, which alternates between the prices at a point and the best point for them."""

    def __init__(self, recourse: Recourse, monitor: Monitor) -> None:
        self._search = DualSearch(reduced(recourse))
        self._recourse = self._search.recourse
        self._monitor = monitor
        moves = self._recourse.moves
        self._depths: Floats = np.zeros(len(moves))
        self.cost = -math.inf
        self._ascend(self._depths)
        # Prices at the base miss what only hurts once capacity runs out. Prices at the extremes see it.
        for direction in (moves.step > 0, moves.step < 0):
            if direction.any() and math.isfinite(self.cost):
                cost, gains = self._recourse.cost_at(moves.reach * (direction & ~moves.is_outage), monitor)
                self._ascend(moves.greediest(gains if math.isfinite(cost) else np.abs(moves.step) * direction))

        # An outage changes too much for prices to foresee it.
        so_far = self._depths * ~moves.is_outage
        for outage in np.flatnonzero(moves.is_outage):
            if math.isfinite(self.cost):
                depths = so_far * ~np.isin(moves.value, moves.values_of(outage))
                depths[outage] = 1
                self._ascend(depths)

    @property
    def point(self) -> Floats:
        return self._recourse.moves.point(self._depths)

    def depths_among(self, moves: Moves) -> Floats:
        """For the moves that it started from, some of which it may have dropped."""
        own, depths = self._recourse.moves, np.zeros(len(moves))
        for move in np.flatnonzero(self._depths):
            is_same = (moves.value == own.value[move]) & (moves.end == own.end[move])
            depths[is_same & (moves.is_outage == own.is_outage[move])] = self._depths[move]
        return depths

    def prove(self, accuracy: Accuracy) -> float:
        """Go on to the costliest point, and return a ceiling on the cost, which is infinite if none is proven."""
        while math.isfinite(self.cost):
            reached = self.cost
            verdict = self._search.beyond(reached, accuracy, self._monitor)
            if verdict.depths is not None:
                self._ascend(verdict.depths)
            if self._search.is_bounded or self.cost == reached:
                return max(verdict.ceiling, self.cost)
        return math.inf

    def _ascend(self, depths: Floats) -> None:
        reached = -math.inf
        while reached < math.inf:
            cost, gains = self._recourse.cost_at(depths, self._monitor)
            # In an ellipsoid the steps only shrink, and never quite end.
            if not cost > reached or (self._recourse.moves.is_round and math.isclose(cost, reached)):
                return
            reached = cost
            if cost > self.cost:
                self._depths, self.cost = depths, cost
            previous, depths = depths, self._recourse.moves.greediest(gains)
            if np.array_equal(previous, depths):
                return
