"""Bounds L <= min E c(ξ) x(ξ) <= U on a multistage program, from ever tighter relaxations (Zhao, chapters 4, 5).

L relaxes nonanticipativity, and U repairs that solution.
"""

import math
from contextlib import suppress

import numpy as np

from planner.methods.tree_bounds.relaxing import relax
from planner.methods.tree_bounds.repairing import Repairer, expected_cost
from planner.methods.trees.extensive_form import decided_at_root, with_fixed
from planner.methods.trees.task import Task
from planner.program.certificate import Relaxation, Repair, Scheme
from planner.program.monitor import Bounds, Monitor, StoppedError
from planner.program.status import Status, UnsupportedError, is_closed
from planner.solvers.highs import Solution

# The first two fall into many small problems. The last leaves one plan for today that suits every scenario.
_LADDER = (
    Relaxation(scheme=Scheme.FORWARD, share=1.0),
    Relaxation(scheme=Scheme.FORWARD, share=0.1),
    Relaxation(),
    Relaxation(scheme=Scheme.LATER),
)


def solve_by_bounds(task: Task, monitor: Monitor) -> Solution:
    if task.risk.weight:
        raise UnsupportedError("It bounds only the expected cost, with no weight on bad cases.")
    program, tree, accuracy, executor = with_fixed(task.program, task.fixed), task.tree, task.accuracy, task.executor
    objective, bound, best, is_first_stage = math.inf, -math.inf, None, decided_at_root(program, tree)
    with suppress(StoppedError):
        for how in _LADDER:
            relaxed = relax(program, tree, how, accuracy, monitor, executor)
            if (bound := max(bound, relaxed.bound)) == math.inf:
                return Solution(Status.INFEASIBLE, bound=bound)
            monitor.report(Bounds(objective, bound))
            if relaxed.columns is not None and not is_closed(objective, bound, accuracy.gap):
                repairer = Repairer(how, accuracy, monitor.with_listener(None))
                columns = repairer.repair(Repair.SUBTREES, program, tree, relaxed.columns, executor)
                if columns is not None and (cost := expected_cost(program, tree, columns)) < objective:
                    objective, best = cost, np.where(is_first_stage, columns[0], np.nan)
                    monitor.report(Bounds(objective, bound, best))
            if is_closed(objective, bound, accuracy.gap):
                return Solution(Status.OPTIMAL, objective, min(bound, objective), best)
    return Solution(Status.NO_SOLUTION if best is None else Status.FEASIBLE, objective, bound, best)
