"""Searching a MIP by way of a relaxation in which only sums of its integers are whole, and joining two searches."""

import math
from collections.abc import Callable
from dataclasses import replace

from planner.program.linear import LinearProgram
from planner.program.monitor import Bounds, Monitor
from planner.program.status import Status, is_closed
from planner.program.symmetry import Sums, counted
from planner.solvers import highs
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Floats, Ints

# Counts are worth a search of their own where they leave at most this share of the integers.
_LEFT_BY_COUNTING = 0.75
# Sharing the best sums out among their columns may run on past a Stop by this many seconds.
_GRACE = 2.0
_NODES_TO_SHARE_OUT = 200


def searched_by_counts(
    linear: LinearProgram, knapsacks: Ints, best: Solution, accuracy: Accuracy, monitor: Monitor, hint: Floats | None
) -> Solution:
    """From what is known so far: first the counts of like integers, and then, if a gap is left, the program itself."""
    sums = counted(linear, knapsacks) if _is_open(best, accuracy, monitor) else None
    if sums and free_integers(sums.linear) <= _LEFT_BY_COUNTING * free_integers(linear):
        start = hint if best.columns is None else best.columns

        def search(accuracy: Accuracy, monitor: Monitor) -> Solution:
            lean = replace(accuracy, is_lean=True, tries_branches=False)
            return highs.solve(sums.linear, lean, monitor, None if start is None else sums.of(start))

        best = by_sums(linear, sums, search, best, accuracy, monitor)
    if _is_open(best, accuracy, monitor):
        found = highs.solve(
            linear, accuracy, improving_on(best, monitor), hint if best.columns is None else best.columns
        )
        best = better_of(best, found, accuracy.gap)
    return better_of(best, best, accuracy.gap)


def by_sums(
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
        best, waiting = (
            replace(best, bound=max(best.bound, bounds.bound)),
            waiting if bounds.columns is None else bounds,
        )
        # Sharing out takes time, so it waits for a solution that would halve the gap, or close it.
        if waiting.objective < (best.objective + best.bound) / 2 or is_closed(
            waiting.objective, best.bound, accuracy.gap
        ):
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


def free_integers(linear: LinearProgram) -> int:
    return int((linear.integer & (linear.lower < linear.upper)).sum())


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
