"""min c x subject to A x >= b, x integer, for an extensive form whose LP relaxation is nearly integral.

Like columns are merged. The relaxation is cut, rounded and repaired, and searched only if that proves too little.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from planner.methods.trees.extensive_form import ExtensiveForm, build_extensive_form, decided_at_root
from planner.methods.trees.repairing import repaired, rounded
from planner.methods.trees.sums import better_of, by_sums, free_integers, improving_on, searched_by_counts
from planner.methods.trees.task import Task
from planner.methods.trees.valid_inequalities import with_covers, without_absent_clients
from planner.methods.trees.whole_tree import as_hint, in_paths, solve_form, telling_root
from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.rounding import cutting_off, knapsack_rows, with_rounding_cuts
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed
from planner.program.symmetry import Sums, merged
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Flags, Floats, Ints

# Merging is worth a search of its own where it leaves at most this share of the integers.
_LEFT_BY_MERGING = 0.9
_NONZEROS_TO_LEAVE_OUT = 300_000
# Counts are searched without the solver's heuristics and strong branching, which a gap this wide cannot spare.
_WIDE_GAP = 0.5


class _Times(NamedTuple):
    """By column."""

    period: Ints
    adapts: Flags


def solve_tightened_tree(task: Task, monitor: Monitor) -> Solution:
    program = with_covers(task.program, decided_at_root(task.program, task.tree))
    form = build_extensive_form(program, task.tree, task.risk, task.fixed)
    form = replace(form, linear=without_absent_clients(form.linear))
    return solve_tightened_form(form, program, task.accuracy, monitor, task.start)


def has_twins(linear: LinearProgram) -> bool:
    return _worth_merging(linear) is not None


def _worth_merging(linear: LinearProgram) -> Sums | None:
    sums = merged(linear)
    return sums if sums and free_integers(sums.linear) <= _LEFT_BY_MERGING * free_integers(linear) else None


def solve_tightened_form(
    form: ExtensiveForm, program: StagedProgram, accuracy: Accuracy, monitor: Monitor, start: Floats | None
) -> Solution:
    if not free_integers(form.linear):
        return solve_form(form, accuracy, monitor, start)
    linear, width = with_rounding_cuts(form.linear), len(form.linear.cost)
    times = _Times(np.zeros(width, dtype=int), np.zeros(width, dtype=bool))
    times.period[form.positions], times.adapts[form.positions] = program.period, ~program.committed
    best, watch, hint = Solution(Status.NO_SOLUTION), telling_root(form, monitor), as_hint(form, start)
    if sums := _worth_merging(linear):
        members = np.unique(sums.classes, return_index=True)[1]
        own = _Times(times.period[members], times.adapts[members])
        search = partial(_search, sums.linear, own, hint=None if hint is None else sums.of(hint))
        best = by_sums(linear, sums, search, best, accuracy, watch)
    if best.status is Status.NO_SOLUTION:
        best = better_of(best, _search(linear, times, accuracy, improving_on(best, watch), hint), accuracy.gap)
    elif best.status is Status.FEASIBLE:
        best = better_of(best, highs.solve(linear, accuracy, improving_on(best, watch), best.columns), accuracy.gap)
    return in_paths(form, replace(best, duals=None))


def _search(
    linear: LinearProgram, times: _Times, accuracy: Accuracy, monitor: Monitor, hint: Floats | None
) -> Solution:
    quiet, knapsacks = monitor.with_listener(None), knapsack_rows(linear)
    linear, relaxed = _relaxation(linear, times, accuracy, quiet)
    if relaxed.columns is None or relaxed.duals is None:
        return highs.solve(linear, accuracy, monitor, hint)
    monitor.report(Bounds(bound=relaxed.objective))
    best = replace(rounded(linear, relaxed.columns, accuracy, quiet), bound=relaxed.objective)
    if best.columns is not None:
        monitor.report(Bounds(best.objective, best.bound, best.columns))
        best = repaired(linear, times.period, best, accuracy, monitor)
        linear = _within_reach(linear, relaxed, best.objective)
        if not is_closed(best.objective, best.bound, _WIDE_GAP):
            knapsacks = knapsacks[:0]
    return searched_by_counts(linear, knapsacks, best, accuracy, monitor, hint)


def _relaxation(
    linear: LinearProgram, times: _Times, accuracy: Accuracy, monitor: Monitor
) -> tuple[LinearProgram, Solution]:
    """The program with cuts, and a solution of its relaxation.

    Limits that link periods, such as ramps, seldom bind, but they make the simplex's factors dense. So in a large
    program each is left out until it is broken.
    """
    later = abs(linear.matrix) @ sparse.csr_array((times.adapts * 1.0, (np.arange(len(times.period)), times.period)))
    is_out = ((later > 0).sum(axis=1) > 1) & (linear.row_lower < linear.row_upper)
    is_out &= linear.matrix.nnz > _NONZEROS_TO_LEAVE_OUT

    def cut(program: LinearProgram, point: Floats) -> LinearProgram:
        activity = linear.matrix @ point
        is_broken = is_out & (np.maximum(linear.row_lower - activity, activity - linear.row_upper) > 1e-6)
        is_out[is_broken] = False
        return cutting_off(program, point).with_rows(*linear.rows_at(is_broken))

    matrix, lower, upper = linear.rows_at(~is_out)
    kept = replace(linear, matrix=matrix, row_lower=lower, row_upper=upper)
    was_out = is_out.copy()
    program, relaxed = highs.solve_with_cuts(kept, cut, accuracy, monitor)
    if relaxed.duals is None:
        return linear, relaxed
    # Some of these may be in already, which presolve finds.
    whole = program.with_rows(*linear.rows_at(was_out))
    return whole, replace(relaxed, duals=np.pad(relaxed.duals, (0, int(was_out.sum()))))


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
