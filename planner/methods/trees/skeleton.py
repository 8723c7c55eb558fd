"""min c x + E Q(x, ξ) with x_j = 0 where the mean-value LP's reduced cost is high, as a quick incumbent.

Maggioni, Crainic, Perboli and Rei, section 6.
"""

import math
from dataclasses import replace

import numpy as np

from planner.methods.trees.extensive_form import decided_at_root
from planner.methods.trees.reduced_costs import classes_of, reduced_costs
from planner.methods.trees.restriction import at_lower_bound
from planner.methods.trees.sums import better_of, improving_on
from planner.methods.trees.task import Task, TreeSolver
from planner.methods.trees.whole_tree import solve_future
from planner.program.monitor import Monitor, StoppedError
from planner.program.status import Status
from planner.solvers.highs import Solution

_CLASSES = 3


def solve_from_skeleton(task: Task, monitor: Monitor, solve: TreeSolver) -> Solution:
    """That plan is passed on at once. It proves nothing, so the whole problem is then searched from it."""
    try:
        quick = _quick_plan(replace(task, start=None), solve, monitor)
    except StoppedError:
        return Solution(Status.NO_SOLUTION)
    return better_of(quick, solve(replace(task, start=quick.columns), improving_on(quick, monitor)), task.accuracy.gap)


def _quick_plan(task: Task, solve: TreeSolver, monitor: Monitor) -> Solution:
    """The top third of the reduced costs is ruled out, or if that is infeasible, the top third of that."""
    program, tree, accuracy = task.program, task.tree, task.accuracy
    average = solve_future(program.relaxed(), tree.mean, {}, accuracy, monitor).columns
    if average is None:
        return Solution(Status.NO_SOLUTION)
    is_named = np.isin(np.arange(program.width), list(program.layout.named))
    is_unused = at_lower_bound(program, average) & (program.lower < program.upper)
    columns = np.flatnonzero(decided_at_root(program, tree) & is_named & is_unused)
    costs = reduced_costs(program, tree.mean, columns, monitor)
    # The restricted problem's bound does not hold for the whole one.
    restricted_monitor = monitor.with_listener(lambda bounds: monitor.report(replace(bounds, bound=-math.inf)))
    while len(columns) and np.ptp(classes := classes_of(costs, _CLASSES)):
        columns, costs = columns[classes == _CLASSES], costs[classes == _CLASSES]
        upper = program.upper.copy()
        upper[columns] = program.lower[columns]
        found = solve(replace(task, program=replace(program, upper=upper)), restricted_monitor)
        if found.status.has_solution:
            return replace(found, status=Status.FEASIBLE, bound=-math.inf)
        if found.status is not Status.INFEASIBLE:
            break
    return Solution(Status.NO_SOLUTION)
