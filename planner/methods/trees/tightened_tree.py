"""min c x subject to A x >= b, x integer, for an extensive form whose LP relaxation is nearly integral.

It is rounded (Berthold, 2014), and searched only if that proves too little.
"""

import math
from dataclasses import replace

import numpy as np

from planner.methods.trees.extensive_form import build_extensive_form, decided_at_root
from planner.methods.trees.task import Task
from planner.methods.trees.valid_inequalities import with_covers
from planner.methods.trees.whole_tree import solve_form
from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.rounding import with_rounding_cuts
from planner.program.status import Status, is_closed
from planner.solvers import highs
from planner.solvers.highs import Solution

_NODES_TO_ROUND = 200
# With more of the whole columns fractional than this, rounding is as hard as the problem itself.
_MOST_FRACTIONAL = 0.05


def solve_tightened_tree(task: Task, monitor: Monitor) -> Solution:
    program, accuracy, start = (
        with_covers(task.program, decided_at_root(task.program, task.tree)),
        task.accuracy,
        task.start,
    )
    form = build_extensive_form(program, task.tree, task.risk, task.fixed)
    if not form.linear.integer.any():
        return solve_form(form, accuracy, monitor, start)
    linear, quiet = with_rounding_cuts(form.linear), monitor.with_listener(None)
    form = replace(form, linear=linear)
    relaxed = highs.solve(linear.relaxed(), accuracy, quiet)
    if relaxed.columns is None or relaxed.duals is None:
        return solve_form(form, accuracy, monitor, start)
    monitor.report(Bounds(bound=relaxed.objective))

    # The best rounding of the relaxation (Berthold, 2014).
    lower = np.where(linear.integer, np.floor(relaxed.columns + 1e-6), linear.lower)
    upper = np.where(linear.integer, np.ceil(relaxed.columns - 1e-6), linear.upper)
    rounded = Solution(Status.NO_SOLUTION)
    if (lower < upper)[linear.integer].mean() <= _MOST_FRACTIONAL:
        brief = replace(accuracy, gap=accuracy.gap / 20, most_nodes=_NODES_TO_ROUND)
        rounded = highs.solve(replace(linear, lower=lower, upper=upper), brief, quiet)
    best = Solution(Status.NO_SOLUTION, bound=relaxed.objective)
    if rounded.columns is not None:
        root, paths = form.root_values(rounded.columns), rounded.columns[form.positions]
        best = Solution(Status.FEASIBLE, rounded.objective, relaxed.objective, root, paths=paths)
        monitor.report(Bounds(best.objective, best.bound, best.columns))
        form = replace(form, linear=_within_reach(linear, relaxed, rounded.objective))
    if not is_closed(best.objective, best.bound, accuracy.gap):
        found = solve_form(form, accuracy, improving_on(best, monitor), start, rounded.columns)
        best = better_of(best, found, accuracy.gap)
    return better_of(best, best, accuracy.gap)


def _within_reach(linear: LinearProgram, relaxed: Solution, objective: float) -> LinearProgram:
    """A whole column cannot leave its bound by more than its reduced cost lets a better solution afford."""
    assert relaxed.duals is not None
    reduced = linear.cost - relaxed.duals @ linear.matrix
    is_priced = linear.integer & (np.abs(reduced) > 1e-6)
    reach = np.floor((objective - relaxed.objective) / np.where(is_priced, np.abs(reduced), 1) + 1e-3)
    return replace(
        linear,
        lower=np.where(
            is_priced & (reduced < 0) & np.isfinite(linear.upper),
            np.maximum(linear.lower, linear.upper - reach),
            linear.lower,
        ),
        upper=np.where(
            is_priced & (reduced > 0) & np.isfinite(linear.lower),
            np.minimum(linear.upper, linear.lower + reach),
            linear.upper,
        ),
    )


def improving_on(known: Solution, monitor: Monitor, elsewhere: float = math.inf) -> Monitor:
    """For a second search, whose first news must not take back what is known. `elsewhere` bounds what it leaves out."""

    def tell(bounds: Bounds) -> None:
        objective = min(bounds.objective, known.objective)
        columns = bounds.columns if bounds.objective < known.objective else None
        monitor.report(Bounds(objective, min(objective, max(min(bounds.bound, elsewhere), known.bound)), columns))

    return monitor.with_listener(tell if monitor.listener else None)


def better_of(known: Solution, found: Solution, gap: float) -> Solution:
    """Both bounds must hold for the whole problem."""
    if known.objective == found.objective == math.inf:
        return replace(found, bound=max(known.bound, found.bound))
    if found.status is Status.UNBOUNDED:
        return found
    best = found if found.objective < known.objective else known
    bound = min(best.objective, max(known.bound, found.bound))
    return replace(
        best, status=Status.OPTIMAL if is_closed(best.objective, bound, gap) else Status.FEASIBLE, bound=bound
    )
