"""Good solutions of a MIP from small neighbourhoods: of its relaxation, and of a few periods at a time."""

from dataclasses import replace

import numpy as np

from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.status import Status, is_closed
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats, Ints

_NODES_TO_ROUND, _NODES_IN_A_WINDOW = 200, 50
# With more of the whole columns fractional than this, rounding is as hard as the problem itself.
_MOST_FRACTIONAL = 0.15
# From here on, the search itself improves a solution as fast.
_FAIR_GAP = 0.005
_WINDOWS, _FEWEST_PERIODS = 4, 12


def rounded(linear: LinearProgram, relaxed: Floats, accuracy: Accuracy, monitor: Monitor) -> Solution:
    """The best rounding of the relaxation (Berthold, 2014). It has no bound."""
    lower, upper = np.floor(relaxed + 1e-6), np.ceil(relaxed - 1e-6)
    if (lower < upper)[linear.integer].mean() > _MOST_FRACTIONAL:
        return Solution(Status.NO_SOLUTION)
    brief = replace(accuracy, gap=accuracy.gap / 20, most_nodes=_NODES_TO_ROUND, is_lean=True)
    found = highs.solve(_boxed(linear, lower, upper), brief, monitor)
    if found.columns is None:
        return Solution(Status.NO_SOLUTION)
    return Solution(Status.FEASIBLE, found.objective, columns=found.columns)


def repaired(linear: LinearProgram, periods: Ints, best: Solution, accuracy: Accuracy, monitor: Monitor) -> Solution:
    """Fix and optimise: the integers of each run of periods are freed in turn, until the solution is fair."""
    count = int(periods[linear.integer].max()) + 1
    width, brief = count // _WINDOWS, replace(accuracy, gap=accuracy.gap / 10, most_nodes=_NODES_IN_A_WINDOW)
    for sweep in range(count if count >= _FEWEST_PERIODS else 0):
        before = best.objective
        for first in range(-(sweep % 2) * (width // 2), count, width):
            assert best.columns is not None
            if is_closed(best.objective, best.bound, max(accuracy.gap, _FAIR_GAP)) or monitor.should_stop():
                return best
            is_free = (first <= periods) & (periods < first + width)
            ends = (np.where(is_free, each, best.columns) for each in (linear.lower, linear.upper))
            found = highs.solve(
                _boxed(linear, *ends),
                replace(brief, is_lean=True, tries_branches=False),
                monitor.with_listener(None),
                best.columns,
            )
            if found.objective < best.objective:
                best = replace(best, objective=found.objective, columns=found.columns)
                monitor.report(Bounds(best.objective, best.bound, best.columns))
        if is_closed(before, best.objective, _FAIR_GAP):
            break
    return best


def _boxed(linear: LinearProgram, lower: Floats, upper: Floats) -> LinearProgram:
    is_whole = linear.integer
    return replace(linear, lower=np.where(is_whole, lower, linear.lower), upper=np.where(is_whole, upper, linear.upper))
