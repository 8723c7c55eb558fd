"""Ranges on costs and prices.

Where only costs move, the adversary and the later decisions can change places (Zeng and Wang, section 2.3.3), and
the adversary's LP joins the recourse as its dual. Where quantities move too, the worst case need not be a vertex, so
the overall budget is divided between the two kinds in ever finer steps, which gives bounds.
"""

import heapq
import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.robust.deviations import Deviations
from planner.methods.robust.local_search import Ascent
from planner.methods.robust.recourse import Recourse, recourse_of, symbol_steps
from planner.program.linear import Assembly
from planner.program.monitor import Monitor
from planner.program.staged import StagedProgram
from planner.program.status import is_closed
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats

_MOST_DIVISIONS = 30


def deviates_in_cost(program: StagedProgram, deviations: Deviations) -> Flags:
    is_cost: Flags = abs(program.cost.slopes @ symbol_steps(program, deviations)).sum(axis=0) > 0
    return is_cost


def ascent_of(program: StagedProgram, deviations: Deviations, fixed: Floats, monitor: Monitor) -> "Ascent | CostAscent":
    if deviates_in_cost(program, deviations).any():
        return CostAscent(program, deviations, fixed, monitor)
    return Ascent(recourse_of(program, deviations, fixed), monitor)


def solve_with_switched_order(
    program: StagedProgram, deviations: Deviations, weight: float, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """One model for a set in which only costs move, with continuous later decisions. It returns the commitments."""
    assembly, symbols, later = Assembly(), program.symbols(deviations.base), ~program.committed
    cost, effects = program.cost.at(symbols), (program.cost.slopes @ symbol_steps(program, deviations)).T.tocsr()
    (lower, upper), matrix = program.row_bounds_at(symbols), program.matrix_at(symbols)
    at_worst = assembly.columns(program.width, program.lower, program.upper, program.integer)
    at_base = at_worst.copy()
    if weight < 1:
        at_base[later] = assembly.columns(later.sum(), program.lower[later], program.upper[later])
        assembly.rows((matrix, at_base), lower=lower, upper=upper)
    assembly.rows((matrix, at_worst), lower=lower, upper=upper)
    duals, surplus = assembly.columns(len(deviations.limits)), assembly.columns(len(deviations))
    assembly.rows(
        (deviations.weights.T, duals),
        (1.0, surplus),
        (-effects[:, :-1], at_worst),
        lower=effects[:, [-1]].toarray().ravel(),
    )
    for columns, amounts in ((at_worst, cost[:-1]), (duals, deviations.limits), (surplus, np.ones(len(deviations)))):
        assembly.charge(columns, weight * amounts)
    assembly.charge(at_base, (1 - weight) * cost[:-1])
    assembly.offset = float(cost[-1])
    found = highs.solve(assembly.finish(), accuracy, monitor.with_listener(None))
    return found if found.columns is None else replace(found, columns=np.where(later, np.nan, found.columns[at_worst]))


class CostAscent:
    """Like `Ascent`, except that its ceiling may stay above its cost."""

    def __init__(self, program: StagedProgram, deviations: Deviations, fixed: Floats, monitor: Monitor) -> None:
        is_cost = deviates_in_cost(program, deviations)
        self._costs, self._quantities, self._monitor = deviations.only(is_cost), deviations.only(~is_cost), monitor
        self._recourse = recourse_of(program, self._quantities, fixed)
        effects = (program.cost.slopes @ symbol_steps(program, self._costs)).T.tocsr()
        self._surcharges = effects[:, :-1] @ self._recourse.spread
        self._flat_surcharges = effects @ np.append(self._recourse.origin, 1.0)
        is_shared = self._costs.weights.any(axis=1) & self._quantities.weights.any(axis=1)
        shared = np.flatnonzero(is_shared & (deviations.weights.sum(axis=1) > deviations.limits))
        # Any other budget that the two kinds share is given to each in full.
        self._divided = np.eye(len(deviations.limits))[shared[0]] if len(shared) else np.zeros(len(deviations.limits))
        self._most = float(min(self._divided @ deviations.limits, self._divided @ self._costs.weights.sum(axis=1)))
        self.cost, self.point = -math.inf, deviations.base
        for share in (0, 1, 0.5) if self._most else (0,):
            self._try(self._ascend(share * self._most, share * self._most))

    def prove(self, accuracy: Accuracy) -> float:
        def upper_bound(low: float, high: float) -> float:
            ascend = self._ascend(low, high)
            proven = ascend.prove(accuracy)
            self._try(ascend)
            return proven

        parts = [(-upper_bound(0, self._most), 0.0, self._most)]
        for _ in range(min(_MOST_DIVISIONS, accuracy.most_nodes) * bool(self._most)):
            if self.cost == math.inf or is_closed(-parts[0][0], self.cost, accuracy.gap) or self._monitor.should_stop():
                break
            negated, low, high = heapq.heappop(parts)
            for ends in ((low, (low + high) / 2), ((low + high) / 2, high)):
                heapq.heappush(parts, (max(negated, -upper_bound(*ends)), *ends))
        return max(-parts[0][0], self.cost)

    def _ascend(self, low: float, high: float) -> Ascent:
        """Over the futures in which costs take between these two amounts of the divided budget, and some more."""
        quantities = replace(self._quantities, limits=np.maximum(self._quantities.limits - low * self._divided, 0))
        recourse = self._switched(np.where(self._divided > 0, high, self._costs.limits))
        return Ascent(replace(recourse, deviations=quantities).with_deviations(quantities.reach > 0), self._monitor)

    def _switched(self, limits: Floats) -> Recourse:
        recourse, count = self._recourse, len(self._costs)
        blocks = [
            [recourse.matrix, None],
            [-self._surcharges, sparse.hstack([self._costs.weights.T, sparse.eye_array(count)])],
        ]
        return replace(
            recourse,
            cost=np.concatenate([recourse.cost, limits, np.ones(count)]),
            matrix=sparse.block_array(blocks, format="csr"),
            base=np.append(recourse.base, self._flat_surcharges),
            effects=sparse.vstack(
                [recourse.effects, sparse.csr_array((count, len(recourse.deviations)))], format="csr"
            ),
            is_equation=np.pad(recourse.is_equation, (0, count)),
            switch=np.pad(recourse.switch, (0, count), constant_values=-1),
        )

    def _try(self, ascend: Ascent) -> None:
        """Its quantities, with the worst costs that the budgets still allow. Those are the prices of the added rows."""
        fractions = ascend.fractions_among(self._quantities)
        left = np.maximum(self._costs.limits - self._quantities.weights @ fractions, 0)
        cost, duals = self._switched(left).duals_at(fractions, self._monitor)
        if cost > self.cost:
            surcharged = self._costs.steps @ duals[-len(self._costs) :].clip(0, 1)
            self.cost, self.point = cost, self._quantities.point(fractions) + surcharged
