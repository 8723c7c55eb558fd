"""min c x subject to A x >= b, x integer, for an extensive form whose LP relaxation is nearly integral.

Like columns are merged. The relaxation is cut, rounded and repaired, and searched only if that proves too little.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner.methods.trees.extensive_form import ExtensiveForm, build_extensive_form, decided_at_root
from planner.methods.trees.repairing import repaired, rounded
from planner.methods.trees.task import Task
from planner.methods.trees.valid_inequalities import with_covers
from planner.methods.trees.whole_tree import as_hint, in_paths, solve_form, telling_root
from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.rounding import cutting_off, knapsack_rows, with_rounding_cuts
from planner.program.staged import StagedProgram
from planner.program.status import Status, is_closed
from planner.program.symmetry import Sums, counted, merged
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats, Ints

# A relaxation is worth a search of its own where it leaves at most this share of the integers.
_LEFT_BY_MERGING, _LEFT_BY_COUNTING = 0.9, 0.6
# Sharing the best sums out among their columns may run on past a Stop by this many seconds.
_GRACE = 2.0
_NODES_TO_SHARE_OUT = 200


def solve_tightened_tree(task: Task, monitor: Monitor) -> Solution:
    program = with_covers(task.program, decided_at_root(task.program, task.tree))
    form = build_extensive_form(program, task.tree, task.risk, task.fixed)
    return solve_tightened_form(form, program, task.accuracy, monitor, task.start)


def solve_tightened_form(
    form: ExtensiveForm, program: StagedProgram, accuracy: Accuracy, monitor: Monitor, start: Floats | None
) -> Solution:
    if not _whole(form.linear):
        return solve_form(form, accuracy, monitor, start)
    linear, periods = with_rounding_cuts(form.linear), np.zeros(len(form.linear.cost), dtype=int)
    periods[form.positions] = program.period
    best, watch, hint = Solution(Status.NO_SOLUTION), telling_root(form, monitor), as_hint(form, start)
    if (sums := merged(linear)) and _whole(sums.linear) <= _LEFT_BY_MERGING * _whole(linear):
        own = np.zeros(len(sums.linear.cost), dtype=int)
        own[sums.classes] = periods
        search = partial(_search, sums.linear, own, hint=None if hint is None else sums.of(hint))
        best = _by_sums(linear, sums, search, best, accuracy, watch)
    if best.status is Status.NO_SOLUTION:
        best = better_of(best, _search(linear, periods, accuracy, improving_on(best, watch), hint), accuracy.gap)
    elif best.status is Status.FEASIBLE:
        best = better_of(best, highs.solve(linear, accuracy, improving_on(best, watch), best.columns), accuracy.gap)
    return in_paths(form, replace(best, duals=None))


def _search(
    linear: LinearProgram, periods: Ints, accuracy: Accuracy, monitor: Monitor, hint: Floats | None
) -> Solution:
    quiet, knapsacks = monitor.with_listener(None), knapsack_rows(linear)
    linear, relaxed = highs.solve_with_cuts(linear, cutting_off, accuracy, quiet)
    if relaxed.columns is None or relaxed.duals is None:
        return highs.solve(linear, accuracy, monitor, hint)
    monitor.report(Bounds(bound=relaxed.objective))
    best = replace(rounded(linear, relaxed.columns, accuracy, quiet), bound=relaxed.objective)
    if best.columns is not None:
        monitor.report(Bounds(best.objective, best.bound, best.columns))
        best = repaired(linear, periods, best, accuracy, monitor)
    sums = counted(linear, knapsacks)
    if _is_open(best, accuracy, monitor) and sums and _whole(sums.linear) <= _LEFT_BY_COUNTING * _whole(linear):
        start = hint if best.columns is None else best.columns

        def search(accuracy: Accuracy, monitor: Monitor) -> Solution:
            lean = replace(accuracy, is_lean=True)
            return highs.solve(sums.linear, lean, monitor, None if start is None else sums.of(start))

        best = _by_sums(linear, sums, search, best, accuracy, monitor)
    if best.columns is not None:
        linear, hint = _within_reach(linear, relaxed, best.objective), best.columns
    if _is_open(best, accuracy, monitor):
        best = better_of(best, highs.solve(linear, accuracy, improving_on(best, monitor), hint), accuracy.gap)
    return better_of(best, best, accuracy.gap)


def _by_sums(
    linear: LinearProgram,
    sums: Sums,
    search: Callable[[Accuracy, Monitor], Solution],
    best: Solution,
    accuracy: Accuracy,
    monitor: Monitor,
) -> Solution:
    """The sums are a relaxation, so their bound holds. Their solutions count only once they are shared out."""
    waiting, fine = Bounds(), replace(accuracy, gap=accuracy.gap / 20, is_lean=True, most_nodes=_NODES_TO_SHARE_OUT)

    def share_out(patience: Monitor) -> None:
        nonlocal best, waiting
        columns, waiting = waiting.columns, replace(waiting, columns=None)
        if columns is not None and waiting.objective < best.objective:
            split = highs.solve(sums.splitting(linear, columns), fine, patience)
            if split.columns is not None and split.objective < best.objective:
                best = replace(best, status=Status.FEASIBLE, objective=split.objective, columns=split.columns)
                monitor.report(Bounds(best.objective, min(best.bound, best.objective), best.columns))

    def follow(bounds: Bounds) -> None:
        nonlocal best, waiting
        best, waiting = replace(best, bound=max(best.bound, bounds.bound)), waiting if bounds.columns is None else bounds
        # Sharing out takes time, so it waits for a solution that would halve the gap, or close it.
        if waiting.objective < (best.objective + best.bound) / 2 or is_closed(waiting.objective, best.bound, accuracy.gap):
            share_out(monitor.with_listener(None))
        monitor.report(Bounds(best.objective, min(best.bound, best.objective)))

    def is_over() -> bool:
        return monitor.is_cancelled() or is_closed(best.objective, best.bound, accuracy.gap)

    found = search(replace(accuracy, gap=accuracy.gap * 0.7), replace(monitor, is_cancelled=is_over, listener=follow))
    if found.status is Status.UNBOUNDED:
        return best
    best = replace(best, bound=max(best.bound, found.bound))
    if not is_closed(best.objective, best.bound, accuracy.gap) and found.columns is not None:
        waiting = Bounds(found.objective, found.bound, found.columns)
        share_out(Monitor().lasting(_GRACE) if monitor.should_stop() else monitor.with_listener(None))
    return found if found.status is Status.INFEASIBLE and best.columns is None else better_of(best, best, accuracy.gap)


def _is_open(best: Solution, accuracy: Accuracy, monitor: Monitor) -> bool:
    is_settled = best.status is Status.INFEASIBLE or is_closed(best.objective, best.bound, accuracy.gap)
    return not (is_settled or monitor.should_stop())


def _whole(linear: LinearProgram) -> int:
    return int((linear.integer & (linear.lower < linear.upper)).sum())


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
