"""The worst case of given commitments: exact for continuous recourse, and bounded for integer recourse."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from planner.methods.robust.costs import ascent_of
from planner.methods.robust.deviations import Deviations
from planner.methods.trees.extensive_form import as_fixed
from planner.methods.trees.risk import WorstPath
from planner.methods.trees.whole_tree import solve_future, solve_whole_tree
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed
from planner.program.worst_case import WorstCase
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats
from planner.uncertainty.tree import fan

# How hard to tighten the upper bound under integer recourse. Counts, not seconds, keep results repeatable.
_CHOICES_PER_REGION = 4
_SEARCHES_PER_PLAN = 40


class Adversary:
    """Searches the set for the future that is worst for one choice of the committed columns.

    `worst` starts from a local search, and each further search improves it.
    """

    def __init__(
        self,
        program: StagedProgram,
        deviations: Deviations,
        commitments: Floats,
        base: Floats,
        accuracy: Accuracy,
        monitor: Monitor,
    ) -> None:
        self._program = program
        self._deviations = deviations
        self._commitments = commitments
        self._accuracy = accuracy
        # For one of many searches. Halving the regions refines it in any case.
        self._brief = replace(accuracy, most_nodes=1)
        self._monitor = monitor.with_listener(None)
        self._later_integers = program.integer & ~program.committed
        self._searches = 0
        self._tried: dict[bytes, Solution] = {}
        self.worst = WorstCase(-math.inf, math.inf, deviations.base, None)
        self._try(deviations.base)
        # The base values need not be in the set, so they may not count for the worst.
        self.at_base = self._solve(base)
        self._ascend = ascent_of(program, deviations, commitments, self._monitor)
        self._try(self._ascend.point)

    def search_exactly(self) -> None:
        """Exact for continuous recourse. With integers, it finds the worst case of their relaxation."""
        self._search(self._brief if self._later_integers.any() else self._accuracy)

    def bound_roughly(self, gap: float) -> None:
        rough = replace(self._accuracy, gap=max(gap, self._accuracy.gap), most_nodes=0)
        if not self._later_integers.any():
            self._search(rough)
        elif not self.worst.fails:
            self._prove(self._region_upper_bound(self._deviations, self.worst.values, rough)[0])

    def _search(self, accuracy: Accuracy) -> None:
        if not self.worst.fails:
            upper_bound = self._ascend.prove(accuracy)
            self._try(self._ascend.point)
            if not self._later_integers.any():
                self._prove(upper_bound)

    def bound_integer_recourse(self) -> None:
        """Prove an upper bound by fixing the later integers, which leaves an LP (Zeng and Wang, section 4.2).

        One choice of integers must serve a whole region, so the region with the highest upper bound is
        halved, and each half gets its own choice.
        """
        if self.worst.fails or not self._later_integers.any():
            return
        order = count()
        upper_bound, points = self._region_upper_bound(self._deviations, self.worst.values, self._brief)
        regions = [(-upper_bound, next(order), self._deviations, points)]
        self._prove(upper_bound)
        while self._is_open(-regions[0][0]) and self._searches < _SEARCHES_PER_PLAN and len(regions[0][2]):
            negated, _, region, points = heapq.heappop(regions)
            for half in region.halves(_most_disputed(region, points)):
                half = half.only(half.reach > 0)
                upper_bound, points = self._region_upper_bound(half, half.base, self._brief)
                heapq.heappush(regions, (max(-upper_bound, negated), next(order), half, points))
            self._prove(-regions[0][0])

    def _is_open(self, upper_bound: float) -> bool:
        is_settled = self.worst.fails or is_closed(upper_bound, self.worst.lower_bound, 2 * self._accuracy.gap)
        return not is_settled and not self._monitor.should_stop()

    def _region_upper_bound(self, region: Deviations, first: Floats, accuracy: Accuracy) -> tuple[float, list[Floats]]:
        """The least upper bound of a few choices, each the best for the futures that defeated the earlier ones."""
        program = self._program
        static = replace(program, committed=program.committed | program.integer)
        points, least = [first], math.inf
        self._try(first)
        while len(points) <= _CHOICES_PER_REGION and self._is_open(least):
            tree = fan([""] * len(points), np.full(len(points), 1 / len(points)), np.array(points), program.periods)
            choice = solve_whole_tree(
                static, tree, WorstPath(), as_fixed(self._commitments), self._accuracy, self._monitor
            )
            if choice.columns is None or is_closed(least, choice.bound, self._accuracy.gap):
                break
            self._searches += 1
            ascend = ascent_of(program, region, choice.columns, self._monitor)
            if ascend.cost < least:
                least = min(least, ascend.prove(accuracy))
            self._try(ascend.point)
            points.append(ascend.point)
            if is_closed(least, choice.objective, 2 * self._accuracy.gap):
                break
        return least, points

    def _solve(self, values: Floats) -> Solution:
        if (key := values.tobytes()) not in self._tried:
            fixed = as_fixed(self._commitments)
            self._tried[key] = solve_future(self._program, values, fixed, self._accuracy, self._monitor)
        return self._tried[key]

    def _try(self, values: Floats) -> None:
        solution = self._solve(values)
        if solution.status is Status.INFEASIBLE and not self.worst.fails:
            self.worst = WorstCase(math.inf, math.inf, values, None)
        elif solution.columns is not None and solution.bound > self.worst.lower_bound:
            self.worst = replace(self.worst, lower_bound=solution.bound, values=values, columns=solution.columns)

    def _prove(self, upper_bound: float) -> None:
        self.worst = replace(
            self.worst, upper_bound=max(self.worst.lower_bound, min(self.worst.upper_bound, upper_bound))
        )


def _most_disputed(region: Deviations, points: list[Floats]) -> int:
    """The deviation over which the futures that one choice had to serve lie furthest apart."""
    reached = np.array([region.base, *points])[:, region.value]
    fractions = np.clip((reached - region.base[region.value]) / np.where(region.step, region.step, 1), 0, 1)
    spread = np.ptp(fractions[1:], axis=0) + 0.01 * region.reach
    return int(np.argmax(spread * np.where(region.is_outage, 1e9, np.abs(region.step))))
