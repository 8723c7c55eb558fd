"""Approximation by a smaller set that depends on the plan (Zeng and Wang, sections 4.1.3 and 4.1.4).

Parametric C&CG solves the smaller set, which gives a lower bound. Its plans are judged on the whole set.
"""

import math
from dataclasses import replace

import numpy as np

from planner.methods.robust.ccg import RobustSolution
from planner.methods.robust.dependent_master import Variant
from planner.methods.robust.solving import RobustTask, solve_ccg, solve_dependent
from planner.methods.trees.extensive_form import as_fixed
from planner.program.monitor import Bounds, Monitor
from planner.program.staged import StagedProgram
from planner.program.status import Status, UnsupportedError, is_closed
from planner.solvers.highs import Solution
from planner.study.arrays import Floats

# The paper's choice.
_LARGEST = 3


def solve_narrowed(task: RobustTask, monitor: Monitor, *, is_ranked: bool) -> RobustSolution:
    """Only open sites fail, and the largest few. If ranked, only the largest open sites, one more than can fail."""
    outages = task.uncertainty.outages
    if not (outages.most and outages.needs and all(outages.needs)):
        raise UnsupportedError("It needs outages of sites, each of which is opened by one decision.")
    order = np.argsort(-np.array(outages.sizes or [0] * len(outages.needs)), kind="stable").tolist()
    needs = tuple("" if at in order[:_LARGEST] else need for at, need in enumerate(outages.needs))
    program, needs = _with_ranking(task, order) if is_ranked else (task.program, needs)
    smaller = replace(task.uncertainty, outages=replace(outages, needs=needs, is_local=True))
    best, seen = RobustSolution(Solution(Status.NO_SOLUTION)), set[bytes]()

    def judge(columns: Floats) -> None:
        nonlocal best
        if (key := (plan := columns[: task.program.width]).tobytes()) not in seen:
            seen.add(key)
            found = solve_ccg(replace(task, fixed=as_fixed(plan)), monitor.with_listener(None))
            if found.root.objective < best.root.objective:
                best = found
                monitor.report(Bounds(best.root.objective, columns=plan))

    def follow(bounds: Bounds) -> None:
        if bounds.columns is not None:
            judge(bounds.columns)
        monitor.report(Bounds(best.root.objective, min(bounds.bound, best.root.objective)))

    inner = solve_dependent(
        Variant.PARAMETRIC, replace(task, program=program, uncertainty=smaller), monitor.with_listener(follow)
    )
    if inner.root.status is Status.INFEASIBLE:
        return inner
    objective, bound = best.root.objective, min(inner.root.bound, best.root.objective)
    status = Status.OPTIMAL if is_closed(objective, bound, task.accuracy.gap) else Status.FEASIBLE
    return replace(
        best, root=replace(best.root, status=status if objective < math.inf else Status.NO_SOLUTION, bound=bound)
    )


def _with_ranking(task: RobustTask, order: list[int]) -> tuple[StagedProgram, tuple[str, ...]]:
    """A further yes or no for each site, which must be yes if it is open and too few larger ones have said so."""
    program, outages = task.program, task.uncertainty.outages
    column_of = {name: column for column, (name, _, _) in program.layout.named.items()}
    count, flags, wanted = len(order), program.width + np.arange(len(order)), outages.most + 1
    rows = [
        (
            np.array([column_of[outages.needs[site]], flags[site], *flags[order[:rank]]]),
            np.array([wanted, -wanted, *[-1.0] * rank]),
        )
        for rank, site in enumerate(order)
    ]
    rows += [
        (np.array([flags[site], column_of[need]]), np.array([1.0, -1.0])) for site, need in enumerate(outages.needs)
    ]
    names = tuple(f"Among the largest: {need}" for need in outages.needs)
    named = {**program.layout.named, **{int(at): (name, 0, True) for at, name in zip(flags, names, strict=True)}}
    wider = program.with_commitments(np.zeros(count), np.ones(count), np.ones(count, dtype=bool)).with_rows(rows)
    return replace(wider, layout=replace(program.layout, named=named)), names
