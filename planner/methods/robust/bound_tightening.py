"""Tighter bounds on the few duals that many decisions share, such as those of capacities.

The dual search's relaxation is exact once these are known. So each is pushed as far as it can go among the points
of the relaxation that cost more than the target, which shrinks the relaxation, and so on.
"""

import math
from dataclasses import replace

import numpy as np

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.status import Status
from planner.solvers.resolver import Resolver
from planner.study.arrays import Floats, Ints

_MARGIN = 1e-7


def below(linear: LinearProgram, cutoff: float) -> LinearProgram:
    return linear.with_rows(linear.cost[None, :], -np.inf, cutoff)


def narrowed(relaxation: LinearProgram, linking: Ints, cutoff: float, monitor: Monitor) -> tuple[float, Floats, Floats]:
    """The relaxation's least value, and bounds on its columns that hold wherever its value is below the cutoff."""
    cut = below(relaxation, cutoff)
    resolver, lower, upper = Resolver(), cut.lower.copy(), cut.upper.copy()
    first = resolver.solve(cut, monitor)
    if first.columns is None:
        return cutoff if first.status is Status.INFEASIBLE else -math.inf, lower, upper
    least, most = first.columns.copy(), first.columns.copy()
    for side, ends, seen in ((-1.0, upper, most), (1.0, lower, least)):
        for column in linking.tolist():
            if abs(seen[column] - ends[column]) > _MARGIN:
                aim = side * np.eye(1, len(lower), column)[0]
                found = resolver.solve(replace(cut, cost=aim, lower=lower.copy(), upper=upper.copy()), monitor)
                if found.columns is None:
                    return first.objective, lower, upper
                ends[column] = np.clip(found.columns[column] - side * _MARGIN, lower[column], upper[column])
                np.minimum(least, found.columns, out=least)
                np.maximum(most, found.columns, out=most)
    return first.objective, lower, upper
