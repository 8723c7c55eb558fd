"""How far each unused decision is from paying in the mean-value problem (Maggioni, Crainic, Perboli and Rei)."""

from dataclasses import replace

import numpy as np

from planner.methods.trees.extensive_form import build_extensive_form
from planner.methods.trees.risk import EXPECTATION
from planner.program.monitor import Monitor, StoppedError
from planner.program.staged import StagedProgram
from planner.program.status import Status
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats, Ints
from planner.uncertainty.tree import single_future

# Well above the solver's tolerance, and well below any amount that a planner would commit.
_NUDGE = 1e-4


def reduced_costs(program: StagedProgram, values: Floats, columns: Ints, monitor: Monitor) -> Floats:
    """In the LP relaxation: how far a column's cost must fall before it can leave its lower bound.

    These models are degenerate, so a solver's own figure can be anything from zero up to that. Nudging
    each column off its bound gives the one figure that does not depend on the basis.
    """
    form = build_extensive_form(program, single_future("", values, program.periods), EXPECTATION, {})
    linear, resolver, found = form.linear, Resolver(), []
    for position in form.positions[0, columns]:
        lower = linear.lower.copy()
        lower[position] += _NUDGE
        solution = resolver.solve(replace(linear, lower=lower), monitor)
        if solution.status is Status.NO_SOLUTION:
            raise StoppedError
        found.append(np.inf if solution.reduced_costs is None else max(0.0, solution.reduced_costs[position]))
    costs = np.array(found)
    # A column that cannot move at all is as unpromising as any, and at least as much as its own cost says.
    own = linear.cost[form.positions[0, columns]]
    return np.where(np.isinf(costs), np.maximum(own, costs[np.isfinite(costs)].max(initial=0.0)), costs)


def classes_of(costs: Floats, count: int) -> Ints:
    """Each cost's class, from 1 to `count`. The classes have equal widths, and an edge belongs to the higher."""
    width = float(np.ptp(costs)) / count if len(costs) else 0.0
    if width <= 1e-9 * np.abs(costs).max(initial=0.0):
        return np.full(len(costs), count)
    classes: Ints = np.minimum(np.floor((costs - costs.min()) / width + 1e-9).astype(int) + 1, count)
    return classes
