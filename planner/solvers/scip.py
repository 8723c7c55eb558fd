"""The only place that speaks to SCIP, which is optional. It solves what is not linear."""

import math
from importlib.util import find_spec
from typing import Any

import numpy as np

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.status import SolverError, Status, UnsupportedError
from planner.solvers.highs import Accuracy, Solution
from planner.study.arrays import Ints


def require(what: str) -> None:
    if find_spec("pyscipopt") is None:
        raise UnsupportedError(f'{what} needs the solver SCIP. Install it with: pip install "hedgeplan[conic]"')


def solve(linear: LinearProgram, products: Ints, cones: list[Ints], accuracy: Accuracy, monitor: Monitor) -> Solution:
    """In each row of `products`, a column equals the next two multiplied. In a cone, it bounds the rest's norm."""
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams(
        {
            "limits/gap": accuracy.gap,
            "limits/absgap": accuracy.absolute_gap,
            "limits/totalnodes": accuracy.most_nodes,
            "limits/time": min(monitor.seconds_left, 1e20),
            "numerics/feastol": max(accuracy.tolerance, 1e-8),
            "randomization/randomseedshift": accuracy.seed % 2**31,
            "misc/catchctrlc": False,
        }
    )
    columns = [
        model.addVar(vtype="I" if whole else "C", lb=_finite(lower), ub=_finite(upper), obj=cost)
        for cost, lower, upper, whole in zip(linear.cost, linear.lower, linear.upper, linear.integer, strict=True)
    ]
    matrix = linear.matrix
    for row, (lower, upper) in enumerate(zip(linear.row_lower, linear.row_upper, strict=True)):
        entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = (factor * columns[at] for at, factor in zip(matrix.indices[entries], matrix.data[entries], strict=True))
        if math.isfinite(lower) or math.isfinite(upper):
            model.addCons(pyscipopt.scip.ExprCons(pyscipopt.quicksum(terms), _finite(lower), _finite(upper)))
    for made, left, right in products:
        model.addCons(columns[made] == columns[left] * columns[right])
    for head, *rest in cones:
        model.addCons(pyscipopt.sqrt(pyscipopt.quicksum(columns[at] ** 2 for at in rest)) <= columns[head])

    def poll(running: Any, _: Any) -> None:
        if monitor.is_cancelled():
            running.interruptSolve()

    model.attachEventHandlerCallback(poll, [pyscipopt.SCIP_EVENTTYPE.NODESOLVED])
    model.optimizeNogil()
    status = model.getStatus()
    if status not in ("optimal", "gaplimit", "timelimit", "totalnodelimit", "userinterrupt"):
        raise SolverError(f"SCIP gave up ({status}).")
    bound = -math.inf if model.isInfinity(-model.getDualbound()) else model.getDualbound() + linear.offset
    if not model.getNSols():
        return Solution(Status.NO_SOLUTION, bound=bound)
    values = np.array([model.getVal(column) for column in columns])
    values = np.clip(np.where(linear.integer, np.round(values), values), linear.lower, linear.upper)
    is_proven = status in ("optimal", "gaplimit")
    return Solution(Status.OPTIMAL if is_proven else Status.FEASIBLE, model.getObjVal() + linear.offset, bound, values)


def _finite(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
