"""One HiGHS instance that is kept warm over a run of LPs."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from planner.program.linear import LinearProgram
from planner.program.monitor import Monitor
from planner.program.status import SolverError, Status
from planner.solvers.highs import STOPPED, Accuracy, Solution, check, ending, gave_up, load, solve
from planner.study.arrays import Flags, Floats, Ints

_Model = highspy.HighsModelStatus
# What to try next after a failure. Dual simplex is the default, and is left in place by the last.
_DUAL_THEN_PRIMAL = (1, 4, 1)


class Resolver:
    """Solves a run of LPs, each from the last one's basis. It ignores integrality.

    It tells what has changed by identity, so an array that is passed again must not have been altered.
    """

    def __init__(self, *, is_primal: bool = False) -> None:
        """The primal simplex suits a run in which only the costs change."""
        self._strategy = _DUAL_THEN_PRIMAL[is_primal]
        self._highs: Any = None
        self._held: LinearProgram | None = None

    @property
    def basis(self) -> object:
        return self._highs and self._highs.getBasis()

    def solve(
        self, program: LinearProgram, monitor: Monitor, *, duals_only: bool = False, basis: Any = None
    ) -> Solution:
        self.hold(program)
        if basis is not None and basis.valid:
            check(self._highs.setBasis(basis))
        solution = self._run(monitor, program.offset, duals_only=duals_only)
        if solution is not None:
            return solution
        # Anything else gets a fresh start, with every safeguard.
        self._held = None
        fresh = solve(program.relaxed(), Accuracy(0.0), monitor.with_listener(None))
        if fresh.duals is None:
            return fresh if not fresh.status.has_solution else Solution(Status.NO_SOLUTION)
        return replace(fresh, reduced_costs=program.cost - fresh.duals @ program.matrix)

    def resolve(self, lower: Floats, upper: Floats, monitor: Monitor) -> Solution:
        """The LP that is held, with the rows and costs that it was given since, between these bounds."""
        check(self._highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper))
        for strategy in _DUAL_THEN_PRIMAL:
            if (solution := self._run(monitor, 0.0)) is not None:
                return solution
            check(self._highs.clearSolver())
            check(self._highs.setOptionValue("simplex_strategy", strategy))
        raise SolverError(gave_up(self._highs))

    def change_costs(self, cost: Floats) -> None:
        check(self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost))

    def change_rows(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        check(self._highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper))

    def add_rows(self, rows: Floats, lower: Floats) -> None:
        at, columns = np.nonzero(rows)
        starts, upper = np.searchsorted(at, np.arange(len(rows))).astype(np.int32), np.full(len(rows), np.inf)
        check(
            self._highs.addRows(len(rows), lower, upper, len(at), starts, columns.astype(np.int32), rows[at, columns])
        )

    def slack_rows(self) -> Flags:
        """Those that can be deleted without losing the basis."""
        basis = self._highs.getBasis()
        if not basis.valid:
            return np.zeros(self._highs.getNumRow(), dtype=bool)
        return np.array([status == highspy.HighsBasisStatus.kBasic for status in basis.row_status], dtype=bool)

    def basic_columns(self) -> Flags:
        return np.array(
            [status == highspy.HighsBasisStatus.kBasic for status in self._highs.getBasis().col_status], dtype=bool
        )

    def delete_rows(self, rows: Ints) -> None:
        check(self._highs.deleteRows(len(rows), rows.astype(np.int32)))

    def hold(self, program: LinearProgram) -> None:
        held, highs, self._held = self._held, self._highs, program
        if held is None or held.matrix is not program.matrix:
            self._highs = load(replace(program.relaxed(), offset=0.0), Accuracy(0.0))
            check(self._highs.setOptionValue("presolve", "off"))
            check(self._highs.setOptionValue("small_matrix_value", 1e-12))
            is_alike = held and (highs.getNumRow(), highs.getNumCol()) == program.matrix.shape
            if is_alike and (basis := highs.getBasis()).valid:
                basis.alien = True
                check(self._highs.setBasis(basis))
            return
        if held.cost is not program.cost:
            self.change_costs(program.cost)
            check(highs.setOptionValue("simplex_strategy", self._strategy))
        for change, *ends in (
            (highs.changeColsBounds, program.lower, program.upper, held.lower, held.upper),
            (highs.changeRowsBounds, program.row_lower, program.row_upper, held.row_lower, held.row_upper),
        ):
            lower, upper, old_lower, old_upper = ends
            if len(changed := np.flatnonzero((lower != old_lower) | (upper != old_upper))):
                check(change(len(changed), changed.astype(np.int32), lower[changed], upper[changed]))

    def _run(self, monitor: Monitor, offset: float, *, duals_only: bool = False) -> Solution | None:
        """None where the solver came to no conclusion."""
        if monitor.should_stop():
            return Solution(Status.NO_SOLUTION)
        highs = self._highs
        # An LP's time limit counts from the instance's creation.
        check(highs.setOptionValue("time_limit", highs.getRunTime() + monitor.seconds_left))
        status = ending(highs)
        if status == _Model.kOptimal:
            found, objective = highs.getSolution(), highs.getObjectiveValue() + offset
            duals = np.array(found.row_dual)
            if duals_only:
                return Solution(Status.OPTIMAL, objective, objective, duals=duals)
            return Solution(
                Status.OPTIMAL, objective, objective, np.array(found.col_value), duals, np.array(found.col_dual)
            )
        if status == _Model.kInfeasible:
            return Solution(Status.INFEASIBLE, bound=math.inf)
        return Solution(Status.NO_SOLUTION) if status in STOPPED else None
