"""Sets whose dependence on the plan is not linear: an amount that weighs a deviation, or limits on an ellipsoid.

Zeng and Wang leave these masters to a solver of bilinear and conic programs. Here the search branches on them.
What the sets of all plans in a box have in common is a simpler set, whose optimum bounds the box from below.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import replace
from itertools import count

import numpy as np

from planner.methods.robust.ccg import RobustSolution
from planner.methods.robust.copies import Copier
from planner.methods.robust.dependence import dependent_set
from planner.methods.robust.dependent_master import Variant
from planner.methods.robust.solving import RobustTask, can_be_fixed, solve_ccg, solve_dependent
from planner.methods.trees.extensive_form import as_fixed
from planner.program.monitor import Bounds, Monitor
from planner.program.status import Status, UnsupportedError, is_closed
from planner.solvers.highs import Solution
from planner.study.arrays import Flags, Floats, Ints
from planner.uncertainty.sets import Limit

# The bound closes only in proportion to a box's width, so several amounts can leave a gap.
_MOST_BOXES = 150


def needs_boxes(task: RobustTask) -> bool:
    return bool(len(dependent_set(program := task.bounded, task.uncertainty).nonlinear_columns(program)))


def solve_by_boxes(task: RobustTask, monitor: Monitor) -> RobustSolution:
    program, quiet, gap = task.bounded, monitor.with_listener(None), task.accuracy.gap
    columns = (uncertainty := dependent_set(program, task.uncertainty)).nonlinear_columns(program)
    lowest, highest = program.lower[columns], Copier(program, uncertainty.deviations).upper[columns]
    if np.isinf(highest - lowest).any():
        raise UnsupportedError("It needs an upper bound on every decision in Limits.")
    task, order = replace(task, accuracy=replace(task.accuracy, gap=gap / 3)), count()
    boxes, best = [(-math.inf, next(order), lowest, highest)], RobustSolution(Solution(Status.NO_SOLUTION))
    closed, last = math.inf, best
    for _ in range(_MOST_BOXES):
        if not boxes or is_closed(best.root.objective, boxes[0][0], gap) or monitor.should_stop():
            break
        bound, _, low, high = heapq.heappop(boxes)
        inner = _within(task, columns, low, high)
        last = solve_ccg(inner, quiet) if can_be_fixed(inner) else solve_dependent(Variant.PARAMETRIC, inner, quiet)
        if last.root.status is Status.UNBOUNDED:
            raise UnsupportedError("It needs a limit on what a plan can gain.")
        bound, plan = max(bound, last.root.bound), last.root.columns
        if plan is not None and bound < best.root.objective:
            found = solve_ccg(replace(task, fixed=as_fixed(plan)), quiet)
            best = min(best, found, key=lambda each: each.root.objective)
        if plan is None or (low == high).all():
            closed = min(closed, bound)
        else:
            for half in _halves(low, high, (high - low) / (highest - lowest), program.integer[columns]):
                heapq.heappush(boxes, (bound, next(order), *half))
        least = min(closed, best.root.objective, *(each[0] for each in boxes[:1]))
        monitor.report(Bounds(best.root.objective, least, best.root.columns))
    least = min(closed, best.root.objective, *(each[0] for each in boxes[:1]))
    if best.root.columns is None:
        return last if least == math.inf else RobustSolution(Solution(Status.NO_SOLUTION, bound=least))
    status = Status.OPTIMAL if is_closed(best.root.objective, least, gap) else Status.FEASIBLE
    return replace(best, root=replace(best.root, status=status, bound=least))


def _halves(low: Floats, high: Floats, shares: Floats, is_whole: Flags) -> list[tuple[Floats, Floats]]:
    at, below, above = int(shares.argmax()), high.copy(), low.copy()
    middle = (low[at] + high[at]) / 2
    below[at], above[at] = (math.floor(middle), math.floor(middle) + 1) if is_whole[at] else (middle, middle)
    return [(low, below), (above, high)]


def _within(task: RobustTask, columns: Ints, low: Floats, high: Floats) -> RobustTask:
    """With each weight at its most in the box, and each allowance at its least."""
    program, bounds = task.program, np.full((2, task.program.width), np.nan)
    bounds[:, columns] = low, high
    ends = {program.layout.named[at][0]: bounds[:, at] for at in columns.tolist()}

    def tightest(limit: Limit) -> Limit:
        weights, allowance = defaultdict[tuple[int, str], float](float), defaultdict[str, float](float)
        for (index, name), weight in limit.weights.items():
            weights[index, "" if name in ends else name] += (
                float((weight * ends[name]).max()) if name in ends else weight
            )
        for name, amount in limit.allowance.items():
            allowance["" if name in ends else name] += float((amount * ends[name]).min()) if name in ends else amount
        return Limit(limit.name, dict(weights), dict(allowance))

    uncertainty = replace(task.uncertainty, limits=tuple(map(tightest, task.uncertainty.limits)))
    return replace(task, program=program.within(*bounds), uncertainty=uncertainty)
