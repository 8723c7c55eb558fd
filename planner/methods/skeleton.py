"""A quick plan from the skeleton of the mean-value problem (Maggioni, Crainic, Perboli and Rei, section 6)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.methods.extensive import decided_at_root
from planner.methods.reduced_costs import classes_of, reduced_costs
from planner.methods.restriction import at_lower_bound
from planner.methods.tightened_tree import better_of, improving_on
from planner.methods.whole_tree import solve_future
from planner.program.highs import Accuracy, Solution
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.study.arrays import Floats
from planner.uncertainty.tree import ScenarioTree

_CLASSES = 3
# Takes the program, a monitor and a plan to start from.
Solver = Callable[[StagedProgram, Monitor, Floats | None], Solution]


def solve_from_skeleton(
    program: StagedProgram, tree: ScenarioTree, solve: Solver, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """That plan is passed on at once. It proves nothing, so the whole problem is then searched from it."""
    try:
        quick = _quick_plan(program, tree, solve, accuracy, monitor)
    except StoppedError:
        return Solution(Status.NO_SOLUTION)
    return better_of(quick, solve(program, improving_on(quick, monitor), quick.columns), accuracy.gap)


def _quick_plan(
    program: StagedProgram, tree: ScenarioTree, solve: Solver, accuracy: Accuracy, monitor: Monitor
) -> Solution:
    """The top third of the reduced costs is ruled out, or if that is infeasible, the top third of that."""
    average = solve_future(program.relaxed(), tree.mean, {}, accuracy, monitor).columns
    if average is None:
        return Solution(Status.NO_SOLUTION)
    is_named = np.isin(np.arange(program.width), list(program.layout.named))
    is_unused = at_lower_bound(program, average) & (program.lower < program.upper)
    columns = np.flatnonzero(decided_at_root(program, tree) & is_named & is_unused)
    costs = reduced_costs(program, tree.mean, columns, monitor)
    # The restricted problem's bound does not hold for the whole one.
    restricted_monitor = monitor.telling(lambda bounds: monitor.report(replace(bounds, bound=-math.inf)))
    while len(columns) and np.ptp(classes := classes_of(costs, _CLASSES)):
        columns, costs = columns[classes == _CLASSES], costs[classes == _CLASSES]
        upper = program.upper.copy()
        upper[columns] = program.lower[columns]
        found = solve(replace(program, upper=upper), restricted_monitor, None)
        if found.status.has_solution:
            return replace(found, status=Status.FEASIBLE, bound=-math.inf)
        if found.status is not Status.INFEASIBLE:
            break
    return Solution(Status.NO_SOLUTION)
