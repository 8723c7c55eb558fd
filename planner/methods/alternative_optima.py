"""Among the plans that are equally good for one future, the one that does best over all the scenarios."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from planner.methods.table import solve_automatically
from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.methods.trees.task import Task
from planner.program.monitor import Monitor
from planner.program.staged import Affine
from planner.solvers import highs
from planner.solvers.highs import Solution
from planner.study.arrays import Flags, Floats
from planner.uncertainty.tree import single_future

_TIE = 1e-9
# Both searches are cut short, since they only refine a plan that is already optimal. Counts keep results repeatable.
_NODES_TO_FIND, _NODES_TO_CHOOSE = 10, 200


def best_alternative_optimum(
    task: Task, values: Floats, plan: Floats, objective: float, monitor: Monitor
) -> Solution | None:
    """`plan` has today's columns, and costs the objective in the future with these values. None if it has no rival."""
    program, is_first_stage = task.program, ~np.isnan(plan)
    form = build_extensive_form(program, single_future("", values, program.periods), EXPECTATION, {})
    linear, first_stage = form.linear, form.positions[0, is_first_stage]
    most = objective - linear.offset + _TIE * abs(objective)
    tied = linear.with_rows(sparse.csr_array(linear.cost[None, :]), -np.inf, most)

    def has_rival(direction: Floats) -> bool:
        cost, start = np.zeros(len(linear.cost)), np.full(len(linear.cost), np.nan)
        cost[first_stage], start[first_stage] = direction, plan[is_first_stage]
        brief = replace(task.accuracy, gap=0.0, is_lean=True, most_nodes=_NODES_TO_FIND)
        found = highs.solve(replace(tied, cost=cost, offset=0.0), brief, monitor, start)
        if found.columns is None:
            return found.objective == -np.inf
        return not np.allclose(found.columns[first_stage], plan[is_first_stage], rtol=1e-4, atol=1e-4)

    at_lower, at_upper = (
        plan[is_first_stage] <= linear.lower[first_stage],
        plan[is_first_stage] >= linear.upper[first_stage],
    )
    away, inside = (
        1.0 * at_upper - at_lower,
        np.random.default_rng(0).uniform(1, 2, len(first_stage)) * ~(at_lower | at_upper),
    )
    if not any(has_rival(away * 4 + sign * inside) for sign in ((1, -1) if inside.any() else (1,))):
        return None
    # The rest of that one future joins the first stage, to vouch that today's decisions are among its best.
    is_other: Flags = ~np.isin(np.arange(len(linear.cost)), first_stage)
    columns = program.width + np.cumsum(is_other) - 1
    columns[first_stage] = np.flatnonzero(is_first_stage)
    entries = tied.matrix.tocoo()
    certain = Affine(entries.data, sparse.csr_array((entries.nnz, program.shift.shape[1])))
    wider = program.with_commitments(linear.lower[is_other], linear.upper[is_other], linear.integer[is_other])
    wider = wider.with_entries(entries.row, columns[entries.col], certain, tied.row_lower, tied.row_upper)
    brief = replace(task.accuracy, most_nodes=_NODES_TO_CHOOSE)
    start = np.pad(plan, (0, wider.width - len(plan)), constant_values=np.nan)
    return solve_automatically(replace(task, program=wider, accuracy=brief, start=start), monitor)
