"""Bounds L <= min E c(ξ) x(ξ) <= U on a multistage program, from ever tighter relaxations (Zhao, chapters 4, 5).

L relaxes nonanticipativity, and U repairs that solution.
"""

import math
from contextlib import suppress

import numpy as np

from planner.methods.tree_bounds.grouping import Grouping, nonzeros, relaxed_by
from planner.methods.tree_bounds.repairing import Repairer, expected_cost
from planner.methods.trees.extensive_form import decided_at_root, with_fixed
from planner.methods.trees.task import Task
from planner.program.certificate import Relaxation, Repair, Scheme
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status, UnsupportedError, is_closed
from planner.solvers.highs import Solution

# No model has more than this share of the whole tree's nonzeros, or so many. Below the fewest, size is no concern.
_SHARE, _MOST_NONZEROS, _FEWEST_NONZEROS = 0.21, 2_000_000, 20_000


def _ladder(task: Task) -> list[Relaxation | Grouping]:
    most = min(_SHARE * nonzeros(task.program, task.tree), _MOST_NONZEROS)
    groupings = [Grouping(most / 8, True), Grouping(most, True), Grouping(most, False)]
    # The last leaves one plan for today that suits every scenario.
    return [*groupings, *[Relaxation(), Relaxation(scheme=Scheme.LATER)] * (task.size < _FEWEST_NONZEROS)]


def solve_by_bounds(task: Task, monitor: Monitor) -> Solution:
    if task.risk.weight:
        raise UnsupportedError("It bounds only the expected cost, with no weight on bad cases.")
    program, tree, accuracy, executor = with_fixed(task.program, task.fixed), task.tree, task.accuracy, task.executor
    objective, bound, best, is_first_stage = math.inf, -math.inf, None, decided_at_root(program, tree)
    paths = None
    with suppress(StoppedError):
        for how in _ladder(task):
            relaxed = relaxed_by(how, program, tree, accuracy, monitor, executor)
            if (bound := max(bound, relaxed.bound)) == math.inf:
                return Solution(Status.INFEASIBLE, bound=bound)
            monitor.report(Bounds(objective, bound))
            if relaxed.columns is not None and not is_closed(objective, bound, accuracy.gap):
                repairer = Repairer(how, accuracy, monitor.with_listener(None))
                columns = repairer.repair(Repair.SUBTREES, program, tree, relaxed.columns, executor)
                if columns is not None and (cost := expected_cost(program, tree, columns)) < objective:
                    objective, best, paths = cost, np.where(is_first_stage, columns[0], np.nan), columns
                    monitor.report(Bounds(objective, bound, best))
            if is_closed(objective, bound, accuracy.gap):
                return Solution(Status.OPTIMAL, objective, min(bound, objective), best, paths=paths)
    return Solution(Status.NO_SOLUTION if best is None else Status.FEASIBLE, objective, bound, best, paths=paths)
